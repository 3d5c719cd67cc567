"""Reads a plan GeoPackage back, layouts and all, so that whatever follows works from that file alone."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Sequence
from dataclasses import MISSING, fields
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import shapely
from shapely import LineString, MultiPolygon, Point, Polygon
from shapely.errors import ShapelyError

from ..model import (
    WORK_KINDS,
    Day,
    Entrance,
    Field,
    FieldOutcome,
    GuidanceLine,
    Job,
    Layout,
    Machine,
    Plan,
    Position,
    Rate,
    Road,
    Segment,
    Totals,
    Track,
    Unworked,
    with_tracks,
)
from ..options import Options
from ..read.formats import main_file
from ..read.projection import Frame
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.own_files import read_only
from ..support.wording import command
from .geopackage import FORMAT_VERSION
from .migration import upgraded_about, upgraded_plan
from .saved_layers import Layers, Row
from .tables import FIELD_COLUMNS

_MOVED_M = 0.05


def load_plan(path: Path) -> Plan:
    about = _about(main_file(path))
    try:
        with read_only(main_file(path)) as database:
            layers = Layers(database, about)
            return upgraded_plan(_plan(path, upgraded_about(about), layers), about, layers)
    except (KeyError, TypeError, ValueError, IndexError, sqlite3.Error, ShapelyError, NotImplementedError) as error:
        raise FieldrouteError(
            f"{path.name} has been changed since it was planned, and lacks something ({error}). Plan it again."
        ) from None


def _about(path: Path) -> dict[str, Any]:
    try:
        with read_only(path) as database:
            about = {key: json.loads(value) for key, value in database.execute("SELECT key, value FROM fieldroute")}
        version = int(about["format_version"])
    except (sqlite3.Error, ValueError, KeyError, TypeError):
        raise FieldrouteError(f"{path} is not a plan. Make one with {command('plan')}, and use that.") from None
    if version > FORMAT_VERSION:
        raise FieldrouteError(
            f"{path.name} is in format {version}, and this Fieldroute reads up to {FORMAT_VERSION}. Update Fieldroute."
        )
    return about


def _plan(path: Path, about: dict[str, Any], layers: Layers) -> Plan:
    if not (outcomes := [_outcome(shape, row, layers, about) for shape, row in layers.rows("fields")]):
        raise ValueError("its fields")
    options = about["options"] | {"capacity": [each or math.inf for each in about["options"]["capacity"]]}
    machines = tuple(_built(Machine, each, capacity_m=each["capacity_m"] or math.inf) for each in about["machines"])
    job = Job(
        fields=tuple(each.field for each in outcomes),
        options=Options(**options),
        local_crs=layers.frame.crs,
        source_crs=layers.crs_of("fields"),
        machines=machines,
        rate=Rate(*about["rate"]) if about["rate"] else None,
        obstacles=layers.shapes("obstacles"),
        roads=tuple(Road(line, bool(row["off_ground"])) for line, row in layers.rows("roads")),
        stations=tuple(map(Point, about["stations"])),
        positions=tuple(_position(point, row, machines, layers.frame) for point, row in layers.rows("positions")),
        numbers_taken=about["numbers_taken"],
        elapsed_s=about["elapsed_s"],
        inputs=(path, *(usable(real(path).parent / each) for each in about["inputs"])),
    )
    route = tuple(_built(Segment, row, line=line) for line, row in layers.rows("route"))
    day = Day(route, next(iter(layers.shapes("depot")), None), layers.shapes("stations"))
    tracks = _tracks(layers, job, day, outcomes)
    entrances = tuple(Entrance(row["field"], point) for point, row in layers.rows("entrances"))
    _check_references(job, day, [*tracks, *route, *entrances], layers.rows("tours"))
    planned = with_tracks(outcomes, sorted(tracks, key=lambda track: track.number))
    return Plan(job, planned, day, entrances, _built(Totals, about["totals"]), tuple(about["warnings"]))


def _built(kind: Any, row: dict[str, Any], **others: Any) -> Any:
    """What has a default may be missing, since earlier releases did not write it."""
    wanted = (each.name for each in fields(kind) if each.name in row or each.default is each.default_factory is MISSING)
    return kind(**{name: row[name] for name in wanted if name not in others}, **others)


def _position(point: Point, row: dict[str, Any], machines: Sequence[Machine], frame: Frame) -> Position:
    load_m = (row["load"] or 0.0) / machines[row["machine"] - 1].unit_per_m
    return Position(row["machine"], frame.pose(point, row["heading_deg"]), load_m, row.get("ready_s") or 0.0)


def _outcome(shape: Polygon, row: dict[str, Any], layers: Layers, about: dict[str, Any]) -> FieldOutcome:
    """What became of a row of `fields`, without its tracks. The input's columns get their own names back."""
    number, names = row["field"], dict.fromkeys(FIELD_COLUMNS) | about["field_columns"]
    rows, factors = partial(layers.of_field, field=number), about["load_factors"]

    def area(layer: str) -> MultiPolygon:
        return MultiPolygon([part for part, _ in rows(layer)])

    field = Field(
        number,
        row["name"] or f"Field {number}",
        shape,
        {name: value for column, value in row.items() if (name := names.get(column, column)) is not None},
        load_factor=factors[number - 1] if 0 < number <= len(factors) else 1.0,
        done=area("done"),
        is_edited=number in about["edited_fields"],
        guidance=tuple(GuidanceLine(own["name"] or "", line, own["offset_m"] or 0.0) for line, own in rows("guidance")),
        passable=area("passable"),
        rows=tuple(GuidanceLine(own["name"] or "", line) for line, own in rows("rows")),
    )
    layout = Layout(
        field,
        row["headland_m"] or 0.0,
        area("crop"),
        tuple(Track(0, number, own.get("kind") or "headland", line) for line, own in rows("lanes")),
        tramlines=tuple(Track(0, number, own["kind"] or "track", line) for line, own in rows("tramlines")),
        laid_out=tuple(
            Track(own["track"] or 0, number, own["kind"], line, is_tramline=bool(own["tramline"]))
            for line, own in rows("laid_out")
        ),
    )
    unworked = tuple(Unworked(patch, own["reason"]) for patch, own in rows("unworked"))
    swept = tuple(part for part, _ in rows("swept"))
    return FieldOutcome(layout, row["reason"] or "", area("headlands"), unworked, swept, row["status"] == "done")


def _tracks(layers: Layers, job: Job, day: Day, outcomes: Sequence[FieldOutcome]) -> list[Track]:
    """A line that was drawn in gets a new number, as does a copy or the other half of one that was split."""
    rows = layers.rows("tracks")
    as_planned = {row["track"]: line for line, row in layers.rows("drawn")}
    as_planned |= {row.track: row.line for row in day.route if row.track}
    numbers = [row["track"] or 0 for _, row in rows]
    numbers += [each.number for own in outcomes for each in own.layout.laid_out]
    unused, tracks = count(1 + max([job.numbers_taken, *numbers, *as_planned])), dict[int, Track]()
    for line, row in rows:
        number = row["track"] if row["track"] and row["track"] not in tracks else next(unused)
        was = as_planned.get(number)
        is_edited = not _is_same(line, was, job.options) if was else bool(as_planned) or number != row["track"]
        field = row["field"]
        if is_edited or not field:
            middle = line.interpolate(0.5, normalized=True)
            field = min(job.fields, key=lambda each: each.shape.distance(middle)).number
        kind = row["kind"] if row["kind"] in WORK_KINDS else "track"
        tracks[number] = Track(number, field, kind, line, is_tramline=bool(row.get("tramline")), is_edited=is_edited)
    return list(tracks.values())


def _is_same(line: LineString, was: LineString, options: Options) -> bool:
    most_m = _MOVED_M * options.scale
    is_equal = shapely.equals_exact([line, line.reverse()], was, most_m).any()
    return bool(is_equal or shapely.hausdorff_distance(line, was) <= most_m)


def _check_references(job: Job, day: Day, rows: Sequence[Track | Segment | Entrance], tours: list[Row]) -> None:
    if missing := {row.field for row in rows} - {None} - {field.number for field in job.fields}:
        raise ValueError(f"field {missing.pop()}")
    if {(row["tour"], row["machine"]) for _, row in tours} != {(row.tour, row.machine) for row in day.route}:
        raise ValueError("a tour")
    if not all(1 <= tour.machine <= len(job.machines) for tour in day.tours):
        raise ValueError("a machine")

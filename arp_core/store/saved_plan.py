"""Reads a plan GeoPackage back, layouts and all, so that whatever follows works from that file alone."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Sequence
from dataclasses import MISSING, fields, replace
from itertools import count
from pathlib import Path
from typing import Any

import shapely
from shapely import LineString, Point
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
    summed,
    with_tracks,
)
from ..options import OPTIONS, Options
from ..read.formats import main_file
from ..read.projection import Frame
from ..support.amounts import readings, split_amount, written
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.own_files import read_only
from ..support.wording import command
from .geopackage import FORMAT_VERSION
from .saved_layers import Layers, Row
from .tables import FIELD_COLUMNS

_MOVED_M = 0.05


def load_plan(path: Path) -> Plan:
    about = _about(main_file(path))
    try:
        with read_only(main_file(path)) as database:
            return _plan(path, about, Layers(database, about))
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
    if not (outcomes := _outcomes(layers, about)):
        raise ValueError("its fields")
    options = {name: value for name, value in about["options"].items() if name in OPTIONS}
    options["capacity"] = [_as_it_was_read(each or math.inf) for each in options["capacity"]]
    options |= {name: _as_it_was_read(options.get(name)) for name in ("rate", "crop_yield")}
    machines = tuple(_built(Machine, each, capacity_m=each["capacity_m"] or math.inf) for each in about["machines"])
    job = Job(
        fields=tuple(each.field for each in outcomes),
        options=Options(**options),
        local_crs=layers.frame.crs,
        source_crs=layers.crs_of("fields"),
        machines=machines,
        rate=Rate(*about["rate"]) if about.get("rate") else None,
        obstacles=tuple(shape for shape, _ in layers.rows("obstacles")),
        roads=tuple(Road(line, bool(row["off_ground"])) for line, row in layers.rows("roads")),
        stations=tuple(map(Point, about.get("stations", []))),
        positions=tuple(_position(point, row, machines, layers.frame) for point, row in layers.rows("positions")),
        numbers_taken=about.get("numbers_taken", 0),
        elapsed_s=about.get("elapsed_s", 0.0),
        inputs=(path, *(usable(real(path).parent / each) for each in about["inputs"])),
    )
    route = tuple(_built(Segment, row, line=line) for line, row in layers.rows("route"))
    stations = tuple(point for point, _ in layers.rows("stations"))
    day = Day(route, next((point for point, _ in layers.rows("depot")), None), stations)
    tracks = _tracks(layers, job, day, outcomes)
    entrances = tuple(Entrance(row["field"], point) for point, row in layers.rows("entrances"))
    _check_references(job, day, [*tracks, *route, *entrances], layers.rows("tours"))
    outcomes = with_tracks(outcomes, sorted(tracks, key=lambda track: track.number))
    if "crop" not in layers:
        outcomes = tuple(_with_crop(each, job.options) for each in outcomes)
    plan = Plan(job, outcomes, day, entrances, _built(Totals, about["totals"]), tuple(about["warnings"]))
    return _priced(plan) if route and "machine_s" not in about["totals"] else plan


def _priced(plan: Plan) -> Plan:
    """Earlier releases counted no hours, and saved non-working metres whatever the objective."""
    prices = {
        name.replace("non_working_m", "price"): metres
        for name, metres in plan.totals.known().items()
        if name.endswith("non_working_m")
    }
    totals = _built(Totals, vars(plan.totals) | prices, machine_s=summed(plan.accounts.values()).machine_s)
    return replace(plan, totals=totals, is_priced_in_metres=True)


def _as_it_was_read(amount: Any) -> Any:
    """A plan may hold a text such as 1,500 kg/ha, from a release in which every such mark was a decimal one."""
    found = split_amount(amount)
    return f"{written(readings(found[0])[0])} {found[1]}" if found and found[1] and readings(found[0])[1:] else amount


def _built(kind: Any, row: dict[str, Any], **others: Any) -> Any:
    """What has a default may be missing, since earlier releases did not write it."""
    wanted = (each.name for each in fields(kind) if each.name in row or each.default is each.default_factory is MISSING)
    return kind(**{name: row[name] for name in wanted if name not in others}, **others)


def _position(point: Point, row: dict[str, Any], machines: Sequence[Machine], frame: Frame) -> Position:
    heading = math.radians(90 - row["heading_deg"] - frame.north_deg(point.x, point.y))
    load_m = (row["load"] or 0.0) / machines[row["machine"] - 1].unit_per_m
    return Position(row["machine"], (point.x, point.y, heading), load_m, row.get("ready_s") or 0.0)


def _outcomes(layers: Layers, about: dict[str, Any]) -> tuple[FieldOutcome, ...]:
    """Without their tracks. The input's columns get their own names back."""
    names = dict.fromkeys(FIELD_COLUMNS) | about.get("field_columns", {})
    guidance, headlands, unworked, crop, lanes, swept = map(
        layers.by_field, ("guidance", "headlands", "unworked", "crop", "lanes", "swept")
    )
    passable, rows, tramlines, done, laid_out = map(
        layers.by_field, ("passable", "rows", "tramlines", "done", "laid_out")
    )
    factors, outcomes = dict(enumerate(about.get("load_factors", []), 1)), []
    for shape, row in layers.rows("fields"):
        number = row["field"]
        lines = tuple(GuidanceLine(own["name"] or "", line, own["offset_m"] or 0.0) for line, own in guidance[number])
        field = Field(
            number,
            row["name"] or f"Field {number}",
            shape,
            {name: value for column, value in row.items() if (name := names.get(column, column)) is not None},
            load_factor=factors.get(number, 1.0),
            done=shapely.MultiPolygon([part for part, _ in done[number]]),
            is_edited=number in about.get("edited_fields", []),
            guidance=lines,
            passable=shapely.MultiPolygon([part for part, _ in passable[number]]),
            rows=tuple(GuidanceLine(own["name"] or "", line) for line, own in rows[number]),
        )
        layout = Layout(
            field,
            row["headland_m"] or 0.0,
            shapely.MultiPolygon([part for part, _ in crop[number]]),
            tuple(Track(0, number, own.get("kind") or "headland", line) for line, own in lanes[number]),
            tramlines=tuple(Track(0, number, own["kind"] or "track", line) for line, own in tramlines[number]),
            laid_out=tuple(
                Track(own["track"] or 0, number, own["kind"], line, is_tramline=bool(own["tramline"]))
                for line, own in laid_out[number]
            ),
        )
        headland = shapely.MultiPolygon([part for part, _ in headlands[number]])
        left = tuple(Unworked(patch, own["reason"]) for patch, own in unworked[number])
        outcomes.append(
            FieldOutcome(
                layout,
                row["reason"] or "",
                headland,
                left,
                tuple(part for part, _ in swept[number]),
                row["status"] == "done",
            )
        )
    return tuple(outcomes)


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


def _with_crop(outcome: FieldOutcome, options: Options) -> FieldOutcome:
    from ..lines.ground import Ground  # It loads numba, which an export needs for nothing else.

    if outcome.reason:
        return outcome
    layout = outcome.layout
    crop = Ground(layout.field, options).crop(
        layout.headland_m, [each for each in layout.tracks if each.kind == "headland"]
    )
    return replace(outcome, layout=replace(layout, crop=crop))


def _check_references(job: Job, day: Day, rows: Sequence[Track | Segment | Entrance], tours: list[Row]) -> None:
    if missing := {row.field for row in rows} - {None} - {field.number for field in job.fields}:
        raise ValueError(f"field {missing.pop()}")
    if {(row["tour"], row["machine"]) for _, row in tours} != {(row.tour, row.machine) for row in day.route}:
        raise ValueError("a tour")
    if not all(1 <= tour.machine <= len(job.machines) for tour in day.tours):
        raise ValueError("a machine")

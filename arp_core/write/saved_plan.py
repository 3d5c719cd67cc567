"""Reads a plan GeoPackage back, so that every export works from that file alone."""

from __future__ import annotations

import json
import math
import sqlite3
from collections import defaultdict
from dataclasses import fields
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry

from ..errors import FieldrouteError
from ..model import (
    Entrance,
    Field,
    FieldOutcome,
    GuidanceLine,
    Job,
    Machine,
    Plan,
    Segment,
    Totals,
    Tour,
    Track,
    Unworked,
)
from ..options import OPTIONS, Options
from ..read.formats import main_file
from ..read.gdal import read_only
from ..read.layer import Hints, Layer
from ..read.projection import WGS84, Frame, local_map
from ..read.sources import open_layers
from .geopackage import FORMAT_VERSION


def load_plan(path: Path) -> Plan:
    about = _about(main_file(path))
    try:
        with open_layers(path, Hints(lambda _: None)) as layers:
            plan = _plan(path, about, {layer.name: layer for layer in layers})
        _check_references(plan)
        return plan
    except (KeyError, TypeError, ValueError, IndexError) as fault:
        raise FieldrouteError(
            f"{path.name} has been changed since it was planned, and lacks something ({fault}). Plan it again."
        ) from None


def _check_references(plan: Plan) -> None:
    numbers = {each.field.number for each in plan.fields}
    if missing := {row.field for rows in (plan.tracks, plan.route, plan.entrances) for row in rows} - {None} - numbers:
        raise ValueError(f"field {missing.pop()}")
    if {(tour.number, tour.machine) for tour in plan.tours} != {(row.tour, row.machine) for row in plan.route}:
        raise ValueError("a tour")
    if not all(1 <= tour.machine <= len(plan.job.machines) for tour in plan.tours):
        raise ValueError("a machine")


def _about(path: Path) -> dict[str, Any]:
    try:
        with read_only(path) as database:
            about = {key: json.loads(value) for key, value in database.execute("SELECT key, value FROM fieldroute")}
        version = int(about["format_version"])
    except (sqlite3.Error, ValueError, KeyError, TypeError):
        raise FieldrouteError(f"{path} is not a plan. Make one with `fieldroute plan`, and export that.") from None
    if version > FORMAT_VERSION:
        raise FieldrouteError(
            f"{path.name} is in format {version}, and this Fieldroute reads up to {FORMAT_VERSION}. Update Fieldroute."
        )
    return about


def _plan(path: Path, about: dict[str, Any], layers: dict[str, Layer]) -> Plan:
    frame = Frame(*map(float, about["origin"]))
    local_crs = local_map(*about["local_centre"]) if "local_centre" in about else None

    def rows(name: str) -> list[tuple[Geometry, dict[str, Any]]]:
        found = [row for row in layers[name].features() if row.shape]
        shapes = frame.to_local([row.shape for row in found], local_crs or layers[name].crs or WGS84) if found else []
        return [(shape, row.attributes) for shape, row in zip(shapes, found, strict=True)]

    def built(kind: Any, row: dict[str, Any], **others: Any) -> Any:
        return kind(**{each.name: row[each.name] for each in fields(kind) if each.name not in others}, **others)

    headlands, unworked, guidance = defaultdict(list), defaultdict(list), defaultdict(list)
    for shape, row in rows("guidance") if "guidance" in layers else ():  # The first release did not write it.
        guidance[row["field"]].append(GuidanceLine(row["name"] or "", shape, row["offset_m"] or 0.0))
    for shape, row in rows("headlands"):
        headlands[row["field"]].append(shape)
    for shape, row in rows("unworked"):
        unworked[row["field"]].append(Unworked(shape, row["reason"]))
    outcomes = tuple(
        FieldOutcome(
            Field(row["field"], row["name"] or f"Field {row['field']}", shape, guidance=tuple(guidance[row["field"]])),
            row["reason"] or "",
            row["headland_m"] or 0.0,
            shapely.MultiPolygon(headlands[row["field"]]),
            tuple(unworked[row["field"]]),
        )
        for shape, row in rows("fields")
    )
    if not outcomes:
        raise ValueError("its fields")
    options = {name: value for name, value in about["options"].items() if name in OPTIONS}
    options["capacity"] = [each or math.inf for each in options["capacity"]]
    job = Job(
        fields=tuple(each.field for each in outcomes),
        options=Options(**options),
        local_crs=frame.crs,
        source_crs=local_crs or layers["fields"].crs or WGS84,
        machines=tuple(Machine(each["name"], each["capacity_m"] or math.inf) for each in about["machines"]),
        inputs=(path, *(path.resolve().parent / each for each in about["inputs"])),
    )
    return Plan(
        job=job,
        fields=outcomes,
        tracks=tuple(built(Track, row, number=row["track"], line=line) for line, row in rows("tracks")),
        route=tuple(built(Segment, row, line=line) for line, row in rows("route")),
        tours=tuple(built(Tour, row, number=row["tour"]) for _, row in rows("tours")),
        entrances=tuple(Entrance(row["field"], point) for point, row in rows("entrances")),
        depot=next((point for point, _ in rows("depot")), None),
        totals=built(Totals, about["totals"]),
        warnings=tuple(about["warnings"]),
    )

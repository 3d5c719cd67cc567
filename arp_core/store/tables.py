"""A plan as the layers of its GeoPackage, still in local metres."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.shapes import polygons_of
from ..model import FieldOutcome, Plan, Track
from ..read.projection import Frame
from .bill import accounts_in

FIELD_COLUMNS = {"field": int, "name": str, "status": str, "reason": str, "headland_m": float}
_ACCOUNT_COLUMNS = {"machine_s": float, "fuel_l": float, "cost": float, "finished_s": float, "finished_at": str}
_ROADS_KEPT_M = 2000.0
_MOST_COLUMNS = 1900  # SQLite holds 2,000


@dataclass(frozen=True)
class Table:
    name: str
    geometry_type: str | None
    columns: dict[str, type]
    rows: Sequence[tuple[Any, ...]]
    shapes: Sequence[Geometry] = ()


def plan_tables(plan: Plan) -> list[Table]:
    depots = [] if plan.day.depot is None else [plan.day.depot]
    return [
        _fields(plan),
        _areas("headlands", plan, lambda each: polygons_of(each.headland)),
        _table(
            "unworked",
            "POLYGON",
            {"field": int, "reason": str, "area_m2": float},
            (
                (land.shape, each.field.number, land.reason, round(land.shape.area, 2))
                for each in plan.fields
                for land in each.unworked
            ),
        ),
        tracks_table("tracks", plan.tracks),
        route_table(plan),
        _tours(plan),
        _table("entrances", "POINT", {"field": int}, ((each.point, each.field) for each in plan.entrances)),
        _table("depot", "POINT", {}, zip(depots)),
        _table(
            "guidance",
            "LINESTRING",
            {"field": int, "name": str, "offset_m": float},
            (
                (own.line, each.field.number, own.name, own.offset_m)
                for each in plan.fields
                for own in each.field.guidance
            ),
        ),
        _areas("crop", plan, lambda each: polygons_of(each.layout.crop)),
        _areas("swept", plan, lambda each: each.swept),
        _table(
            "lanes",
            "LINESTRING",
            {"field": int, "kind": str},
            ((lane.line, lane.field, lane.kind) for each in plan.fields for lane in each.layout.lanes),
        ),
        _areas("passable", plan, lambda each: polygons_of(each.field.passable)),
        _table(
            "rows",
            "LINESTRING",
            {"field": int, "name": str},
            ((row.line, each.field.number, row.name) for each in plan.fields for row in each.field.rows),
        ),
        _table(
            "tramlines",
            "LINESTRING",
            {"track": int, "field": int, "kind": str},
            ((each.line, each.number, each.field, each.kind) for each in plan.tramlines),
        ),
        *_tables_of_the_day(plan),
        *_tables_for_planning_again(plan),
    ]


def _table(name: str, geometry_type: str, columns: dict[str, type], features: Iterable[tuple[Any, ...]]) -> Table:
    """A feature is its shape, and then its columns."""
    listed = list(features)
    return Table(name, geometry_type, columns, [each[1:] for each in listed], [each[0] for each in listed])


def _areas(name: str, plan: Plan, parts_of: Callable[[FieldOutcome], Iterable[Geometry]]) -> Table:
    parts = ((part, each.field.number) for each in plan.fields for part in parts_of(each))
    return _table(name, "POLYGON", {"field": int}, parts)


def tracks_table(name: str, tracks: Iterable[Track]) -> Table:
    features = ((each.line, each.number, each.field, each.kind, each.is_tramline) for each in tracks)
    return _table(name, "LINESTRING", {"track": int, "field": int, "kind": str, "tramline": bool}, features)


def _tables_of_the_day(plan: Plan) -> list[Table]:
    job, frame = plan.job, Frame.of(plan.job.local_crs)
    calls = Counter(map(plan.day.station_of, plan.day.tours))
    positions = (
        (
            each.point,
            each.machine,
            (90 - math.degrees(each.pose[2]) - frame.north_deg(*each.pose[:2])) % 360,
            each.load_m * job.machines[each.machine - 1].unit_per_m,
            each.ready_s,
        )
        for each in job.positions
    )
    stations = ((point, k, calls[k]) for k, point in enumerate(plan.day.stations, 1))
    return [
        _table("stations", "POINT", {"station": int, "tours": int}, stations),
        _table(
            "positions", "POINT", {"machine": int, "heading_deg": float, "load": float, "ready_s": float}, positions
        ),
        _areas("done", plan, lambda each: polygons_of(each.field.done)),
    ]


def _tables_for_planning_again(plan: Plan) -> list[Table]:
    job, driven = plan.job, [row.line for row in plan.day.route if row.kind == "road"]
    places = [*(field.shape for field in job.fields), *driven, *job.stations]
    near = shapely.box(*shapely.total_bounds(places)).buffer(_ROADS_KEPT_M, join_style="mitre")
    drawn = () if plan.day.route else plan.tracks
    roads = ((road.line, road.is_off_ground) for road in job.roads if near.intersects(road.line))
    return [
        tracks_table("laid_out", (lane for each in plan.fields for lane in each.layout.laid_out)),
        _table("drawn", "LINESTRING", {"track": int}, ((each.line, each.number) for each in drawn)),
        _table("obstacles", "POLYGON", {}, zip(job.obstacles)),
        _table("roads", "LINESTRING", {"off_ground": bool}, roads),
    ]


def route_table(plan: Plan) -> Table:
    columns = {"tour": int, "seq": int, "machine": int, "kind": str, "field": int, "track": int, "reversing": bool}
    columns |= {"length_m": float, "start_s": float, "end_s": float, "machine_name": str, "field_name": str}
    columns |= {"cut_m": float}
    lines = [row.line for row in plan.day.route]
    rows = [
        (
            *(row.tour, row.seq, row.machine, row.kind, row.field, row.track, row.reversing),
            *(round(float(value), 3) for value in (metres, row.start_s, row.end_s)),
            plan.job.machines[row.machine - 1].name,
            plan.names.get(row.field or 0),
            None if row.cut_m is None else round(row.cut_m, 3),
        )
        for row, metres in zip(plan.day.route, shapely.length(lines), strict=True)
    ]
    return Table("route", "LINESTRING", columns, rows, lines)


def _tours(plan: Plan) -> Table:
    columns = {"tour": int, "machine": int, "working_m": float, "non_working_m": float}
    columns |= {"start_s": float, "end_s": float, "machine_name": str}
    columns |= {"station": int, "load": float, "load_unit": str}
    rows, lines = [], []
    for tour in plan.day.tours:
        figures = (tour.working_m, tour.non_working_m, tour.start_s, tour.end_s)
        machine = plan.job.machines[tour.machine - 1]
        ending = plan.day.station_of(tour), round(plan.loads[tour.number], 3), machine.unit
        rows.append((tour.number, tour.machine, *(round(float(each), 3) for each in figures), machine.name, *ending))
        points = shapely.get_coordinates([segment.line for segment in tour.segments])
        lines.append(shapely.remove_repeated_points(shapely.linestrings(points)))
    return Table("tours", "LINESTRING", columns, rows, lines)


def _fields(plan: Plan) -> Table:
    spent = account_columns(plan)
    theirs = {
        name: [each.field.attributes.get(column) for each in plan.fields]
        for name, column in input_columns(plan).items()
    }
    columns = FIELD_COLUMNS | {name: _ACCOUNT_COLUMNS[name] for name in spent}
    columns |= {name: _type_of(cells) for name, cells in theirs.items()}
    features = (
        (
            each.field.shape,
            each.field.number,
            each.field.name,
            each.status,
            each.reason or None,
            each.layout.headland_m,
            *cells,
        )
        for each, *cells in zip(plan.fields, *spent.values(), *theirs.values(), strict=True)
    )
    return _table("fields", "POLYGON", columns, features)


def account_columns(plan: Plan) -> dict[str, list[Any]]:
    """The cells of those that this plan's `fields` have."""
    accounts, calendar = accounts_in(plan), plan.job.calendar
    columns = {name: [getattr(each, name) for each in accounts] for name in ("machine_s", "fuel_l", "cost")}
    columns = {name: cells for name, cells in columns.items() if None not in cells}
    columns["finished_s"] = [each.finished_s and round(each.finished_s, 3) for each in accounts]
    if calendar.morning:
        moments = (each.finished_s and calendar.moment(each.finished_s) for each in accounts)
        columns["finished_at"] = [each.isoformat() if each else None for each in moments]
    return columns


def input_columns(plan: Plan) -> dict[str, str]:
    """By their names in `fields`. One whose name is taken, in any letter case, gets `input_` before it."""
    theirs = list(dict.fromkeys(column for each in plan.fields for column in each.field.attributes))[:_MOST_COLUMNS]
    taken = {*FIELD_COLUMNS, *_ACCOUNT_COLUMNS, "fid", "geom", "geometry", "rowid", "oid", "_rowid_", ""}
    own, named = {column.lower() for column in theirs}, {}
    for column in theirs:
        name = column.replace("\0", "")
        while name.lower() in taken or (name != column and name.lower() in own):
            name = "input_" + name
        taken.add(name.lower())
        named[name] = column
    return named


def _type_of(values: list[Any]) -> type:
    present = [value.item() if isinstance(value, np.generic) else value for value in values if value is not None]
    kinds = {str if type(value) is int and abs(value) >= 2**63 else type(value) for value in present}
    if kinds == {int, float}:
        return float
    return kinds.pop() if len(kinds) == 1 and kinds <= {bool, int, float, bytes} else str

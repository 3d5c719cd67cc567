"""A plan as the layers of its GeoPackage, still in local metres."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.shapes import polygons_of
from ..model import Plan
from ..read.projection import Frame

FIELD_COLUMNS = {"field": int, "name": str, "status": str, "reason": str, "headland_m": float}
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
    headlands = [(each.field.number, part) for each in plan.fields for part in polygons_of(each.headland)]
    unworked = [(each.field.number, land) for each in plan.fields for land in each.unworked]
    guidance = [(each.field.number, line) for each in plan.fields for line in each.field.guidance]
    crops = [(each.field.number, part) for each in plan.fields for part in polygons_of(each.layout.crop)]
    swept = [(each.field.number, part) for each in plan.fields for part in each.swept]
    lanes = [lane for each in plan.fields for lane in each.layout.lanes]
    depots = [] if plan.day.depot is None else [plan.day.depot]
    return [
        _fields(plan),
        Table("headlands", "POLYGON", {"field": int}, [row[:1] for row in headlands], [row[1] for row in headlands]),
        Table(
            "unworked",
            "POLYGON",
            {"field": int, "reason": str, "area_m2": float},
            [(field, land.reason, round(land.shape.area, 2)) for field, land in unworked],
            [land.shape for _, land in unworked],
        ),
        Table(
            "tracks",
            "LINESTRING",
            {"track": int, "field": int, "kind": str, "tramline": bool},
            [(track.number, track.field, track.kind, track.is_tramline) for track in plan.tracks],
            [track.line for track in plan.tracks],
        ),
        route_table(plan),
        _tours(plan),
        Table(
            "entrances",
            "POINT",
            {"field": int},
            [(entrance.field,) for entrance in plan.entrances],
            [entrance.point for entrance in plan.entrances],
        ),
        Table("depot", "POINT", {}, [() for _ in depots], depots),
        Table(
            "guidance",
            "LINESTRING",
            {"field": int, "name": str, "offset_m": float},
            [(field, each.name, each.offset_m) for field, each in guidance],
            [each.line for _, each in guidance],
        ),
        Table("crop", "POLYGON", {"field": int}, [row[:1] for row in crops], [row[1] for row in crops]),
        Table("swept", "POLYGON", {"field": int}, [row[:1] for row in swept], [row[1] for row in swept]),
        Table(
            "lanes",
            "LINESTRING",
            {"field": int, "kind": str},
            [(lane.field, lane.kind) for lane in lanes],
            [lane.line for lane in lanes],
        ),
        *_tables_of_lines(plan),
        *_tables_of_the_day(plan),
        *_tables_for_planning_again(plan),
    ]


def _tables_of_the_day(plan: Plan) -> list[Table]:
    job, frame = plan.job, Frame.of(plan.job.local_crs)
    done = [(each.field.number, part) for each in plan.fields for part in polygons_of(each.field.done)]
    calls = Counter(map(plan.day.station_of, plan.day.tours))
    positions = [
        (
            each.machine,
            (90 - math.degrees(each.pose[2]) - frame.north_deg(*each.pose[:2])) % 360,
            each.load_m * job.machines[each.machine - 1].unit_per_m,
            each.ready_s,
        )
        for each in job.positions
    ]
    stations = [(k, calls[k]) for k in range(1, len(plan.day.stations) + 1)]
    return [
        Table("stations", "POINT", {"station": int, "tours": int}, stations, plan.day.stations),
        Table(
            "positions",
            "POINT",
            {"machine": int, "heading_deg": float, "load": float, "ready_s": float},
            positions,
            [each.point for each in job.positions],
        ),
        Table("done", "POLYGON", {"field": int}, [row[:1] for row in done], [row[1] for row in done]),
    ]


def _tables_for_planning_again(plan: Plan) -> list[Table]:
    job, lanes = plan.job, [lane for each in plan.fields for lane in each.layout.laid_out]
    places = [
        *(field.shape for field in job.fields),
        *(row.line for row in plan.day.route if row.kind == "road"),
        *job.stations,
    ]
    near = shapely.box(*shapely.total_bounds(places)).buffer(_ROADS_KEPT_M, join_style="mitre")
    drawn = () if plan.day.route else plan.tracks
    roads = [road for road in job.roads if near.intersects(road.line)]
    return [
        Table(
            "laid_out",
            "LINESTRING",
            {"track": int, "field": int, "kind": str, "tramline": bool},
            [(each.number, each.field, each.kind, each.is_tramline) for each in lanes],
            [each.line for each in lanes],
        ),
        Table("drawn", "LINESTRING", {"track": int}, [(each.number,) for each in drawn], [each.line for each in drawn]),
        Table("obstacles", "POLYGON", {}, [()] * len(job.obstacles), job.obstacles),
        Table(
            "roads",
            "LINESTRING",
            {"off_ground": bool},
            [(road.is_off_ground,) for road in roads],
            [road.line for road in roads],
        ),
    ]


def _tables_of_lines(plan: Plan) -> list[Table]:
    passable = [(each.field.number, part) for each in plan.fields for part in polygons_of(each.field.passable)]
    rows = [(each.field.number, row) for each in plan.fields for row in each.field.rows]
    return [
        Table("passable", "POLYGON", {"field": int}, [row[:1] for row in passable], [row[1] for row in passable]),
        Table(
            "rows",
            "LINESTRING",
            {"field": int, "name": str},
            [(field, row.name) for field, row in rows],
            [row.line for _, row in rows],
        ),
        Table(
            "tramlines",
            "LINESTRING",
            {"track": int, "field": int, "kind": str},
            [(each.number, each.field, each.kind) for each in plan.tramlines],
            [each.line for each in plan.tramlines],
        ),
    ]


def route_table(plan: Plan) -> Table:
    names = {each.field.number: each.field.name for each in plan.fields}
    columns = {"tour": int, "seq": int, "machine": int, "kind": str, "field": int, "track": int, "reversing": bool}
    columns |= {"length_m": float, "start_s": float, "end_s": float, "machine_name": str, "field_name": str}
    columns |= {"cut_m": float}
    lines = [row.line for row in plan.day.route]
    rows = [
        (
            *(row.tour, row.seq, row.machine, row.kind, row.field, row.track, row.reversing),
            *(round(float(value), 3) for value in (metres, row.start_s, row.end_s)),
            plan.job.machines[row.machine - 1].name,
            names.get(row.field or 0),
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
    """An input column whose name is taken, in any letter case, gets `input_` before it."""
    theirs = list(dict.fromkeys(column for each in plan.fields for column in each.field.attributes))[:_MOST_COLUMNS]
    columns = dict(FIELD_COLUMNS)
    taken = {*columns, "fid", "geom", "geometry", "rowid", "oid", "_rowid_", ""}
    own = {column.lower() for column in theirs}
    for column in theirs:
        name = column.replace("\0", "")
        while name.lower() in taken or (name != column and name.lower() in own):
            name = "input_" + name
        taken.add(name.lower())
        columns[name] = _type_of([each.field.attributes.get(column) for each in plan.fields])
    rows = [
        (
            *(each.field.number, each.field.name, each.status, each.reason or None, each.layout.headland_m),
            *(each.field.attributes.get(column) for column in theirs),
        )
        for each in plan.fields
    ]
    return Table("fields", "POLYGON", columns, rows, [each.field.shape for each in plan.fields])


def _type_of(values: list[Any]) -> type:
    present = [value.item() if isinstance(value, np.generic) else value for value in values if value is not None]
    kinds = {str if type(value) is int and abs(value) >= 2**63 else type(value) for value in present}
    if kinds == {int, float}:
        return float
    return kinds.pop() if len(kinds) == 1 and kinds <= {bool, int, float, bytes} else str

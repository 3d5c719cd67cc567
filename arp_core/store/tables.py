"""A plan as the layers of its GeoPackage, still in local metres."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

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
_OfField = Callable[[FieldOutcome], Iterable[Any]]


class Table(NamedTuple):
    name: str
    geometry_type: str | None
    columns: dict[str, type]
    features: Sequence[tuple[Any, ...]]
    """Each is its shape, if the table has shapes, and then its cells."""

    @property
    def shapes(self) -> np.ndarray:
        return np.array([each[0] for each in self.features if self.geometry_type], object)

    def records(self) -> Iterator[dict[str, Any]]:
        """Each feature's cells, by their columns and in those columns' types."""
        casts = {name: as_text if kind is str else kind for name, kind in self.columns.items()}
        for feature in self.features:
            cells = zip(casts, feature[1:] if self.geometry_type else feature, strict=True)
            yield {name: None if cell is None else casts[name](cell) for name, cell in cells}


def as_text(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, (dict, list)) else str(value)
    return text.encode(errors="replace").decode()


def plan_tables(plan: Plan) -> list[Table]:
    def by_field(name: str, kind: str, columns: dict[str, type], features_of: _OfField) -> Table:
        features = [(shape, each.field.number, *cells) for each in plan.fields for shape, *cells in features_of(each)]
        return Table(name, kind, {"field": int, **columns}, features)

    def areas(name: str, parts_of: _OfField) -> Table:
        return by_field(name, "POLYGON", {}, lambda each: zip(parts_of(each)))

    tramlines = [(each.line, each.number, each.field, each.kind) for each in plan.tramlines]
    return [
        _fields(plan),
        areas("headlands", lambda each: polygons_of(each.headland)),
        by_field("unworked", "POLYGON", {"reason": str, "area_m2": float}, _unworked),
        tracks_table("tracks", plan.tracks),
        route_table(plan),
        _tours(plan),
        Table("entrances", "POINT", {"field": int}, [(each.point, each.field) for each in plan.entrances]),
        Table("depot", "POINT", {}, [] if plan.day.depot is None else [(plan.day.depot,)]),
        by_field("guidance", "LINESTRING", {"name": str, "offset_m": float}, _guidance),
        areas("crop", lambda each: polygons_of(each.layout.crop)),
        areas("swept", lambda each: each.swept),
        by_field(
            "lanes", "LINESTRING", {"kind": str}, lambda each: ((own.line, own.kind) for own in each.layout.lanes)
        ),
        areas("passable", lambda each: polygons_of(each.field.passable)),
        by_field("rows", "LINESTRING", {"name": str}, lambda each: ((row.line, row.name) for row in each.field.rows)),
        Table("tramlines", "LINESTRING", {"track": int, "field": int, "kind": str}, tramlines),
        _stations(plan),
        _positions(plan),
        areas("done", lambda each: polygons_of(each.field.done)),
        *_tables_for_planning_again(plan),
    ]


def _unworked(outcome: FieldOutcome) -> list[tuple[Geometry, str, float]]:
    return [(land.shape, land.reason, round(land.shape.area, 2)) for land in outcome.unworked]


def _guidance(outcome: FieldOutcome) -> list[tuple[Geometry, str, float]]:
    return [(each.line, each.name, each.offset_m) for each in outcome.field.guidance]


def tracks_table(name: str, tracks: Iterable[Track]) -> Table:
    features = [(each.line, each.number, each.field, each.kind, each.is_tramline) for each in tracks]
    return Table(name, "LINESTRING", {"track": int, "field": int, "kind": str, "tramline": bool}, features)


def _stations(plan: Plan) -> Table:
    calls = Counter(map(plan.day.station_of, plan.day.tours))
    features = [(point, k, calls[k]) for k, point in enumerate(plan.day.stations, 1)]
    return Table("stations", "POINT", {"station": int, "tours": int}, features)


def _positions(plan: Plan) -> Table:
    frame, features = Frame.of(plan.job.local_crs), []
    for each in plan.job.positions:
        load = each.load_m * plan.job.machines[each.machine - 1].unit_per_m
        features.append((each.point, each.machine, frame.heading_deg(*each.pose), load, each.ready_s))
    return Table(
        "positions", "POINT", {"machine": int, "heading_deg": float, "load": float, "ready_s": float}, features
    )


def _tables_for_planning_again(plan: Plan) -> list[Table]:
    job, driven = plan.job, [row.line for row in plan.day.route if row.kind == "road"]
    places = [*(field.shape for field in job.fields), *driven, *job.stations]
    near = shapely.box(*shapely.total_bounds(places)).buffer(_ROADS_KEPT_M, join_style="mitre")
    drawn = () if plan.day.route else plan.tracks
    roads = [(road.line, road.is_off_ground) for road in job.roads if near.intersects(road.line)]
    return [
        tracks_table("laid_out", (lane for each in plan.fields for lane in each.layout.laid_out)),
        Table("drawn", "LINESTRING", {"track": int}, [(each.line, each.number) for each in drawn]),
        Table("obstacles", "POLYGON", {}, [(each,) for each in job.obstacles]),
        Table("roads", "LINESTRING", {"off_ground": bool}, roads),
    ]


def route_table(plan: Plan) -> Table:
    columns = {"tour": int, "seq": int, "machine": int, "kind": str, "field": int, "track": int, "reversing": bool}
    columns |= {"length_m": float, "start_s": float, "end_s": float, "machine_name": str, "field_name": str}
    columns |= {"cut_m": float}
    features = [
        (
            *(row.line, row.tour, row.seq, row.machine, row.kind, row.field, row.track, row.reversing),
            *(round(float(value), 3) for value in (row.line.length, row.start_s, row.end_s)),
            plan.job.machines[row.machine - 1].name,
            plan.names.get(row.field or 0),
            None if row.cut_m is None else round(row.cut_m, 3),
        )
        for row in plan.day.route
    ]
    return Table("route", "LINESTRING", columns, features)


def _tours(plan: Plan) -> Table:
    columns = {"tour": int, "machine": int, "working_m": float, "non_working_m": float}
    columns |= {"start_s": float, "end_s": float, "machine_name": str}
    columns |= {"station": int, "load": float, "load_unit": str}
    features = []
    for tour in plan.day.tours:
        points = shapely.get_coordinates([segment.line for segment in tour.segments])
        line, machine = shapely.remove_repeated_points(shapely.linestrings(points)), plan.job.machines[tour.machine - 1]
        figures = (round(float(each), 3) for each in (tour.working_m, tour.non_working_m, tour.start_s, tour.end_s))
        ending = plan.day.station_of(tour), round(plan.loads[tour.number], 3), machine.unit
        features.append((line, tour.number, tour.machine, *figures, machine.name, *ending))
    return Table("tours", "LINESTRING", columns, features)


def _fields(plan: Plan) -> Table:
    spent = account_columns(plan)
    theirs = {
        name: [each.field.attributes.get(column) for each in plan.fields]
        for name, column in input_columns(plan).items()
    }
    columns = FIELD_COLUMNS | {name: _ACCOUNT_COLUMNS[name] for name in spent}
    columns |= {name: _type_of(cells) for name, cells in theirs.items()}
    features = []
    for each, *cells in zip(plan.fields, *spent.values(), *theirs.values(), strict=True):
        own = each.field.number, each.field.name, each.status, each.reason or None, each.layout.headland_m
        features.append((each.field.shape, *own, *cells))
    return Table("fields", "POLYGON", columns, features)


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
    """The input's columns, by their names in `fields`. A name that is taken, in any case, gets `input_` before it."""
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

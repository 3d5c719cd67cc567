"""A plan's own state at one second: the ground that it has worked, and where its machines are."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

import numpy as np
import shapely
from shapely import Geometry, LineString
from shapely.ops import substring

from ..geometry.poses import along, poses_along
from ..geometry.shapes import SWATH_HAIR_M
from ..model import WORK_KINDS, Plan, Position, Segment
from ..vehicle import Vehicle
from ..vehicle.implement import implement_poses, swept_by

_NO_WAY_M = 1e-6


def driven_m(row: Segment, second: float) -> float:
    share = 1.0 if row.end_s <= second else max(second - row.start_s, 0) / max(row.end_s - row.start_s, 1e-9)
    return float(row.line.length * share)


def worked_by(plan: Plan, second: float) -> dict[int, Geometry]:
    """By field number. A field that is finished has its swept ground in the plan already."""
    vehicle = Vehicle(plan.job.options)
    swaths: dict[int, list[Geometry]] = defaultdict(list)
    going_on = {row.field for row in plan.day.route if row.kind in WORK_KINDS and row.end_s > second}
    finished = {
        each.field.number: each.swept for each in plan.fields if each.swept and each.field.number not in going_on
    }
    for tour in plan.day.tours:
        begun = [row for row in tour.segments if row.field not in finished and driven_m(row, second) > _NO_WAY_M]
        if begun and begun[-1].end_s > second:
            begun[-1] = replace(begun[-1], line=substring(begun[-1].line, 0, driven_m(begun[-1], second)))
        for row, poses in worked_along(begun, vehicle):
            half_m = vehicle.implement_width / 2 + SWATH_HAIR_M
            swath = (
                row.line.buffer(half_m, quad_segs=8, cap_style="flat")
                if poses is None
                else swept_by(poses, vehicle.implement_width)
            )
            swaths[row.field or 0].append(swath)
    return {number: shapely.union_all(own) for number, own in (swaths | finished).items() if own}


def worked_along(rows: Sequence[Segment], vehicle: Vehicle) -> Iterator[tuple[Segment, np.ndarray | None]]:
    """The working ones among a tour's rows, each with the poses of the implement if that is not at the axle."""
    for _, own in groupby(rows, lambda row: (row.field, row.reversing)):
        run = list(own)
        implements: Sequence[np.ndarray | None] = [None] * len(run)
        if (vehicle.offset_m or vehicle.trailer_m) and any(row.kind in WORK_KINDS for row in run):
            paths = [poses_along(shapely.get_coordinates(row.line), vehicle.radius) for row in run]
            implements = implement_poses(paths, vehicle.offset_m, vehicle.trailer_m)
        yield from (pair for pair in zip(run, implements, strict=True) if pair[0].kind in WORK_KINDS)


def positions_at(plan: Plan, second: float) -> tuple[Position, ...]:
    """A machine that has not set out yet is where it was. One that is unloading is empty once it is ready."""
    positions = {each.machine: replace(each, ready_s=max(each.ready_s - second, 0.0)) for each in plan.job.positions}
    for tour in (tour for tour in plan.day.tours if tour.start_s < second):
        driven = [row for row in tour.segments if row.start_s < second]
        load_m = sum(plan.job.load_m(row) * driven_m(row, second) / (row.line.length or 1) for row in driven)
        load_m += positions[tour.machine].load_m if tour.machine in positions else 0.0
        x, y, heading = pose_at(driven[-1].line, driven_m(driven[-1], second))
        holds_m = plan.job.machines[tour.machine - 1].capacity_m
        load_m = min(load_m, holds_m) * (tour.end_s > second and holds_m < math.inf)
        pose = (x, y, heading + math.pi * driven[-1].reversing)
        way_out = _way_out(tour.segments[len(driven) - 1 :], second, plan.job.options.width)
        is_stopped = tour.end_s <= second and holds_m < math.inf
        ready_s = max(tour.end_s + plan.job.pace_of(tour.machine - 1).unload_time - second, 0.0) * is_stopped
        positions[tour.machine] = Position(tour.machine, pose, load_m, ready_s, way_out)
    return tuple(positions.values())


def _way_out(rows: Sequence[Segment], second: float, scrap_m: float) -> LineString | None:
    """`rows` are those of a tour, from the present one. Up to `scrap_m` of work is not worth staying for."""
    rest = [row for row in takewhile(lambda row: row.field == rows[0].field, rows) if row.end_s > second]
    left_m = sum(row.line.length - driven_m(row, second) for row in rest if row.kind in WORK_KINDS)
    if not rest or rest[0].field is None or left_m > scrap_m or any(row.reversing for row in rest):
        return None
    first = substring(rest[0].line, driven_m(rest[0], second), rest[0].line.length)
    points = shapely.get_coordinates([first, *(row.line for row in rest[1:])])
    return shapely.remove_repeated_points(LineString(points), _NO_WAY_M) if len(points) > 1 else None


def pose_at(line: LineString, metres: float) -> tuple[float, float, float]:
    points = shapely.get_coordinates(shapely.remove_repeated_points(line))
    step = int(np.clip(along(points).searchsorted(metres) - 1, 0, len(points) - 2))
    point = line.interpolate(metres)
    return point.x, point.y, math.atan2(*(points[step + 1] - points[step])[::-1])

"""Checks a finished route from the plan alone, sharing no code with what drew them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..model import WORK_KINDS, FieldOutcome, Plan, Segment
from ..support.compiled import kernel
from ..support.progress import Advance, unheard, watched

_JOINT_M = 0.02
_EDGE_M = 0.095
_GATE_M = 0.5
_KINK = math.radians(11)
_SHORTEST_LEG_M = 0.1
_NARROWEST_ROAD_M = 3.0
_FORWARDS, _BACKWARDS, _FREE = range(3)


class Fault(NamedTuple):
    field: int | None
    what: str


def faults_of(plan: Plan, advance: Advance = unheard) -> list[Fault]:
    faults = [*_work_faults(plan), *_road_faults(plan)]
    for tour in plan.day.tours:
        faults += [*_joint_faults(plan, tour.segments), *_steering_faults(tour.segments, plan.job.options.radius)]
    by_field = defaultdict(list)
    for segment in plan.day.route:
        by_field[segment.field].append(segment)
    for outcome in watched(plan.fields, advance):
        if segments := by_field.get(outcome.field.number):
            faults += [*_ground_faults(plan, outcome, segments), *_order_faults(plan, segments)]
    return faults


def _work_faults(plan: Plan) -> Iterator[Fault]:
    worked = sorted(segment.track or 0 for segment in plan.day.route if segment.kind in WORK_KINDS)
    if worked != [track.number for track in plan.tracks]:
        yield Fault(None, "does not work every track exactly once")
    if any(segment.reversing and not plan.job.options.reverse for segment in plan.day.route):
        yield Fault(None, "backs up")
    factor = {field.number: field.load_factor for field in plan.job.fields}
    loads: dict[int, float] = defaultdict(float)
    for segment in plan.day.route:
        if segment.kind in WORK_KINDS and segment.field is not None:
            loads[segment.tour] += segment.line.length * factor[segment.field]
    if any(loads[tour.number] > plan.job.machines[tour.machine - 1].capacity_m * 1.0001 for tour in plan.day.tours):
        yield Fault(None, "overloads a machine")
    if np.bincount([0, *(tour.machine for tour in plan.day.tours)]).max() > (plan.job.options.trips or math.inf):
        yield Fault(None, "makes too many trips")


def _joint_faults(plan: Plan, tour: Sequence[Segment]) -> Iterator[Fault]:
    gates = shapely.MultiPoint([entrance.point for entrance in plan.entrances])
    lines = [segment.line for segment in tour]
    leaves, arrives = [plan.day.depot, *shapely.get_point(lines, -1)], [*shapely.get_point(lines, 0), plan.day.depot]
    fields = [None, *(segment.field for segment in tour), None]
    for (before, after), jump, joint in zip(pairwise(fields), shapely.distance(leaves, arrives), arrives, strict=True):
        if jump > _JOINT_M * plan.job.options.scale:
            yield Fault(after or before, "jumps")
        if before != after and not gates.dwithin(joint, _GATE_M):
            yield Fault(after or before, "crosses a boundary where there is no entrance")


def _steering_faults(tour: Sequence[Segment], radius: float) -> Iterator[Fault]:
    if not radius:
        return
    points, owner = shapely.get_coordinates([segment.line for segment in tour], return_index=True)
    is_free = [s.kind == "road" and (s.line.length > _NARROWEST_ROAD_M or s in (tour[0], tour[-1])) for s in tour]
    gears = np.where(is_free, _FREE, [_BACKWARDS if segment.reversing else _FORWARDS for segment in tour])
    is_too_tight = np.zeros(len(points), bool)
    _mark_tight_turns(points, gears[owner], float(radius), is_too_tight)
    for k in owner[is_too_tight]:
        yield Fault(tour[k].field, "turns tighter than the machine can")


@kernel
def _mark_tight_turns(points: np.ndarray, gears: np.ndarray, radius: float, is_too_tight: np.ndarray) -> None:
    """Turning is a debt that each metre pays off; the debt may be no more than one step of a drawn arc."""
    shortest = min(_SHORTEST_LEG_M, radius / 20)
    x, y, gear, facing = points[0, 0], points[0, 1], _FORWARDS, math.nan
    left = right = last_m = 0.0
    for k in range(len(points)):
        dx, dy = points[k, 0] - x, points[k, 1] - y
        metres = math.sqrt(dx * dx + dy * dy)
        if gears[k] == _FREE or gears[k] != gear:
            x, y, gear, left, right = points[k, 0], points[k, 1], gears[k], 0.0, 0.0
            if gear == _FREE:
                gear, facing = _FORWARDS, math.nan
        elif metres > shortest:
            heading = math.atan2(dy, dx) + math.pi * (gear == _BACKWARDS)
            bend = 0.0 if math.isnan(facing) else (heading - facing + math.pi) % math.tau - math.pi
            paid = 1.02 * last_m / radius
            left, right = max(left - paid, 0.0) + bend, max(right - paid, 0.0) - bend
            if max(left, right) > _KINK:
                is_too_tight[k], left, right = True, 0.0, 0.0
            x, y, facing, last_m = points[k, 0], points[k, 1], heading, metres


def _ground_faults(plan: Plan, outcome: FieldOutcome, segments: list[Segment]) -> Iterator[Fault]:
    options, shape, number = plan.job.options, outcome.field.shape, outcome.field.number
    gates = shapely.MultiPoint(
        [entrance.point for entrance in plan.entrances if shape.dwithin(entrance.point, _GATE_M)]
    )
    edge_m, gate_m = _EDGE_M * options.scale, _GATE_M * options.scale
    strays = _beyond(segments, shape.buffer(edge_m - options.clearance_m))
    if (strays - (gates.buffer(options.clearance_m + 2 * options.radius) & shape.buffer(gate_m))).length > edge_m:
        yield Fault(number, "comes too near an edge")
    if outcome.reason:
        return
    idle = np.array([segment.line for segment in segments if segment.kind not in WORK_KINDS], object)
    crop = outcome.layout.crop.buffer(-options.width / 2 - edge_m)
    shapely.prepare(crop)
    if not len(trespassing := idle[shapely.intersects(crop, idle)]):
        return
    work = shapely.STRtree([segment.line for segment in segments if segment.kind in WORK_KINDS])
    for across in shapely.intersection(trespassing, crop):
        near = shapely.buffer(work.geometries[work.query(across, "dwithin", gate_m)], gate_m)
        if (across - shapely.union_all(near)).length > edge_m:
            yield Fault(number, "drives idle through the crop")


def _beyond(segments: list[Segment], area: Geometry) -> Geometry:
    shapely.prepare(area)
    lines = np.array([segment.line for segment in segments])
    return shapely.union_all(shapely.difference(lines[~shapely.covers(area, lines)], area))


def _order_faults(plan: Plan, segments: list[Segment]) -> Iterator[Fault]:
    earlier, later = ("track", "headland") if plan.job.options.headland_work == "last" else ("headland", "track")
    finished = max((segment.end_s for segment in segments if segment.kind == earlier), default=0.0)
    if any(segment.kind == later and segment.start_s < finished - 1e-6 for segment in segments):
        yield Fault(segments[0].field, "works headland and tracks in the wrong order")


def _road_faults(plan: Plan) -> Iterator[Fault]:
    roads = np.array([segment.line for segment in plan.day.route if segment.kind == "road"])
    if not len(roads):
        return
    job = plan.job
    land = shapely.buffer([*(field.shape for field in job.fields), *job.obstacles], -_GATE_M)
    driven, shape = shapely.STRtree(land).query(roads, "intersects")
    for across in shapely.intersection(roads[driven], land[shape]):
        given = [road.line.buffer(1.0) for road in job.roads if road.line.dwithin(across, 1.0)]
        if (across - shapely.union_all(given)).length > _GATE_M:
            yield Fault(None, "takes a road through a field or an obstacle")

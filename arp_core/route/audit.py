"""Checks a finished route from its lines alone, sharing no code with what drew them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..model import WORK_KINDS, FieldOutcome, Plan, Segment

_JOINT_M = 0.02
_EDGE_M = 0.095
_GATE_M = 0.5
_KINK = math.radians(11)
_SHORTEST_LEG_M = 0.1
_NARROWEST_ROAD_M = 3.0


class Fault(NamedTuple):
    field: int | None
    what: str


def faults_of(plan: Plan) -> list[Fault]:
    faults = [*_work_faults(plan), *_road_faults(plan)]
    for _, group in groupby(plan.route, lambda segment: segment.tour):
        tour = list(group)
        faults += [*_joint_faults(plan, tour), *_steering_faults(tour, plan.job.options.radius)]
    by_field = defaultdict(list)
    for segment in plan.route:
        by_field[segment.field].append(segment)
    for outcome in plan.fields:
        if segments := by_field.get(outcome.field.number):
            faults += [*_ground_faults(plan, outcome, segments), *_order_faults(plan, segments)]
    return faults


def _work_faults(plan: Plan) -> Iterator[Fault]:
    worked = sorted(segment.track or 0 for segment in plan.route if segment.kind in WORK_KINDS)
    if worked != [track.number for track in plan.tracks]:
        yield Fault(None, "does not work every track exactly once")
    if any(segment.reversing and not plan.job.options.reverse for segment in plan.route):
        yield Fault(None, "backs up")
    factor = {field.number: field.load_factor for field in plan.job.fields}
    loads: dict[int, float] = defaultdict(float)
    for segment in plan.route:
        if segment.kind in WORK_KINDS and segment.field is not None:
            loads[segment.tour] += segment.line.length * factor[segment.field]
    if any(loads[tour.number] > plan.job.machines[tour.machine - 1].capacity_m * 1.0001 for tour in plan.tours):
        yield Fault(None, "overloads a machine")
    if np.bincount([0, *(tour.machine for tour in plan.tours)]).max() > (plan.job.options.trips or math.inf):
        yield Fault(None, "makes too many trips")


def _joint_faults(plan: Plan, tour: list[Segment]) -> Iterator[Fault]:
    gates = shapely.MultiPoint([entrance.point for entrance in plan.entrances])
    lines = [segment.line for segment in tour]
    leaves, arrives = [plan.depot, *shapely.get_point(lines, -1)], [*shapely.get_point(lines, 0), plan.depot]
    fields = [None, *(segment.field for segment in tour), None]
    for (before, after), jump, joint in zip(pairwise(fields), shapely.distance(leaves, arrives), arrives, strict=True):
        if jump > _JOINT_M * plan.job.options.scale:
            yield Fault(after or before, "jumps")
        if before != after and not gates.dwithin(joint, _GATE_M):
            yield Fault(after or before, "crosses a boundary where there is no entrance")


def _steering_faults(tour: list[Segment], radius: float) -> Iterator[Fault]:
    """Turning is a debt that each metre pays off; the debt may be no more than one step of a drawn arc."""
    if not radius:
        return
    points, owner = shapely.get_coordinates([segment.line for segment in tour], return_index=True)
    is_free = [s.kind == "road" and (s.line.length > _NARROWEST_ROAD_M or s in (tour[0], tour[-1])) for s in tour]
    shortest = min(_SHORTEST_LEG_M, radius / 20)
    facing: float | None = None
    left = right = last_m = 0.0
    (x, y), backing = points[0].tolist(), False
    for (to_x, to_y), k in zip(points.tolist(), owner.tolist(), strict=True):
        if is_free[k] or tour[k].reversing != backing:
            x, y, backing, left, right = to_x, to_y, tour[k].reversing, 0.0, 0.0
            facing = None if is_free[k] else facing
        elif (metres := math.hypot(to_x - x, to_y - y)) > shortest:
            heading = math.atan2(to_y - y, to_x - x) + math.pi * backing
            bend = 0.0 if facing is None else math.remainder(heading - facing, math.tau)
            paid = 1.02 * last_m / radius
            left, right = max(left - paid, 0.0) + bend, max(right - paid, 0.0) - bend
            if max(left, right) > _KINK:
                yield Fault(tour[k].field, "turns tighter than the machine can")
                left = right = 0.0
            x, y, facing, last_m = to_x, to_y, heading, metres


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
    work = [segment for segment in segments if segment.kind in WORK_KINDS]
    crop = shape.buffer(-outcome.headland_m)
    for segment in work:
        if segment.kind == "headland":
            crop -= segment.line.buffer(options.width / 2, cap_style="flat")
    crop = crop.buffer(-options.width / 2 - edge_m)
    shapely.prepare(crop)
    for segment in segments:
        if segment.kind not in WORK_KINDS and crop.intersects(segment.line):
            across = segment.line & crop
            near = [other.line.buffer(gate_m) for other in work if other.line.dwithin(across, gate_m)]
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
    roads = np.array([segment.line for segment in plan.route if segment.kind == "road"])
    if not len(roads):
        return
    job = plan.job
    land = shapely.buffer([*(field.shape for field in job.fields), *job.obstacles], -_GATE_M)
    driven, shape = shapely.STRtree(land).query(roads, "intersects")
    for across in shapely.intersection(roads[driven], land[shape]):
        given = [road.line.buffer(1.0) for road in job.roads if road.line.dwithin(across, 1.0)]
        if (across - shapely.union_all(given)).length > _GATE_M:
            yield Fault(None, "takes a road through a field or an obstacle")

"""Whether a tour can be driven: without a jump, within the radius and the wheel's speed, with the implement inside."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
import shapely

from ..geometry.poses import along, wrapped
from ..model import Plan, Segment
from ..support.compiled import kernel
from ..vehicle.implement import implement_poses
from .fault import GATE_M, Fault, around_starts, is_at_entrance

_JOINT_M = 0.02
_KINK = math.radians(11)
_SHORTEST_LEG_M = 0.1
_NARROWEST_ROAD_M = 3.0
_TURN_OUTSIDE_RADII = 3
_LONGEST_CHORD_M = 0.5
_WHEEL_SLACK = 1.2
_TIP_M = 0.248
_STEP_M = 0.25
_FORWARDS, _BACKWARDS, _FREE = range(3)


def joint_faults(plan: Plan, machine: int) -> Iterator[Fault]:
    day, gates = plan.day, shapely.MultiPoint([entrance.point for entrance in plan.entrances])
    tours, stops = (
        [tour for tour in day.tours if tour.machine == machine],
        shapely.MultiPoint([day.depot, *day.stations]),
    )
    position = next((each.point for each in plan.job.positions if each.machine == machine), None)
    here, most_m = position or day.depot, _JOINT_M * plan.job.options.scale
    for tour in tours:
        lines, fields = [row.line for row in tour.segments], [row.field for row in tour.segments]
        leaves = [here, *shapely.get_point(lines, -1)]
        arrives = [*shapely.get_point(lines, 0), day.depot if tour is tours[-1] else stops]
        fields = [fields[0] if here is position else None, *fields, None]
        for (before, after), jump, joint in zip(
            pairwise(fields), shapely.distance(leaves, arrives), leaves, strict=True
        ):
            if jump > most_m:
                yield Fault(after or before, "jumps")
            if before != after and not gates.dwithin(joint, GATE_M):
                yield Fault(after or before, "crosses a boundary where there is no entrance")
        here = leaves[-1]


def steering_faults(plan: Plan, tour: Sequence[Segment]) -> Iterator[Fault]:
    options, gears = plan.job.options, _gears(tour, plan.job.options.radius)
    points, owner = shapely.get_coordinates([segment.line for segment in tour], return_index=True)
    # A turn outside a field is a fault of that field's.
    fields = [row.field or next((each.field for each in tour[k::-1] if each.field), None) for k, row in enumerate(tour)]
    if options.radius:
        is_too_tight = np.zeros(len(points), bool)
        _mark_tight_turns(points, gears[owner], float(options.radius), is_too_tight)
        yield from (Fault(fields[k], "turns tighter than the machine can") for k in owner[is_too_tight])
    if not options.steering_distance and not options.implement_reach_m:
        return
    is_new = np.append(True, (np.hypot(*np.diff(points, axis=0).T) > _JOINT_M / 100) | (np.diff(gears[owner]) != 0))
    points, owner = points[is_new], owner[is_new]
    for run in np.split(np.arange(len(points)), np.flatnonzero(np.diff(gears[owner])) + 1):
        if (gear := gears[owner[run[0]]]) == _FREE or len(run) < 2:
            continue
        if options.steering_distance:
            sudden = _too_sudden(points[run], options.radius * options.steering_distance)
            yield from (Fault(fields[k], "turns the wheel faster than it can") for k in owner[run][sudden])
        if options.implement_reach_m:
            # A row's first point was dropped as a double, so each point ends a step of its own row.
            numbers = np.array([row.field or 0 for row in tour])[owner[run]]
            yield from _implement_faults(plan, points[run], numbers, gear == _BACKWARDS)


def _gears(tour: Sequence[Segment], radius: float) -> np.ndarray:
    """On the open road the machine is free to face any way. Not where it only hops over a gap, or turns round."""
    gears, first = np.array([_BACKWARDS if segment.reversing else _FORWARDS for segment in tour]), 0
    for is_road, own in groupby(tour, lambda segment: segment.kind == "road"):
        stop = first + len(rows := list(own))
        if is_road:
            is_between = first > 0 and stop < len(tour)
            is_back_in = is_between and tour[first - 1].field == tour[stop].field
            is_turn = (
                is_back_in
                and math.dist(rows[0].line.coords[0], rows[-1].line.coords[-1]) < _TURN_OUTSIDE_RADII * radius
            )
            if not is_turn and (not is_between or sum(row.line.length for row in rows) > _NARROWEST_ROAD_M):
                gears[first:stop] = _FREE
        first = stop
    return gears


def _too_sudden(points: np.ndarray, radius_times_distance: float) -> np.ndarray:
    """The points at which the curvature has changed by more than the way there allows."""
    steps = np.diff(points, axis=0)
    lengths, chords = np.hypot(*steps.T), np.hypot(*steps.T).clip(max=_LONGEST_CHORD_M)
    curvatures = wrapped(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))) / (chords[:-1] + chords[1:]) * 2
    apart_m = (chords[:-2] + lengths[1:-1] + chords[2:]) / 3
    return np.flatnonzero(np.abs(np.diff(curvatures)) > _WHEEL_SLACK * apart_m / radius_times_distance) + 1


def _implement_faults(plan: Plan, points: np.ndarray, fields: np.ndarray, is_backing: bool) -> Iterator[Fault]:
    options, metres = plan.job.options, along(points)
    step_m = _STEP_M * options.scale
    marks = np.append(np.arange(0, metres[-1], step_m), metres[-1])
    behind, here, before = (np.interp(marks + k * 2 * step_m, metres, points @ (1, 1j)) for k in (-1, 0, 1))
    axle = np.column_stack([here.real, here.imag, np.unwrap(np.angle(before - behind)) + math.pi * is_backing])
    middles = implement_poses([axle], options.implement_offset, options.trailer_length, is_dense=True)[0]
    fields = fields[metres.searchsorted(marks).clip(1, len(metres) - 1)]
    for outcome in (each for each in plan.fields if each.field.number in fields):
        own, room = middles[fields == outcome.field.number], outcome.field.room(_TIP_M * options.scale)
        safe = room.buffer(-options.clearance_m * 1.002)
        shapely.prepare([room, safe])
        own = own[~shapely.contains_xy(safe, own[:, 0], own[:, 1])]
        across = options.clearance_m * np.column_stack([-np.sin(own[:, 2]), np.cos(own[:, 2])])
        bars = np.stack([own[:, :2] + across, own[:, :2] - across], axis=1)
        tips = bars[~shapely.covers(room, shapely.linestrings(bars))].reshape(-1, 2)
        tips = tips[~shapely.contains_xy(around_starts(plan), *tips.T)]
        if not is_at_entrance(
            plan, tips, 0.99 * (options.gate_zone_m + options.clearance_m + options.implement_reach_m)
        ).all():
            yield Fault(outcome.field.number, "swings the implement over an edge")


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

"""One round of headland passes: along every edge of the ground that is still unworked."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from ...geometry.poses import along, thinned
from ...geometry.samples import samples_along
from ...geometry.shapes import diameter, rings_of, roughly
from ...model import Track
from ...vehicle import Vehicle
from ..ground import Ground
from .calm import calmed
from .follow import follow
from .wheel_lines import on_wheel_lines

# The price of breaking a pass off, in radii x widths of unworked ground.
_SQUARE_CORNER = 0.3
_SHUNT = 3.0
_OWN_ENTRANCE = 12.0
"""Without a reverse gear, the only way on from the tip of a narrow arm is out of the field."""

_SAMPLES_PER_BEND = 4.0
_INNER_SAMPLES_PER_BEND = 2.5
"""Fewer will do, since what an inner pass misses is left for the tracks."""
_WIDE_RADII = 1.4
"""A wider machine has few inner passes, and each matters more."""
_MOST_STARTS = 4
_SQUARE_ENOUGH = math.radians(60)


def round_of_passes(ground: Ground, unworked: Geometry, earlier: Sequence[Track]) -> list[Track]:
    vehicle, outermost = ground.vehicle, not earlier
    # Inner passes break off only in a strip that has no room to turn in anywhere.
    may_break = not any(map(vehicle.can_circle, earlier)) and (outermost or _is_strip(ground))
    room = calmed(ground) if outermost else unworked
    ideal = room.buffer(
        -max(vehicle.width / 2, vehicle.clearance if outermost else 0.0) + vehicle.width - vehicle.pitch
    )
    if outermost and (inset_m := _room_to_join_m(vehicle, ideal)):
        ideal = ideal.buffer(-inset_m)
    if outermost and ground.arable is not None:
        ideal &= unworked.buffer(vehicle.width / 2 - vehicle.pitch)
    if outermost and ground.wheel_line is not None:
        ideal = on_wheel_lines(ground, ideal, ground.wheel_line)
    if not outermost:
        ideal = roughly(ideal, vehicle.width / 100)
        if not ground.drivable.contains(ideal):
            ideal = ideal.intersection(ground.drivable.buffer(-vehicle.slack))
    grown_obstacle_m = ground.small_obstacle_m + max(vehicle.width, 2 * vehicle.clearance)
    # An inner ring much shorter than the machine's own circle would mostly cover what is worked already.
    shortest_m = vehicle.bend_m if may_break or vehicle.may_reverse else max(vehicle.bend_m, math.pi * vehicle.radius)
    passes = []
    for ring in rings_of(ideal):
        outline = shapely.linearrings(ring)
        if outline.length > shortest_m and (outline.is_ccw or diameter(outline) > grown_obstacle_m):
            points = shapely.get_coordinates(shapely.remove_repeated_points(outline))
            passes += _passes_along(ground, points, may_break, outermost)
    return passes


def _room_to_join_m(vehicle: Vehicle, within: Geometry) -> float:
    """How much further in a pass has to lie, if it bends inwards all the way round, as that of a pivot does.

    The machine comes onto it at an angle, and a mounted implement then reaches over the edge.
    """
    hull = within.convex_hull
    if not vehicle.swing_m or hull.length < math.tau * vehicle.reach:
        return 0.0
    if np.diff(along(shapely.get_coordinates(hull.simplify(vehicle.slack)))).max() > 2 * vehicle.reach:
        return 0.0
    flattest_angle = math.sqrt(2 * vehicle.swing_m * math.tau / hull.length)
    return min(vehicle.body.offset_m * flattest_angle + vehicle.slack, vehicle.swing_m)


def _is_strip(ground: Ground) -> bool:
    return bool(ground.drivable.buffer(-ground.vehicle.radius, quad_segs=2).is_empty)


def _passes_along(ground: Ground, ring: np.ndarray, may_break: bool, outermost: bool) -> list[Track]:
    vehicle = ground.vehicle
    step_m = vehicle.bend_m / _SAMPLES_PER_BEND
    if not outermost and vehicle.width < _WIDE_RADII * vehicle.radius:
        step_m = max(step_m, min(vehicle.bend_m, vehicle.width) / _INNER_SAMPLES_PER_BEND)
    # The pass is pinned to its start, and the middle of a long edge is the likeliest place for it to run.
    lengths = np.diff(along(ring))
    for edge in np.argsort(-lengths, kind="stable")[:_MOST_STARTS]:
        middle = (ring[edge] + ring[edge + 1]) / 2
        outline = np.vstack([middle, ring[edge + 1 : -1], ring[: edge + 1], middle])
        samples = samples_along(outline, step_m)
        breaks = _break_prices(ground, samples, may_break, outermost)
        parts = follow(ground, samples, breaks, outermost)
        if len(parts) == 1:
            return [ground.track("headland", thinned(parts[0]))]
        if parts:
            parts[0] = np.vstack([parts.pop()[:-1], parts[0]])
            # Running on clears the ground at which it breaks off.
            long_enough = (part for part in parts if along(part)[-1] > 2 * vehicle.bend_m)
            return [ground.track("headland", ground.run_on(part, vehicle.width / 2)) for part in long_enough]
    return []


def _break_prices(ground: Ground, samples: np.ndarray, may_break: bool, outermost: bool) -> np.ndarray:
    vehicle = ground.vehicle
    if ground.works_headland and vehicle.may_reverse:
        metres = along(samples)
        before, after = (np.interp(metres + k * vehicle.bend_m, metres, samples[:, 2]) for k in (-2, 2))
        corner = np.minimum(np.diff(samples[:, 2], append=samples[-1, 2]), after - before) > _SQUARE_ENOUGH
        # A drill could get out of a corner only over the seed, and a long machine not at all. For a harvester each
        # corner takes several bites, so it squares only the one that no other pass can reach.
        operation = ground.options.operation
        is_nimble = not vehicle.lead_m and (operation == "spray" or (operation == "harvest" and outermost))
        prices = np.where(corner & is_nimble, _SQUARE_CORNER, _SHUNT)
    else:
        prices = np.full(len(samples), _OWN_ENTRANCE if may_break else math.inf)
    return prices * vehicle.bend_m * vehicle.width

"""The nearest line to a drawn or recorded one that the machine can steer, and that keeps its clearance."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import LineString

from ...geometry.curves import beside, is_closed, smoothed
from ...geometry.poses import ARC_STEP, along, poses_along, poses_at, thinned
from ...vehicle import Vehicle
from ..chains import JOINT_KINK
from ..ground import Ground
from ..passes.follow import follow
from ..tracks.rounding import rounded, too_sharp

AS_IT_IS_M = 0.1
MOST_MOVED_WIDTHS = 0.25
_SMOOTHING_BENDS = (1 / 2, 1 / 4, 1 / 12)
_MOST_STEPS = 20_000
_EASED_SHARE = 0.1
_SAMPLES_A_BEND = 4
_HAIR_M = 1e-4
_NOISE = 0.96
_RINGING = 0.85
"""Undoing the easing overshoots. Easing takes that out again, so this much of the radius will do."""


def steerable(vehicle: Vehicle, line: LineString) -> tuple[np.ndarray | None, float]:
    """The poses of the line, or of the nearest that can be steered; and how far from it that is."""
    points = shapely.get_coordinates(line)
    first, last = np.diff(points, axis=0)[[0, -1]] @ (1, 1j)
    if is_closed(points) and abs(np.angle(first / last)) > JOINT_KINK:
        points = opened(points)  # It starts and ends at a corner, which it need not go round.
    if _can_steer(vehicle, points):
        return poses_along(points, vehicle.radius), 0.0
    step_m, found = max(vehicle.bend_m * _SMOOTHING_BENDS[-1], line.length / _MOST_STEPS), []
    for bends in _SMOOTHING_BENDS:
        calm = smoothed(points, step_m, bends * vehicle.bend_m)
        wider = _before_easing(vehicle, calm) if vehicle.easing_m else calm
        is_eased = vehicle.easing_m and not too_sharp(calm, _NOISE * vehicle.stated_radius).any()
        if len(parts := rounded(vehicle, wider, vehicle.radius * (_RINGING if is_eased else 1))) == 1:
            found.append((parts[0], max(apart_m(calm, points), apart_m(parts[0], wider))))
            if found[-1][1] < AS_IT_IS_M * vehicle.scale / 2:
                break
    return min(found, key=lambda pair: pair[1], default=(None, math.inf))


def opened(ring: np.ndarray) -> np.ndarray:
    return np.vstack([ring[:-1], ring[-1] + (ring[-2] - ring[-1]) * min(_HAIR_M / math.dist(*ring[-2:]), 0.5)])


def apart_m(one: np.ndarray, other: np.ndarray) -> float:
    lines = (shapely.simplify(LineString(each[:, :2]), 1e-3, preserve_topology=False) for each in (one, other))
    return float(shapely.hausdorff_distance(*lines))


def _before_easing(vehicle: Vehicle, poses: np.ndarray) -> np.ndarray:
    """Easing and smoothing move each bend inwards, so it is moved outwards by as much."""
    step_m = along(poses)[-1] / (len(poses) - 1)
    locks = (np.gradient(poses[:, 2]) / step_m * vehicle.radius).clip(-1, 1)
    locks[[0, -1]] = locks[[0, -1]].mean() * is_closed(poses)
    over_m = 2 * step_m
    wider = beside(poses, -locks * (vehicle.sag_m + (over_m**2 + step_m**2) / (2 * vehicle.radius)))[:, :2]
    wider[-1] = wider[0] if is_closed(poses) else wider[-1]
    return smoothed(wider, step_m, over_m)


def nudged(ground: Ground, poses: np.ndarray) -> np.ndarray | None:
    """Where it only grazes the clearance, the nearest steerable line that keeps it."""
    vehicle = ground.vehicle
    count = math.ceil(along(poses)[-1] / vehicle.bend_m * _SAMPLES_A_BEND) + 2
    samples = poses_at(poses, np.linspace(0, along(poses)[-1], count))
    samples[:, 2] = np.unwrap(samples[:, 2])
    if not shapely.contains_xy(ground.drivable, *samples[[0, -1], :2].T).all():
        return None
    parts = follow(ground, samples, np.full(count, math.inf))
    is_near = len(parts) == 1 and apart_m(parts[0], poses) <= MOST_MOVED_WIDTHS * vehicle.width
    return thinned(parts[0]) if is_near else None


def _can_steer(vehicle: Vehicle, points: np.ndarray) -> bool:
    """Turning is a debt that each metre pays off. It may be no more than one step of a drawn arc."""
    steps = np.diff(np.vstack([points, points[1:2]]) if is_closed(points) else points, axis=0) @ (1, 1j)
    bends, paid = np.angle(steps[1:] / steps[:-1]), 1.02 * np.abs(steps[:-1]) / vehicle.radius
    most = 1.2 * ARC_STEP
    if vehicle.easing_m:  # Only what easing will hardly move.
        paid, most = paid * _EASED_SHARE, min(most, _EASED_SHARE * vehicle.easing_m / vehicle.radius)
    left = right = 0.0
    for bend, pay in zip(bends.tolist(), paid.tolist(), strict=True):
        left, right = max(left - pay, 0.0) + bend, max(right - pay, 0.0) - bend
        if max(left, right) > most:
            return False
    return True

"""A machine that stands in a field as the plan begins: the line that it is on, and how it gets going."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.fence import Fence
from ..geometry.poses import ARC_STEP, along, flipped, poses_at
from ..lines.ground import Ground
from ..model import Position, Track

_MOST_SKEW = math.radians(30)
_ON_THE_LINE_M = 0.005
_JOINS_BENDS = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6)
_LONGEST_JOIN = 1.15
"""Times the way along the line. Any longer has a loop in it."""
_SHORTEST_LEG_M = 0.05
_NEAR_REACHES = 3


class OnLine(NamedTuple):
    position: Position
    line: Track
    at_m: float
    is_backwards: bool
    aside_m: float


def line_under(ground: Ground, position: Position, lines: Sequence[Track]) -> OnLine | None:
    """The nearest that it drives along, within half a width."""
    point, found = position.point, []
    apart_m = shapely.distance(point, [line.line for line in lines])
    for k in np.flatnonzero(apart_m < ground.vehicle.width / 2).tolist():
        at_m = lines[k].line.project(point)
        heading = poses_at(ground.vehicle.poses_of(lines[k]), np.array([at_m]))[0, 2]
        skew = abs(math.remainder(position.pose[2] - heading, math.tau))
        if min(skew, math.pi - skew) < _MOST_SKEW and (0 < at_m < lines[k].line.length or not apart_m[k] > 1e-3):
            found.append(OnLine(position, lines[k], at_m, skew > math.pi / 2, float(apart_m[k])))
    return min(found, key=lambda each: each.aside_m, default=None)


def fence_around(ground: Ground, position: Position) -> Fence:
    """A machine that is nearer to an edge than it should be may stay so near, until it has got going."""
    point, vehicle = position.point, ground.vehicle
    if ground.drivable.contains(point):
        return ground.fence
    room = ground.field.room() - ground.near_rows if ground.field.rows else ground.field.room()
    inner = room.buffer(vehicle.slack / 2 - room.boundary.distance(point)) | point.buffer(vehicle.slack / 2)
    return vehicle.fence_of(ground.drivable | (inner & point.buffer(_NEAR_REACHES * vehicle.reach)))


def driven_on(ground: Ground, position: Position, poses: np.ndarray) -> np.ndarray | None:
    """From where the machine stands onto these poses, which run its way, and on to their end."""
    vehicle, pose, metres = ground.vehicle, np.array(position.pose), along(poses)
    line = shapely.linestrings(poses[:, :2])
    at_m = line.project(position.point)
    abeam = poses_at(poses, np.array([at_m]))
    is_in_line = abs(math.remainder(pose[2] - abeam[0, 2], math.tau)) < ARC_STEP
    # A part begins at a stop of its lane, which may lie a little ahead of the machine.
    aside_m = line.distance(position.point) - (at_m == 0) * _SHORTEST_LEG_M * vehicle.scale
    if is_in_line and aside_m < _ON_THE_LINE_M + 1.5 * vehicle.sag_m:
        abeam[0, :2] = abeam[0, :2] if vehicle.easing_m else pose[:2]  # Easing brings the line to the machine.
        rest = poses[metres > at_m + _SHORTEST_LEG_M * vehicle.scale]
        return np.concatenate([abeam, rest]) if len(rest) else None
    fence = fence_around(ground, position)
    for join_m in (each for each in at_m + vehicle.bend_m * np.array(_JOINS_BENDS) if each < metres[-1]):
        turn = vehicle.turn(fence, pose, poses_at(poses, np.array([join_m]))[0])
        if turn is not None and along(turn)[-1] < _LONGEST_JOIN * (join_m - at_m):
            return np.concatenate([turn, poses[metres > join_m + _SHORTEST_LEG_M * vehicle.scale]])
    return None


def its_way(poses: np.ndarray, on: OnLine) -> np.ndarray:
    return flipped(poses) if on.is_backwards else poses

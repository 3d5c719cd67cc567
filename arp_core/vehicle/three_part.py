"""One kind of turn: three parts, each straight or at the least radius. Only `turns.py` may use this.

Driven forwards these are Dubins paths, which hold the paper's flat and bulb turns; with a reverse gear they are the
three-part Reeds-Shepp paths. A part steers 1 for left and -1 for right, and its metres are negative if it backs up.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..geometry.poses import ARC_STEP, Pose
from ..support.compiled import inlined, kernel_part

PARTS = [(f"{part}_{what}", np.float64) for part in ("first", "middle", "last") for what in ("steer", "m")]
MOST_TURNS = 8 + 12
"""Forwards, and with backing up."""
MOST_POINTS = 3 * 49 + 1
_ROUNDING = 1e-6


@inlined
def _arc_m(angle: float, radius: float, backing: int) -> float:
    angle -= math.tau * math.floor(angle * (1 / math.tau))
    if angle < _ROUNDING or angle > math.tau - _ROUNDING:
        return 0.0
    return radius * (angle - math.tau if backing and angle > math.pi else angle)


@kernel_part
def list_three_part(start: Pose, end: Pose, radius: float, may_back: bool, turns: np.ndarray) -> int:
    (x, y, heading), (end_x, end_y, end_heading) = start, end
    left_x, left_y = -radius * math.sin(heading), radius * math.cos(heading)
    end_left_x, end_left_y = -radius * math.sin(end_heading), radius * math.cos(end_heading)
    count = 0
    for pair in range(4):
        first, last = 1.0 - 2 * (pair & 1), 1.0 - (pair & 2)
        dx, dy = end_x + last * end_left_x - x - first * left_x, end_y + last * end_left_y - y - first * left_y
        apart, sideways = math.sqrt(dx * dx + dy * dy), (last - first) * radius
        if apart < abs(sideways) - _ROUNDING:
            continue
        bearing = math.atan2(dy, dx) if apart > _ROUNDING else heading
        has_bulb = first == last and _ROUNDING < apart <= 4 * radius
        spread = math.acos(apart / (4 * radius)) if has_bulb else 0.0
        for way in range(4 if has_bulb else 2):
            sign = 1.0 - 2 * (way & 1)
            if way == 1 and not may_back:
                continue
            steer, middle = 0.0, sign * math.sqrt(max(apart * apart - sideways * sideways, 0.0))
            if way < 2:
                enter = leave = bearing - (math.atan2(sideways, middle) if first != last else math.pi * way)
            else:
                steer, enter = -first, bearing + sign * spread + first * math.pi / 2
                leave = bearing + math.pi - sign * spread + first * math.pi / 2
            for backing in range(int(way == 1), 1 + may_back):
                turn = turns[count]
                turn.first_steer, turn.first_m = first, _arc_m(first * (enter - heading), radius, backing)
                turn.middle_steer = steer
                turn.middle_m = _arc_m(first * (enter - leave), radius, backing) if steer else middle
                turn.last_steer, turn.last_m = last, _arc_m(last * (end_heading - leave), radius, backing)
                turn.length_m = abs(turn.first_m) + abs(turn.middle_m) + abs(turn.last_m)
                turn.bend = (first * turn.first_m + steer * turn.middle_m + last * turn.last_m) / radius
                turn.backing_m = (turn.length_m - turn.first_m - turn.middle_m - turn.last_m) / 2
                turn.backings = int(turn.backing_m > _ROUNDING) + (max(turn.first_m, turn.last_m, -turn.middle_m) < 0)
                count += not backing or turn.backings > 0
    return count


@kernel_part
def trace_three_part(start: Pose, turn: Any, radius: float, points: np.ndarray) -> int:
    x, y, heading = start
    points[0, 0], points[0, 1], points[0, 2], points[0, 3] = x, y, heading, 0.0
    count = 1
    parts = (turn.first_steer, turn.first_m), (turn.middle_steer, turn.middle_m), (turn.last_steer, turn.last_m)
    for steer, metres in parts:
        if abs(metres) < _ROUNDING:
            continue
        steps = 1 if steer == 0 else math.ceil(abs(metres) / radius / ARC_STEP)
        bend = steer * metres / radius / steps
        half_sin, half_cos = math.sin(bend / 2), math.cos(bend / 2)
        chord = metres if steer == 0 else 2 * radius * steer * half_sin
        dx, dy = chord * math.cos(heading + bend / 2), chord * math.sin(heading + bend / 2)
        cos, sin = 1 - 2 * half_sin * half_sin, 2 * half_sin * half_cos
        for _ in range(steps):
            x, y, heading = x + dx, y + dy, heading + bend
            points[count, 0], points[count, 1], points[count, 2] = x, y, heading
            points[count, 3] = 1.0 if metres < 0 else 0.0
            dx, dy = cos * dx - sin * dy, sin * dx + cos * dy
            count += 1
    return count


@inlined
def three_part_u_turn_m(across: float, stagger: float, radius: float, may_back: bool) -> float:
    flat = math.pi * radius + math.sqrt((across - 2 * radius) * (across - 2 * radius) + stagger * stagger)
    if across >= 2 * radius:
        return flat
    if may_back:
        return math.pi * radius + abs(stagger)
    centres = math.sqrt((across + 2 * radius) * (across + 2 * radius) + stagger * stagger) / (4 * radius)
    return radius * (3 * math.pi - 4 * math.asin(centres)) if centres < 1 else flat

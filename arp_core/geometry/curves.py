"""Curves of three parts, each straight or at the least radius, between two poses.

A pose is x, y and the heading in radians, anticlockwise from east. Driven forwards these are Dubins paths, which
hold the paper's flat and bulb turns; with a reverse gear they are the three-part Reeds-Shepp paths.
A curve is a row of three (steer, metres) pairs: steer is 1 for left and -1 for right, and negative metres back up.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import kernel

TAU = 2 * math.pi
ARC_STEP = math.radians(7.5)
MOST_CURVES = 12
MOST_POINTS = 3 * 49 + 1
_ROUNDING = 1e-6


@kernel
def _arc_m(angle: float, radius: float, reverse: bool | np.bool_) -> float:
    angle -= TAU * math.floor(angle / TAU)
    if angle < _ROUNDING or angle > TAU - _ROUNDING:
        return 0.0
    return radius * (angle - TAU if reverse and angle > math.pi else angle)


@kernel
def list_curves(start: np.ndarray, end: np.ndarray, radius: float, reverse: bool | np.bool_, curves: np.ndarray) -> int:
    """Fill `curves` with every curve from `start` to `end`, and return their number."""
    count = 0
    left_x, left_y = -radius * math.sin(start[2]), radius * math.cos(start[2])
    end_left_x, end_left_y = -radius * math.sin(end[2]), radius * math.cos(end[2])
    for pair in range(4):
        first, last = 1.0 - 2 * (pair & 1), 1.0 - (pair & 2)
        dx = end[0] + last * end_left_x - start[0] - first * left_x
        dy = end[1] + last * end_left_y - start[1] - first * left_y
        apart = math.sqrt(dx * dx + dy * dy)
        bearing = math.atan2(dy, dx) if apart > _ROUNDING else start[2]
        sideways = (last - first) * radius
        for way in range(4):
            sign = 1.0 - 2 * (way & 1)
            if way < 2:
                if apart < abs(sideways) - _ROUNDING or (sign < 0 and not reverse):
                    continue
                steer, middle = 0.0, sign * math.sqrt(max(apart * apart - sideways * sideways, 0.0))
                enter = leave = bearing - (math.atan2(sideways, middle) if first != last else math.pi * (way & 1))
            else:
                if first != last or apart > 4 * radius or apart <= _ROUNDING:
                    continue
                spread = sign * math.acos(apart / (4 * radius))
                enter = bearing + spread + first * math.pi / 2
                leave = bearing + math.pi - spread + first * math.pi / 2
                steer, middle = -first, _arc_m(first * (enter - leave), radius, reverse)
            curves[count, 0], curves[count, 1] = first, _arc_m(first * (enter - start[2]), radius, reverse)
            curves[count, 2], curves[count, 3] = steer, middle
            curves[count, 4], curves[count, 5] = last, _arc_m(last * (end[2] - leave), radius, reverse)
            count += 1
    return count


@kernel
def trace(start: np.ndarray, curve: np.ndarray, radius: float, points: np.ndarray) -> int:
    """Fill `points` with the curve's poses, and return their number.

    The fourth column is 1 where the step to that pose backs up.
    """
    x, y, heading = start[0], start[1], start[2]
    points[0, 0], points[0, 1], points[0, 2], points[0, 3] = x, y, heading, 0.0
    count = 1
    for part in range(3):
        steer, metres = curve[2 * part], curve[2 * part + 1]
        if abs(metres) < _ROUNDING:
            continue
        steps = 1 if steer == 0 else math.ceil(abs(metres) / radius / ARC_STEP)
        bend = steer * metres / radius / steps
        chord = metres if steer == 0 else 2 * radius * steer * math.sin(bend / 2)
        dx, dy = chord * math.cos(heading + bend / 2), chord * math.sin(heading + bend / 2)
        cos, sin = math.cos(bend), math.sin(bend)
        for _ in range(steps):
            x, y, heading = x + dx, y + dy, heading + bend
            points[count, 0], points[count, 1], points[count, 2] = x, y, heading
            points[count, 3] = 1.0 if metres < 0 else 0.0
            dx, dy = cos * dx - sin * dy, sin * dx + cos * dy
            count += 1
    return count


@kernel
def drawn_length(points: np.ndarray, count: int) -> float:
    metres = 0.0
    for k in range(1, count):
        metres += math.sqrt((points[k, 0] - points[k - 1, 0]) ** 2 + (points[k, 1] - points[k - 1, 1]) ** 2)
    return metres

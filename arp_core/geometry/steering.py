"""The best curve between two poses that stays inside a fence."""

from __future__ import annotations

import math

import numpy as np

from ..compiled import kernel
from .curves import MOST_CURVES, MOST_POINTS, list_curves, trace
from .fence import Fence, crosses

# Of two ways, drivers take the one with less backing up, even if it is somewhat longer.
_BACKING_SURCHARGE = 0.5
_GEAR_CHANGE_RADII = 0.15
LONGEST_CURVE_RADII = 7.5
"""Beyond the straight distance. A bulb turn back into the same line is 7.33 radii long."""


@kernel
def _effort(curves: np.ndarray, k: int, radius: float) -> float:
    effort, backing = 0.0, False
    for part in range(3):
        metres = curves[k, 2 * part + 1]
        if abs(metres) > 1e-6:
            effort += abs(metres) * (1 + _BACKING_SURCHARGE * (metres < 0))
            effort += 2 * _GEAR_CHANGE_RADII * radius * (metres < 0 and not backing)
            backing = metres < 0
    return effort


@kernel
def best_curve(
    fence: Fence, start: np.ndarray, end: np.ndarray, radius: float, reverse: bool, most: float, scratch: np.ndarray
) -> tuple[float, int]:
    """The least effort up to `most`, and the number of points that it leaves at the top of `scratch`.

    Effort is metres, with a surcharge on backing up. Where no curve fits, there are no points.
    """
    curves = scratch[MOST_POINTS:]
    count = np.int64(0)
    for gears in range(1 + reverse):
        count += list_curves(start, end, radius, gears > 0, curves[count:])
    for k in range(count):
        curves[k, 6] = _effort(curves, k, radius)
    while True:
        best = 0
        for k in range(1, count):
            if curves[k, 6] < curves[best, 6]:
                best = k
        effort = curves[best, 6]
        if not effort <= most:
            return math.inf, 0
        points = trace(start, curves[best], radius, scratch)
        if not crosses(fence, scratch, points):
            return effort, points
        curves[best, 6] = math.inf


def new_scratch() -> np.ndarray:
    """Room for the points, then the curves, then two poses."""
    return np.empty((MOST_POINTS + 2 * MOST_CURVES + 2, 7))


def steer(fence: Fence, start: np.ndarray, end: np.ndarray, radius: float, reverse: bool = False) -> np.ndarray | None:
    """The best curve's poses, with a fourth column that marks the steps that back up."""
    scratch = new_scratch()
    most = 2 * math.dist(start[:2], end[:2]) + LONGEST_CURVE_RADII * radius
    start, end = np.array(start[:3], float), np.array(end[:3], float)
    _, count = best_curve(fence, start, end, float(radius), reverse, most, scratch)
    return scratch[:count, :4] if count else None

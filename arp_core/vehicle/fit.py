"""Whether the whole machine stays within a fence along a path, from whichever end it is driven."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry.fence import Fence, crosses
from ..support.compiled import inlined, kernel, kernel_part


class Body(NamedTuple):
    offset_m: float
    """From the axle to a mounted implement, or 0. A trailer's path depends on its past, so it gets room in advance."""
    half_bar_m: float
    shunt_m: float
    """How far it rolls on straight before it changes gear."""


SPARE_POINTS = 3


@kernel_part
def _tips_cross(fence: Fence, body: Body, path: np.ndarray, count: int, trace: np.ndarray) -> bool:
    """Each tip's trace starts and ends at the axle, which is known to be inside. In between is the bar's middle."""
    for corner in range(4):
        forward, left = body.offset_m * (1 - (corner & 2)), body.half_bar_m * (1 - 2 * (corner & 1))
        for k in range(count):
            cos, sin = math.cos(path[k, 2]), math.sin(path[k, 2])
            trace[k + 1, 0] = path[k, 0] + forward * cos - left * sin
            trace[k + 1, 1] = path[k, 1] + forward * sin + left * cos
        trace[0, 0], trace[0, 1] = path[0, 0], path[0, 1]
        trace[count + 1, 0] = path[count - 1, 0] + forward * math.cos(path[count - 1, 2])
        trace[count + 1, 1] = path[count - 1, 1] + forward * math.sin(path[count - 1, 2])
        trace[count + 2, 0], trace[count + 2, 1] = path[count - 1, 0], path[count - 1, 1]
        if crosses(fence, trace, count + SPARE_POINTS, np.bool_(True)):
            return True
    return False


@inlined
def fits(fence: Fence, body: Body | None, path: np.ndarray, count: int, trace: np.ndarray, shunt: np.ndarray) -> bool:
    """For the path's first `count` poses. `trace` needs `SPARE_POINTS` rows more, and `shunt` two."""
    if crosses(fence, path, count, np.bool_(False)):
        return False
    if body is None:  # Numba then leaves the rest out, which makes a first plan a second quicker.
        return True
    return _rest_fits(fence, body, path, count, trace, shunt)


@kernel
def _rest_fits(fence: Fence, body: Body, path: np.ndarray, count: int, trace: np.ndarray, shunt: np.ndarray) -> bool:
    if body.offset_m > 0 and _tips_cross(fence, body, path, count, trace):
        return False
    # At a change of gear, a corner of the field could also reach in between the tips.
    for k in range(count):
        change = (path[k + 1, 3] if k + 1 < count else 0.0) - (path[k, 3] if k else 0.0)
        if change:
            x, y, heading = path[k, 0], path[k, 1], path[k, 2]
            shunt[0, 0], shunt[0, 1], shunt[0, 2], shunt[1, 2] = x, y, heading, heading
            shunt[1, 0] = x + change * body.shunt_m * math.cos(heading)
            shunt[1, 1] = y + change * body.shunt_m * math.sin(heading)
            if crosses(fence, shunt, len(shunt), np.bool_(False)):
                return False
            if body.offset_m > 0 and _tips_cross(fence, body, shunt, len(shunt), trace):
                return False
    return True

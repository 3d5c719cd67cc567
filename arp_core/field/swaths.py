"""How much standing crop a harvester cuts along each of its lines, since overlap holds no grain."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..geometry.fence import Fence, indexed
from ..geometry.poses import counted_out
from ..lines.ground import Ground
from ..support.compiled import inlined, kernel

_PROBES_A_WIDTH = 12
"""Along a line. Their places across it go round by the golden ratio, which measures a load within a few thousandths."""
_GOLDEN = (math.sqrt(5) - 1) / 2


@inlined
def _lies_between(before: complex, bar: complex, after: complex, next_bar: complex, point: complex) -> bool:
    """In the ground that the implement sweeps from one pose to the next. A bar reaches from its middle to its left."""
    behind, ahead = (point - before) / bar, (point - after) / next_bar
    if behind.imag * ahead.imag > 0:
        return False
    share = behind.imag / (behind.imag - ahead.imag)
    return abs(behind.real + share * (ahead.real - behind.real)) <= 1


@kernel
def _mark_standing(
    grid: Fence,
    first: np.ndarray,
    middles: np.ndarray,
    bars: np.ndarray,
    steps: np.ndarray,
    points: np.ndarray,
    is_standing: np.ndarray,
) -> None:
    """`first` has the pose that each of the grid's edges starts at, and `steps` the edge that each point is cut on."""
    reach = abs(bars[0]) / grid.cell_m
    for k in range(len(points)):
        u, v = (points[k].real - grid.x) / grid.cell_m, (points[k].imag - grid.y) / grid.cell_m
        west, east = max(int(u - reach), 0), min(int(u + reach) + 1, grid.columns)
        for row in range(max(int(v - reach), 0), min(int(v + reach) + 1, grid.rows) if west < east else 0):
            for slot in range(grid.first[row * grid.columns + west], grid.first[row * grid.columns + east]):
                if is_standing[k] and grid.members[slot] < steps[k]:
                    at = first[grid.members[slot]]
                    is_standing[k] = not _lies_between(middles[at], bars[at], middles[at + 1], bars[at + 1], points[k])


def metres_cut(ground: Ground, lines: Sequence[np.ndarray]) -> np.ndarray:
    """For the implement's poses on each line, in the order of work: the crop that it cuts, as metres at full width."""
    if not lines:
        return np.empty(0)
    vehicle, poses = ground.vehicle, np.concatenate([line[:, :3] for line in lines])
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    middles, bars = poses[:, :2] @ (1, 1j), 1j * np.exp(1j * poses[:, 2]) * vehicle.implement_width / 2
    first = np.flatnonzero((owner[1:] == owner[:-1]) & (middles[1:] != middles[:-1]))
    onward, swing = middles[first + 1] - middles[first], bars[first + 1] - bars[first]
    counts = np.ceil(np.abs(onward) * _PROBES_A_WIDTH / vehicle.width).astype(np.int64)
    step, probe = counted_out(counts)
    along, across = (probe + 0.5) / counts[step], 2 * (np.arange(len(step)) * _GOLDEN % 1) - 1
    bar = bars[first[step]] + along * swing[step]
    points = middles[first[step]] + along * onward[step] + across * bar
    areas = 2 * np.abs(((onward[step] + across * swing[step]).conj() * bar).imag) / counts[step]
    is_standing = shapely.contains_xy(ground.to_do, points.real, points.imag)
    grid = indexed(np.hstack([poses[first, :2], poses[first + 1, :2]]), vehicle.implement_width / 2)
    _mark_standing(grid, first, middles, bars, step, points, is_standing)
    return np.bincount(owner[first[step]], areas * is_standing, len(lines)) / vehicle.width

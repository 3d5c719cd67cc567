"""Orders of a field's tracks that a driver can keep in mind."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..solver.cost_table import FORBIDDEN, CostTable, costs_between
from .cells import Cell


def places_in(pattern: str, count: int, stride: int) -> list[int]:
    """The order in which the pattern works that many lines."""
    if pattern == "adjacent":
        return list(range(count))
    stride = max(stride, 2)
    if pattern == "skip":
        sweeps = [list(range(first, count, stride)) for first in range(stride)]
        return [place for k, sweep in enumerate(sweeps) for place in (sweep[::-1] if k % 2 else sweep)]
    # Up one half of a land and down the other, so that every turn goes the same way round.
    size = 2 * stride + 1
    firsts = list(range(0, max(count - size + 1, 1), size))
    order: list[int] = []
    for first, stop in zip(firsts, [*firsts[1:], count], strict=True):
        half = (stop - first + 1) // 2
        order += [first + k // 2 + half * (k % 2) for k in range(stop - first)]
    return order


def _ways_through(costs: CostTable, cell: Cell, pattern: str) -> list[tuple[np.ndarray, int, int, float]]:
    """From either side, and either end: the tracks, the ends entered first and left last, and the metres between."""
    ways, places = [], places_in(pattern, len(cell.lines), cell.stride)
    for lines in (cell.lines, cell.lines[::-1]):
        tracks = np.array([track for place in places for track in lines[place]])
        ends = 2 * tracks[:, None] + np.arange(2)
        steps = np.minimum(costs_between(costs, ends[:-1, :, None] ^ 1, ends[1:, None, :]), FORBIDDEN).tolist()
        for first in (0, 1):
            side, metres = first, 0.0
            for step in steps:
                metres, side = metres + min(step[side]), int(step[side][1] < step[side][0])
            ways.append((tracks, int(ends[0, first]), int(ends[-1, side]) ^ 1, metres))
    return ways


def in_pattern(costs: CostTable, cells: Sequence[Cell], pattern: str, here: int, is_backwards: bool) -> list[int]:
    """Always the cell that is cheapest next. Backwards, the order is built from its last end `here`."""
    ways = [_ways_through(costs, cell, pattern) for cell in cells]
    first, last, metres = (np.array([[way[k] for way in own] for own in ways]) for k in (1, 2, 3))
    near, far = (last, first) if is_backwards else (first, last)
    extra, waiting, order = metres - metres.min(axis=1, keepdims=True), list(range(len(cells))), []
    while waiting:
        prices = np.minimum(costs_between(costs, here, near[waiting]), FORBIDDEN) + extra[waiting]
        if len(waiting) == 1:
            prices += np.minimum(costs_between(costs, far[waiting], costs.depot), FORBIDDEN)
        place, way = divmod(int(prices.argmin()), prices.shape[1])
        cell = waiting.pop(place)
        order.append(ways[cell][way][0].tolist())
        here = int(far[cell, way])
    return [track for tracks in (order[::-1] if is_backwards else order) for track in tracks]

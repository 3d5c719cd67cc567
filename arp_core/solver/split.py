"""Given the order of the tracks, the best directions and the best places to return to the depot."""

from __future__ import annotations

import math

import numpy as np

from ..support.compiled import kernel
from .cost_table import FORBIDDEN, CostTable, Tours, costs_between

_MOST_STEPS = 3e7
_AMPLE_TOURS = 64
"""Tours beyond this many, and beyond those that hold the work twice over, are left unused."""
_TOUR_FEE = 1e-6
"""Settles a tie in favour of fewer tours."""


def _prices(costs: CostTable, tracks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`home[i, side]` from an end to the depot, and `step[i, side, side]` by where `i` and `i+1` are entered."""
    ends = 2 * tracks[:, None] + np.arange(2)
    home = costs_between(costs, ends, costs.depot)
    step = costs_between(costs, ends[:-1, :, None] ^ 1, ends[1:, None, :])
    return np.minimum(home, FORBIDDEN), np.minimum(step, FORBIDDEN)


@kernel
def _choose_sides(home: np.ndarray, step: np.ndarray, before: np.ndarray, sides: np.ndarray) -> None:
    so_far_0, so_far_1 = home[0, 0], home[0, 1]
    for i in range(len(step)):
        before[i, 0] = so_far_1 + step[i, 1, 0] < so_far_0 + step[i, 0, 0]
        before[i, 1] = so_far_1 + step[i, 1, 1] < so_far_0 + step[i, 0, 1]
        so_far_0, so_far_1 = (
            min(so_far_0 + step[i, 0, 0], so_far_1 + step[i, 1, 0]),
            min(so_far_0 + step[i, 0, 1], so_far_1 + step[i, 1, 1]),
        )
    sides[-1] = so_far_1 + home[-1, 0] < so_far_0 + home[-1, 1]
    for i in range(len(step) - 1, -1, -1):
        sides[i] = before[i, sides[i + 1]]


def directed(costs: CostTable, tracks: np.ndarray) -> np.ndarray:
    """The cheapest tour that works `tracks` in this order."""
    sides = np.empty(len(tracks), np.int64)
    _choose_sides(*_prices(costs, tracks), np.empty((len(tracks), 2), np.int64), sides)
    return 2 * tracks + sides


@kernel
def _cheapest_cuts(
    home: np.ndarray,
    step: np.ndarray,
    load: np.ndarray,
    sizes: np.ndarray,
    after: np.ndarray,
    least: np.ndarray,
    came_from: np.ndarray,
) -> None:
    """`least[j, state]` is the cost of the first `j` tracks; a tour of `sizes[k]` leads to `after[state, k]`."""
    for first in range(len(load)):
        so_far_0, so_far_1, carried, size = home[first, 0], home[first, 1], 0.0, 0
        for last in range(first, len(load)):
            carried += load[last]
            while size < len(sizes) and carried > sizes[size]:
                size += 1
            if size == len(sizes):
                break
            tour = min(so_far_0 + home[last, 1], so_far_1 + home[last, 0]) + _TOUR_FEE
            for state in range(len(after)):
                total, reached = least[first, state] + tour, after[state, size]
                if reached >= 0 and total < least[last + 1, reached]:
                    least[last + 1, reached] = total
                    came_from[last + 1, reached] = first * len(after) + state
            if last < len(step):
                so_far_0, so_far_1 = (
                    min(so_far_0 + step[last, 0, 0], so_far_1 + step[last, 1, 0]),
                    min(so_far_0 + step[last, 0, 1], so_far_1 + step[last, 1, 1]),
                )


def _fleet_states(capacities: np.ndarray, load: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct capacities, smallest first, and the state that a tour needing each one leads to.

    A state counts the tours driven so far of each capacity, and a tour takes the smallest that is left and holds it.
    Where that makes too many states, the capacities are used from the largest down.
    """
    sizes, counts = np.unique(capacities, return_counts=True)
    if counts[-1] >= len(load):
        return sizes[-1:].copy(), np.zeros((1, 1), np.int64)
    ample = max(_AMPLE_TOURS, int(np.searchsorted(np.cumsum(capacities), 2 * load.sum())) + 1)
    if len(capacities) > ample:
        return _fleet_states(capacities[:ample], load)
    tracks_a_tour = len(load) * min(1.0, sizes[-1] / max(load.sum(), 1e-9))
    states = math.prod((counts + 1).tolist())
    if states > _MOST_STEPS / (len(load) * (tracks_a_tour + 10)):
        fits = np.append(capacities, -1.0)[:, None] >= sizes
        return sizes, np.where(fits, np.arange(1, len(fits) + 1)[:, None], -1)
    state = np.arange(states)
    strides = np.cumprod(counts + 1) // (counts + 1)
    after = np.full((states, len(sizes) + 1), -1)
    for k in reversed(range(len(sizes))):
        after[:, k] = np.where(state // strides[k] % (counts[k] + 1) < counts[k], state + strides[k], after[:, k + 1])
    return sizes, after[:, :-1].copy()


def split(costs: CostTable, tracks: np.ndarray, load: np.ndarray, capacities: np.ndarray) -> Tours | None:
    """The cheapest tours that work `tracks` in this order, or None if the capacities allow none."""
    load = np.asarray(load[tracks], float)
    sizes, after = _fleet_states(capacities, load)
    least = np.full((len(tracks) + 1, len(after)), np.inf)
    least[0, 0] = 0
    came_from = np.zeros(least.shape, np.int64)
    _cheapest_cuts(*_prices(costs, tracks), load, sizes, after, least, came_from)
    stop, state = len(tracks), int(np.argmin(least[-1]))
    if np.isinf(least[stop, state]):
        return None
    tours = []
    while stop:
        start, state = divmod(int(came_from[stop, state]), len(after))
        tours.append(directed(costs, tracks[start:stop]))
        stop = start
    return tours[::-1]

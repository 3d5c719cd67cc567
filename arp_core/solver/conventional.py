"""Driving without a planner: track after track, field after field, and back to the depot when full."""

from __future__ import annotations

import numpy as np

from .cost_table import CostTable, Tours, costs_between, non_working_m
from .fleet import tour_capacities
from .problem import Problem, Solution
from .split import directed, split


def conventional_order(problem: Problem, costs: CostTable) -> np.ndarray:
    """Each field's tracks by stage and number, and always the nearest field next."""
    tracks = np.lexsort((problem.stage, problem.field))
    fields = np.split(tracks, np.flatnonzero(np.diff(problem.field[tracks])) + 1)
    if len(fields) == 1:
        return tracks
    starts = 2 * np.array([field[0] for field in fields])[:, None, None] + np.arange(2)
    waiting, here, order = list(range(len(fields))), costs.depot, []
    while waiting:
        away = costs_between(costs, here + np.arange(2)[:, None], starts[waiting]).min(axis=(1, 2))
        order.append(fields[waiting.pop(int(np.argmin(away)))])
        here = 2 * order[-1][-1]
    return np.concatenate(order)


def conventional_tours(problem: Problem, costs: CostTable) -> Tours:
    """The largest machines go first. If the allowed trips run out, the largest goes again."""
    tracks = conventional_order(problem, costs)
    capacities = tour_capacities(problem)
    carried = np.concatenate([[0], np.cumsum(problem.load[tracks])])
    tours: Tours = []
    start = trip = 0
    while start < len(tracks):
        capacity = capacities[trip if trip < len(capacities) else 0]
        stop = int(np.searchsorted(carried, carried[start] + capacity, side="right")) - 1
        stop = max(stop, start + (trip >= len(capacities)))
        if stop > start:
            tours += _drivable(problem, costs, tracks[start:stop])
        start, trip = stop, trip + 1
    return tours


def _drivable(problem: Problem, costs: CostTable, tracks: np.ndarray) -> Tours:
    """One tour, unless two of the tracks connect only by way of the depot."""
    whole = [directed(costs, tracks)]
    if np.isfinite(non_working_m(costs, whole)):
        return whole
    return split(costs, tracks, problem.load, np.full(len(tracks), np.inf)) or whole


def signed(tours: Tours) -> tuple[tuple[int, ...], ...]:
    """Tours as `Solution` states them."""
    return tuple(tuple((((tour >> 1) + 1) * (1 - 2 * (tour & 1))).tolist()) for tour in tours)


def unsigned(solution: Solution) -> Tours:
    """The reverse of `signed`."""
    return [2 * np.abs(tour) - 2 + (tour < 0) for tour in map(np.array, solution.tours)]

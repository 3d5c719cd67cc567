"""What a day costs when its tours hang together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...support.compiled import kernel
from ..cost_table import CostTable, costs_between, gates_between, links
from ..problem import Costs, Problem


def with_a_hub(problem: Problem) -> Problem:
    """As if all stations were one depot, and every machine set out from it. Any search can make loads of that."""
    between, by_station = problem.costs.between.copy(), problem.costs.by_station
    if by_station is not None:
        between[0, :] = between[:, 0] = by_station.diagonal() / 2
    return replace(problem, costs=Costs(problem.costs.blocks, between), starts=())


def with_a_stop(problem: Problem, costs: CostTable) -> CostTable:
    """Its `gates_between` is the way from one end to another with a stop to unload."""
    by_station = problem.costs.by_station
    by_depot = np.add.outer(costs.between[:, 0], costs.between[0])
    return costs._replace(between=by_depot if by_station is None else np.array(by_station, np.float64, order="C"))


def first_ends(problem: Problem, costs: CostTable) -> np.ndarray:
    """The end that each machine sets out from."""
    ends = np.full(len(problem.capacity), costs.depot)
    ends[[start.machine for start in problem.starts]] = costs.depot + 2 + 2 * np.arange(len(problem.starts))
    return ends


@kernel
def _fill_by_gates(costs: CostTable, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = gates_between(costs, a[i], b[i])[0]


def idle_drives(
    problem: Problem, costs: CostTable, tours: Sequence[np.ndarray], machines: Sequence[int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each: the ends that it leaves and enters at, its metres, and whether it has a stop to unload."""
    if not problem.is_relayed:
        left, entered = links(costs, tours)
        return left, entered, costs_between(costs, left, entered), np.zeros(len(left), bool)
    aboard = {start.machine: start.load for start in problem.starts}
    drives: list[tuple[int, int, bool]] = []
    for machine, here in enumerate(first_ends(problem, costs).tolist()):
        for k, tour in enumerate(tour for tour, own in zip(tours, machines, strict=True) if own == machine):
            stops = bool(k or aboard.get(machine, 0) + problem.load[tour >> 1].sum() > problem.capacity[machine] + 1e-6)
            for entry in tour.tolist():
                drives.append((here, entry, stops))
                here, stops = entry ^ 1, False
        drives.append((here, costs.depot, False))
    left, entered, has_stop = map(np.array, zip(*drives, strict=True))
    metres, by_station = costs_between(costs, left, entered), np.empty(has_stop.sum())
    _fill_by_gates(with_a_stop(problem, costs), left[has_stop], entered[has_stop], by_station)
    metres[has_stop] = by_station
    return left, entered, metres, has_stop

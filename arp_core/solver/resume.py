"""Mends what is left of a former day, which is far quicker than a search from the beginning."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .annealing.polish import polish
from .budget import Budget
from .cost_table import CostTable, non_working_m
from .fleet import LOAD_SLACK, spread, tour_capacities
from .problem import Problem
from .relay.search import Shifts
from .split import directed, split


def mended(
    problem: Problem, costs: CostTable, former: Shifts, objective: str, budget: Budget, seed: int
) -> Shifts | None:
    """The same tours, each turned to suit its gaps; or the same order in new loads, if that drives less.

    None if they no longer fit the fleet.
    """
    tours: list[np.ndarray] = []
    machines: list[int] = []
    for tour, machine in zip(*former, strict=True):
        own: list[np.ndarray] | None = [directed(costs, tour >> 1)]
        if problem.load[tour >> 1].sum() > (capacity := problem.capacity[machine] + LOAD_SLACK):
            own = split(costs, tour >> 1, problem.load, np.full(len(tour), capacity))
        if own is None:
            return None
        tours, machines = tours + own, machines + [machine] * len(own)
    if max(Counter(machines).values()) > (problem.trips or len(tours)):
        return None
    day = Shifts(tours, machines)
    # Fewer loads would undo the shares by which several machines finish together.
    are_alike = objective == "distance" and len(set(problem.capacity.tolist())) == 1
    if tours[1:] and (are_alike or len(set(machines)) == 1):
        anew = split(costs, np.concatenate(tours) >> 1, problem.load, tour_capacities(problem))
        if anew and len(anew) < len(tours) and non_working_m(costs, anew) < non_working_m(costs, tours):
            day = Shifts(anew, spread(problem, anew))
    polished = polish(problem, costs, day.tours, budget, np.random.default_rng(seed))
    return Shifts(polished, day.machines) if np.isfinite(non_working_m(costs, polished)) else None

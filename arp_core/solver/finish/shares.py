"""Restates a job so that its shortest plan is also a quick one that keeps every machine busy."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cost_table import CostTable, costs_between
from ..problem import Costs, Problem, Timing

_SLACK = 1.02
_BISECTIONS = 50


def in_time(problem: Problem, timing: Timing) -> Problem:
    """Roads and unloading are priced as the metres of turning that take as long."""
    between = problem.costs.between * (timing.turn_m_per_s / timing.road_m_per_s)
    between[0, 1:] += timing.unload_s * timing.turn_m_per_s / 2
    between[1:, 0] = between[0, 1:]
    return replace(problem, costs=Costs(problem.costs.blocks, between))


def fair_tours(problem: Problem, costs: CostTable, timing: Timing) -> tuple[np.ndarray, np.ndarray]:
    """The machine and capacity of each tour, largest first, for a day that all machines end at about the same time."""
    total = float(problem.load.sum())
    if not total:
        return np.zeros(1, int), np.full(1, np.inf)
    capacity = np.clip(problem.capacity, 1e-9, total)
    trips = min(problem.trips or len(problem.load), len(problem.load))
    home = costs_between(costs, np.arange(costs.depot), costs.depot)
    between_tours_s = timing.unload_s + 2 * float(np.mean(home[np.isfinite(home)])) / timing.road_m_per_s
    load_per_s = total / max(problem.length.sum() / timing.work_m_per_s, 1e-9)
    cycle_s = capacity / load_per_s + between_tours_s

    def tours_by(finish_s: float) -> tuple[np.ndarray, np.ndarray]:
        """Each machine's number of full tours, and the load of one more."""
        full = np.minimum((finish_s + between_tours_s) // cycle_s, trips)
        return full.astype(int), np.maximum(finish_s - full * cycle_s, 0) * load_per_s * (full < trips)

    # A full tour leaves about half a track's room unused.
    usable = np.where(capacity < problem.load.min(), 0, np.maximum(capacity - problem.load.mean() / 2, capacity / 2))
    early, late = 0.0, float(cycle_s.max()) * trips
    for _ in range(_BISECTIONS):
        middle = (early + late) / 2
        full, rest = tours_by(middle)
        early, late = (early, middle) if ((full + rest / capacity) * usable).sum() >= _SLACK * total else (middle, late)
    full, rest = tours_by(late)
    last = np.flatnonzero(rest > 0)
    machines = np.append(np.repeat(np.arange(len(capacity)), full), last)
    held = np.append(np.repeat(capacity, full), np.maximum(rest[last] + problem.load.mean() / 2, problem.load.max()))
    held = np.minimum(held, capacity[machines])
    largest_first = np.argsort(-held, kind="stable")
    return machines[largest_first], held[largest_first]

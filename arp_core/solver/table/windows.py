"""Cutting a large plan into parts that can be searched apart, and side by side.

Each part is a window on the tracks in an order that keeps the stages, so no change within it can break that order.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..cost_table import FORBIDDEN, CostTable, Tours, costs_between
from ..fleet import tour_loads
from ..problem import Problem
from ..stages import Precedence
from .link_table import Part


def windows(problem: Problem, costs: CostTable, plan: Part, size: int, rng: np.random.Generator) -> list[Part]:
    """Parts of about `size` bundles: tours that work near each other, or stretches of a long tour."""
    tours = plan.tours
    bounds = np.cumsum([0, *map(len, tours)])
    glued = np.zeros(bounds[-1], bool) if plan.glued is None else plan.glued
    glue = [glued[start:stop] for start, stop in pairwise(bounds)]
    bundles = np.array([len(tour) - np.count_nonzero(tour[1:]) for tour in glue])
    held = np.empty(len(tours))
    held[np.argsort(-tour_loads(problem, tours), kind="stable")] = plan.capacities[: len(tours)]
    unused = plan.capacities[len(tours) :]

    parts = []
    for group in _groups(problem, costs, tours, bundles, size, rng):
        if len(group) == 1 and bundles[group[0]] > 2 * size:
            parts += _stretches(problem, costs, tours[group[0]], glue[group[0]], size, rng)
        else:
            capacities = np.sort(np.append(held[group], unused[:1]))[::-1]
            unused = unused[1:]
            parts.append(Part([tours[i] for i in group], capacities, glued=np.concatenate([glue[i] for i in group])))
    return parts


def _groups(
    problem: Problem, costs: CostTable, tours: Tours, bundles: np.ndarray, size: int, rng: np.random.Generator
) -> list[list[int]]:
    precedence = Precedence(problem, tours)
    entries = np.concatenate(tours)
    starts = np.cumsum([0, *map(len, tours[:-1])])
    groups = []
    while len(ready := precedence.ready()):
        group = [int(rng.choice(ready))]
        precedence.take(group[0])
        away = np.full(len(tours), np.inf)
        while len(ready := precedence.ready()) and bundles[group].sum() < (size if len(group) > 1 else 2 * size):
            spot = rng.choice(tours[group[-1]])
            away = np.minimum(away, np.minimum.reduceat(costs_between(costs, spot, entries), starts))
            nearest = int(ready[np.argmin(away[ready] * rng.lognormal(0, 0.5, len(ready)))])
            if bundles[nearest] > 2 * size:
                break
            group.append(nearest)
            precedence.take(nearest)
        groups.append(group)
    return groups


def _stretches(
    problem: Problem, costs: CostTable, tour: np.ndarray, glued: np.ndarray, size: int, rng: np.random.Generator
) -> list[Part]:
    """Cut where the tour changes field, if it does so soon enough."""
    bundle_starts = np.flatnonzero(np.append(True, ~glued[1:]))
    changes = np.flatnonzero(np.diff(problem.field[tour[bundle_starts] >> 1])) + 1
    cuts = [0]
    while len(bundle_starts) - cuts[-1] > 1.5 * size:
        wanted = cuts[-1] + int(size * rng.uniform(0.5, 1.2)) + 1
        soon = changes[(changes >= wanted) & (changes < cuts[-1] + 3 * size)]
        cuts.append(int(soon[0]) if len(soon) else wanted)
    return _cut(costs, tour, bundle_starts[cuts], glued)


def visits(problem: Problem, costs: CostTable, tour: np.ndarray, size: int) -> list[Part]:
    """A tour's stretches in one field each, and of `size` tracks at most."""
    changes = np.flatnonzero(np.diff(problem.field[tour >> 1])) + 1
    return _cut(costs, tour, np.union1d(changes, np.arange(0, len(tour), size)), np.zeros(len(tour), bool))


def _cut(costs: CostTable, tour: np.ndarray, starts: np.ndarray, glued: np.ndarray) -> list[Part]:
    entered = [costs.depot, *tour.tolist(), costs.depot]
    return [
        Part([tour[start:stop]], np.full(1, np.inf), (entered[start] ^ 1, entered[stop + 1]), glued[start:stop])
        for start, stop in pairwise([*starts, len(tour)])
    ]


def _stretch_m(costs: CostTable, left: int, stretch: np.ndarray, entered: int) -> float:
    """The cost of driving a stretch after leaving at `left`, up to entering at `entered`."""
    return float(
        np.minimum(costs_between(costs, np.append(left, stretch ^ 1), np.append(stretch, entered)), FORBIDDEN).sum()
    )


def rejoin(costs: CostTable, parts: list[Part], results: list[Tours]) -> Tours:
    """The plan with each part's result in its place. A stretch's result must still pay after the change before it."""
    tours: Tours = []
    for part, result in zip(parts, results, strict=True):
        if part.between is None:
            tours += result
            continue
        left, entered = part.between
        continues = left < costs.depot
        if continues:
            left = tours[-1][-1] ^ 1
        stretch = min(result[0], part.tours[0], key=lambda way: _stretch_m(costs, left, way, entered))
        tours.append(np.append(tours.pop(), stretch) if continues else stretch)
    return tours

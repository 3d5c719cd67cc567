"""ENDA from start to finish: a small job as one population, a large one in windows that each have their own."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...support.monitor import Monitor
from ..budget import Allowance, Budget
from ..cost_table import CostTable, Tours
from ..fleet import tour_capacities
from ..problem import Problem
from ..start import first_tours
from .link_table import Part
from .population import Individual, Population, Setting, typical_turn_m
from .recipe import Recipe, recipe_for
from .windows import rejoin, visits, windows

Breeding = Callable[..., Individual]
"""A method of `Population` that takes `rng` and `allowance`."""

_OUTLINE_BUNDLES = 400
_OUTLINES = 2
_MOST_FOUNDERS = 32
_MOST_CHILDREN = 8
_TRIALS_PER_S = 4e6
"""Roughly, on one core. It only shapes a search that has a time limit."""
_TRIALS_FOR_ONE_RUN = 200_000
"""Up to this, setting up a population's tables would take as long as searching them."""
_POLISH_TRIALS_PER_TRACK = 2000
_POLISH_AFTER_STOP_S = 0.15


class _Search:
    def __init__(self, setting: Setting, budget: Budget, trials: float, rng: np.random.Generator) -> None:
        self.setting, self.budget, self.trials, self.rng = setting, budget, trials, rng

    def _generation(self, populations: list[Population], share: float, breedings: Sequence[Breeding]) -> None:
        runs = [
            (population.tracks, partial(self._breed, breeding, population, int(self.rng.integers(1 << 62))))
            for population in populations
            for breeding in breedings
        ]
        children, size = self.budget.spend(share, self.trials, runs), len(breedings)
        for number, population in enumerate(populations):
            population.admit(children[number * size : (number + 1) * size], size)

    @staticmethod
    def _breed(breeding: Breeding, population: Population, seed: int, allowance: Allowance) -> Individual:
        if allowance.budget.is_over():
            return population.members[0]
        return breeding(population, rng=np.random.default_rng(seed), allowance=allowance)

    def breed(self, parts: list[Part], share: float, founders: Sequence[Breeding], generations: int = 0) -> Tours:
        """The plan with the best of each part's population in its place."""
        populations = [Population(self.setting, part) for part in parts]
        first = self.setting.recipe.founders_share if generations else 1.0
        self._generation(populations, share * first, founders)
        for _ in range(generations):
            children = [Population.child] * min(len(founders), _MOST_CHILDREN)
            self._generation(populations, share * (1 - first) / generations, children)
        return rejoin(self.setting.costs, parts, [population.members[0].tours for population in populations])

    def in_windows(self, tours: Tours, capacities: np.ndarray) -> Tours:
        problem, costs, recipe = self.setting.problem, self.setting.costs, self.setting.recipe
        has_choices = len(tours) > 1 or np.ptp(problem.field) > 0  # of which tour works which field, and when
        outline_share = recipe.outline_share * has_choices
        if outline_share:
            glued = self.rng.random(len(problem.load)) > 1 / recipe.tracks_per_bundle
            parts = windows(problem, costs, Part(tours, capacities, glued=glued), _OUTLINE_BUNDLES, self.rng)
            tours = self.breed(parts, outline_share, [Population.outline] * _OUTLINES)
        epochs = math.ceil(recipe.epochs * math.sqrt(self.budget.in_defaults(self.trials / _TRIALS_PER_S)))
        share = (1 - outline_share) / epochs
        for _ in range(epochs):
            if not self.budget.is_over():
                parts = windows(problem, costs, Part(tours, capacities), recipe.window_tracks, self.rng)
                tours = self.breed(parts, share, _founders(recipe.window_heats))
        return tours


def _founders(heats: Sequence[float]) -> list[Breeding]:
    return [partial(Population.founder, heat=heat) for heat in heats]


def enda(problem: Problem, costs: CostTable, budget: Budget, seed: int, **changes: Any) -> Tours:
    """`changes` are to the `Recipe`."""
    tours = _evolve(problem, costs, budget, seed, changes)
    if budget.monitor.stop.is_set():  # A search that is stopped while hot has little better than its start.
        last_moment = Budget(_POLISH_AFTER_STOP_S, budget.threads, 1.0, Monitor())
        tours = polish(problem, costs, tours, last_moment, np.random.default_rng(seed))
    return tours


def _evolve(problem: Problem, costs: CostTable, budget: Budget, seed: int, changes: dict[str, Any]) -> Tours:
    tracks, capacities = len(problem.load), tour_capacities(problem)
    tours = first_tours(problem, costs, capacities, changes.get("optimal_split", True))
    fills_up = bool(problem.load.sum() > capacities[0])
    recipe = replace(recipe_for(tracks, fills_up), **changes)
    trials = tracks * min(recipe.trials_per_track, recipe.trials_per_pair * tracks)
    setting = Setting(problem, costs, recipe, typical_turn_m(costs, tours))
    search = _Search(setting, budget, trials, np.random.default_rng(seed))
    if tracks > recipe.most_whole_tracks:
        return search.in_windows(tours, capacities)
    if trials * budget.effort <= _TRIALS_FOR_ONE_RUN and not fills_up:
        return search.breed([Part(tours, capacities)], 1.0, _founders(recipe.heats[:2]))
    for_founders = trials * budget.in_defaults(trials / _TRIALS_PER_S) * recipe.founders_share
    founders = min(for_founders / (recipe.founder_trials_per_pair * tracks**2), _MOST_FOUNDERS)
    repeats = max(1, int(founders / len(recipe.heats)))
    if budget.time_limit is not None:  # Only then may the plan depend on the number of threads.
        repeats = max(repeats, math.ceil(budget.threads / len(recipe.heats)))
    return search.breed([Part(tours, capacities)], 1.0, _founders(recipe.heats * repeats), recipe.generations)


def polish(
    problem: Problem, costs: CostTable, tours: Tours, budget: Budget, rng: np.random.Generator, start: int | None = None
) -> Tours:
    """Shorten each visit to a field, and leave alone which tour works what, and in which order of fields.

    The tours set out from the end `start`, if not from the depot.
    """
    setting = Setting(problem, costs, Recipe(), typical_turn_m(costs, tours))
    search = _Search(setting, budget, _POLISH_TRIALS_PER_TRACK * sum(map(len, tours)), rng)
    parts = [part for tour in tours for part in visits(problem, costs, tour, setting.recipe.most_whole_tracks, start)]
    return search.breed(parts, 1.0, [Population.polished])

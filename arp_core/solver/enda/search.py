"""ENDA from start to finish: one population for the whole job, and for a large one further populations in windows."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ...support.compiled import is_cached
from ...support.monitor import Monitor
from ..annealing.polish import polish
from ..budget import Budget
from ..conventional import conventional_order
from ..cost_table import CostTable, Tours, cost_table, costs_between
from ..fleet import tour_capacities
from ..problem import Problem
from ..problem_file import smallest_problem
from ..split import split
from ..start import first_tours
from ..table.link_table import Part
from ..table.scale import typical_road_m, typical_turn_m
from ..table.windows import rejoin, windows
from .generation import breed
from .population import STEPS_PER_S, Setting, evolved
from .recipe import Recipe

_POLISH_AFTER_STOP_S = 0.15
_SPARE_TOURS = 2
_MOST_TRACKS_A_BUNDLE = 8
_BUNDLES_SLACK = 1.1
_SAMPLED_ENDS = 100


def enda(problem: Problem, costs: CostTable, budget: Budget, seed: int, **changes: Any) -> Tours:
    """`changes` are to the `Recipe`."""
    tours = _Search(problem, costs, budget, seed, Recipe(**changes)).run()
    if budget.monitor.stop.is_set():  # A search that is stopped early has little better than its start.
        last_moment = Budget(_POLISH_AFTER_STOP_S, budget.threads, 1.0, Monitor())
        tours = polish(problem, costs, tours, last_moment, np.random.default_rng(seed))
    return tours


def needs_compiling() -> bool:
    return not is_cached(breed)


def compile_kernels() -> None:
    """Or load them."""
    problem = smallest_problem()
    enda(problem, cost_table(problem), Budget(None, 1, 0.01, Monitor()), 0)


def _depot_is_a_shortcut(costs: CostTable) -> bool:
    """Between some two ends. Only then can a second tour pay where one would hold all the work."""
    ends = np.arange(0, costs.depot, costs.depot // _SAMPLED_ENDS | 1)
    home, is_pair = costs_between(costs, ends, costs.depot), ends[:, None] >> 1 != ends >> 1
    return bool((is_pair & (home[:, None] + home < costs_between(costs, ends[:, None], ends) - 1e-3)).any())


class _Search:
    def __init__(self, problem: Problem, costs: CostTable, budget: Budget, seed: int, recipe: Recipe) -> None:
        self.tracks, self.capacities = len(problem.load), tour_capacities(problem)
        self.tours = first_tours(problem, costs, self.capacities)
        if recipe.optimal_split and problem.trips is None and len(self.tours) > 1:
            self.tours = split(costs, conventional_order(problem, costs), problem.load, self.capacities) or self.tours
        if len(self.tours) == 1 < len(self.capacities) and not _depot_is_a_shortcut(costs):
            self.capacities = self.capacities[:1]
        self.setting = Setting(problem, costs, recipe, typical_turn_m(costs, self.tours), typical_road_m(costs))
        self.is_shared = len(self.tours) > 1
        per_track = min(recipe.breeding(self.is_shared).steps_per_track, recipe.steps_per_pair * self.tracks)
        self.steps = max(recipe.least_steps, per_track * self.tracks)
        self.budget, self.rng = budget, np.random.default_rng(seed)

    def _breed(self, parts: list[Part], share: float) -> None:
        run = partial(evolved, self.setting)
        threads, seeds = max(1, self.budget.threads // len(parts)), self.rng.integers(1 << 62, size=len(parts)).tolist()
        runs = [(part.tracks, partial(run, part, threads, seed)) for part, seed in zip(parts, seeds, strict=True)]
        self.tours = rejoin(self.setting.costs, parts, self.budget.spend(share, self.steps, runs))

    def _windows(self, size: int, glued: np.ndarray | None = None) -> list[Part]:
        plan = Part(self.tours, self.capacities, glued=glued)
        return windows(self.setting.problem, self.setting.costs, plan, size, self.rng)

    def _whole(self) -> list[Part]:
        """If it is too large for that, in bundles; and if need be in windows of those."""
        problem, most = self.setting.problem, self.setting.recipe.most_bundles
        tracks = np.concatenate(self.tours) >> 1
        glued = ~np.diff([problem.field[tracks], problem.stage[tracks]], prepend=-1).any(axis=0)
        cuts_left = most - (self.tracks - glued.sum())
        glued &= self.rng.random(self.tracks) > max(cuts_left / max(glued.sum(), 1), 1 / _MOST_TRACKS_A_BUNDLE)
        if self.tracks - glued.sum() > _BUNDLES_SLACK * most:
            return self._windows(most // 2, glued)
        # Fields that lie apart may each be worth a tour, however little of it they fill.
        tours = np.clip(len(np.unique(problem.field)), len(self.tours), 2 * len(self.tours)) + _SPARE_TOURS
        return [Part(self.tours, self.capacities[:tours], glued=glued)]

    def run(self) -> Tours:
        recipe, budget, breeding = self.setting.recipe, self.budget, self.setting.recipe.breeding(self.is_shared)
        if self.tracks <= breeding.most_without_windows:
            self._breed(self._whole(), 1.0)
            return self.tours
        defaults = min(budget.effort, max(budget.seconds_left(), 1e-3) * budget.threads * STEPS_PER_S / self.steps)
        # In one field with one tour, there is no choice of which tour works which field, and when.
        has_choices = self.is_shared or np.ptp(self.setting.problem.field) > 0
        if outline_share := recipe.outline_share * has_choices:
            self._breed(self._whole(), outline_share)
        epochs = math.ceil(recipe.epochs * math.sqrt(defaults))
        for _ in range(epochs):
            if not budget.is_over():
                self._breed(self._windows(breeding.window_tracks), (1 - outline_share) / epochs)
        return self.tours

"""A population of plans for one part of the job, from its founders to its last generation."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..budget import Allowance
from ..cost_table import CostTable, Tours
from ..problem import Problem
from ..table.link_table import Bundles, LinkTable, Part
from .generation import BreedingRules, blank_bench, breed, steps_of_a_round
from .offspring import MOST_MEMBERS, blank_offspring, succeed
from .recipe import Cooling, Recipe

Share = TypeVar("Share", float, np.ndarray)
Spend = Callable[[float], float]
"""As from `Allowance.meter`."""

STEPS_PER_S = 3e7
"""Roughly, on one core. It only sizes the population of a search that has a time limit."""
_FEWEST_MEMBERS = 4
_FOUNDING_LOTS = 8
_MOST_FOUNDING_SHARE = 0.7
"""On a computer that is slower than expected, the rest of the founders are left out."""
_MOST_FOUNDING_ROUNDS = 3000
"""A stop has to wait for them."""
_ROAD_SHARE = 0.1
"""Moving work between tours changes the drives to the depot. So a fleet's scale is at least this share of one."""
_IDLE_GENERATIONS = 8
_LEAST_ROOM = 0.6
"""A further population needs this share of what the last one took."""
_STEPS_IN_PYTHON = 2000
"""What a generation takes outside the kernels."""


@dataclass(frozen=True)
class Setting:
    """What all the populations of one search share."""

    problem: Problem
    costs: CostTable
    recipe: Recipe
    turn_m: float
    road_m: float


def _between(first: float, last: float, done: Share) -> Share:
    return first * (last / first) ** done


class _Population:
    def __init__(self, setting: Setting, table: LinkTable, size: float, threads: int, rng: np.random.Generator) -> None:
        recipe, is_shared = setting.recipe, len(table.tours) > 1
        self.recipe, self.breeding, self.rng = recipe, recipe.breeding(is_shared), rng
        self.ends, self.tours = len(table.ends), len(table.tours)
        self.size = int(min(max(size, _FEWEST_MEMBERS), MOST_MEMBERS))
        self.rules = BreedingRules(
            scale_m=max(setting.turn_m, _ROAD_SHARE * setting.road_m * is_shared),
            children=self.breeding.children,
            keeps_variety=self.breeding.keeps_variety,
            orders_fields=recipe.orders_fields and not is_shared and bool(table.ends["field"].max() > 0),
        )
        self.offspring = blank_offspring(table, self.size, recipe.strictness, rng)
        self.penalty_unit = self.rules.scale_m / max(table.ends["load"][: table.depot].mean(), 1e-9)
        self.penalty = self.penalty_unit * recipe.penalties[0]
        long_m = recipe.long_link * setting.turn_m
        self.benches = [blank_bench(table, recipe.most_cuts, long_m) for _ in range(min(threads, self.size))]
        self.pool = ThreadPoolExecutor(len(self.benches))
        self.members = np.zeros(0, np.int64)

    def _temperatures(self, cooling: Cooling, rounds: int) -> np.ndarray:
        return self.rules.scale_m * _between(*cooling, np.arange(rounds) / max(rounds - 1, 1))

    def _generation(self, members: np.ndarray, mates: np.ndarray, temperatures: np.ndarray) -> tuple[int, bool]:
        """Returns the steps that it took, and whether any member changed."""
        lanes = len(self.benches)

        def work(lane: int) -> int:
            own, own_mates = members[lane::lanes].copy(), mates[lane::lanes].copy()
            return breed(self.benches[lane], self.offspring, self.rules, own, own_mates, temperatures, self.penalty)

        others = [self.pool.submit(work, lane) for lane in range(1, lanes)]
        steps = _STEPS_IN_PYTHON + work(0) + sum(other.result() for other in others)
        return steps, succeed(self.offspring, members) > 0

    def found(self, so_far: np.ndarray, steps: float, spend: Spend) -> float:
        """The first founder is the plan `so_far`. Returns how far on the run then is."""
        rounds = self.breeding.founding_share * steps / self.size / steps_of_a_round(self.ends, self.tours)
        temperatures = self._temperatures(self.recipe.founding, int(min(rounds, _MOST_FOUNDING_ROUNDS)))
        self.offspring.successors[0], lot, done = so_far, max(self.size // _FOUNDING_LOTS, _FEWEST_MEMBERS), 0.0
        while len(self.members) < self.size and done < _MOST_FOUNDING_SHARE:
            founders = np.arange(len(self.members), min(len(self.members) + lot, self.size))
            self.members = np.append(self.members, founders)
            done = spend(self._generation(founders, founders, temperatures)[0])
        return done

    def ranked(self) -> np.ndarray:
        scores = self.offspring.scores[self.members]
        return np.argsort(scores["metres"] + self.penalty * scores["overload"], kind="stable")

    def best(self) -> np.ndarray:
        scores = self.offspring.scores[self.members]
        return self.offspring.records[np.lexsort((scores["record_m"], scores["record_overload"]))[0]]

    def evolve(self, done: float, spend: Spend) -> float:
        """Until the run is over or nothing changes. Ever fewer of the best breed, but all can be mates."""
        temperatures = self._temperatures(
            self.recipe.cooling, math.ceil(self.breeding.rounds_per_bundle * self.ends / 2)
        )
        (start, last_share), breeders, idle = self.breeding.narrowing, self.members, 0.0
        while done < 1 and idle < _IDLE_GENERATIONS:
            count = max(1, round(self.size * last_share ** (max(done - start, 0) / (1 - start))))
            self.penalty = self.penalty_unit * _between(*self.recipe.penalties, done)
            if count < len(self.members):
                breeders = self.ranked()[:count]
            steps, has_changed = self._generation(
                breeders, self.rng.permutation(self.members)[: len(breeders)], temperatures
            )
            done, idle = (
                spend(steps),
                0.0 if has_changed or len(temperatures) else idle + len(breeders) / len(self.members),
            )
        return done


def evolved(setting: Setting, part: Part, threads: int, seed: int, allowance: Allowance) -> Tours:
    """The best plan for the part, which is at least as good as the one that it has."""
    if allowance.budget.is_over():
        return part.tours
    spend, bundles, rng = allowance.meter(), Bundles(setting.problem, setting.costs, part), np.random.default_rng(seed)
    table, steps = bundles.table, min(allowance.steps, allowance.seconds * STEPS_PER_S * threads)
    breeding = setting.recipe.breeding(len(table.tours) > 1)
    size = breeding.size(table.depot // 2, steps / STEPS_PER_S)
    best, done = table.ends["partner"], 0.0
    while True:
        population = _Population(setting, table, size, threads, rng)
        with population.pool:
            before, done = done, population.evolve(population.found(best, steps, spend), spend)
        best, room = population.best(), (1 - done) / max(done - before, 1e-9)
        if room < _LEAST_ROOM or not setting.recipe.founds_again:
            return [tour for tour in bundles.tours(best) if len(tour)]
        size = population.size * min(0.8 * room, 2)

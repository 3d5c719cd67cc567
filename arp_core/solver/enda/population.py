"""A population of plans for one part of the job, from its founders to its last generation."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..budget import Allowance
from ..cost_table import CostTable, Tours
from ..problem import Problem
from ..table.link_table import Bundles, Part
from .brood import MOST_MEMBERS, blank_brood, succeed
from .generation import Custom, blank_bench, breed
from .recipe import Cooling, Recipe

STEPS_PER_S = 3e7
"""Roughly, on one core. It only sizes the population of a search that has a time limit."""
_FEWEST_MEMBERS = 4
_FOUNDING_LOTS = 8
_MOST_FOUNDING_SHARE = 0.7
"""On a computer that is slower than expected, the rest of the founders are left out."""
_MOST_FOUNDING_ROUNDS = 3000
"""A stop has to wait for them."""
_FIRST_PRICE = 4.0
"""Of an overload of one bundle, in units of the scale."""
_IDLE_GENERATIONS = 8


@dataclass(frozen=True)
class Setting:
    """What all the populations of one search share."""

    problem: Problem
    costs: CostTable
    recipe: Recipe
    turn_m: float
    road_m: float


def _size(recipe: Recipe, bundles: int, is_shared: bool, steps: float) -> int:
    """As many as will have come to agree when the steps run out. The exponents are fitted."""
    tenths = steps / (STEPS_PER_S / 10)
    if is_shared:
        size = recipe.members * (tenths / (bundles / 100) ** 1.5) ** 0.55
    else:
        size = recipe.lone_tour_members * tenths / (bundles / 200) ** 1.3
    return int(min(max(size, _FEWEST_MEMBERS), MOST_MEMBERS))


class _Population:
    def __init__(self, setting: Setting, bundles: Bundles, steps: float, threads: int, seed: int) -> None:
        recipe, table = setting.recipe, bundles.table
        self.recipe, self.rng = recipe, np.random.default_rng(seed)
        self.count, self.is_shared = table.depot // 2, len(table.tours) > 1
        self.size = _size(recipe, self.count, self.is_shared, steps)
        self.founding_steps = recipe.founding_share * steps / self.size
        self.custom = Custom(
            # Moving work between tours changes the drives to the depot, which can dwarf the turns.
            scale_m=max(setting.turn_m, setting.road_m / 10 * self.is_shared),
            children=recipe.children,
            keeps_variety=recipe.keeps_variety,
            mends_children=recipe.mends_children and self.is_shared,
            orders_fields=recipe.orders_fields and not self.is_shared and bool(table.ends["field"].max() > 0),
        )
        price = _FIRST_PRICE * self.custom.scale_m / max(table.ends["load"][: table.depot].mean(), 1e-9)
        self.brood = blank_brood(table, self.size, price, self.rng)
        self.brood.heirs[0] = table.ends["partner"]
        self.benches = [blank_bench(table, recipe.most_cuts) for _ in range(min(threads, self.size))]
        self.pool = ThreadPoolExecutor(len(self.benches))
        self.alive = np.zeros(0, np.int64)

    def _heats(self, cooling: Cooling, rounds: int) -> np.ndarray:
        return self.custom.scale_m * np.geomspace(*cooling, rounds * self.is_shared)

    def _generation(self, members: np.ndarray, heats: np.ndarray) -> tuple[int, bool]:
        """Each member's mate is the next one. Returns the steps that it took, and whether any member changed."""
        mates, lanes = np.append(members[1:], members[0]), len(self.benches)

        def work(lane: int) -> int:
            bench = self.benches[lane]
            bench.descent.state["steps"] = 0
            breed(bench, self.brood, self.custom, members[lane::lanes].copy(), mates[lane::lanes].copy(), heats)
            return int(bench.descent.state["steps"][0])

        others = [self.pool.submit(work, lane) for lane in range(1, lanes)]
        return work(0) + sum(other.result() for other in others), succeed(self.brood, members) > 0

    def found(self, spend: Callable[[float], float]) -> float:
        rounds = min(int(self.founding_steps / (200 + 2 * self.count)), _MOST_FOUNDING_ROUNDS)
        heats, lot, done = self._heats(self.recipe.founding, rounds), max(self.size // _FOUNDING_LOTS, 4), 0.0
        while len(self.alive) < self.size and done < _MOST_FOUNDING_SHARE:
            founders = np.arange(len(self.alive), min(len(self.alive) + lot, self.size))
            self.alive, done = np.append(self.alive, founders), spend(self._generation(founders, heats)[0])
        return done

    def ranked(self) -> np.ndarray:
        scores = self.brood.scores[self.alive]
        return self.alive[np.lexsort((scores["metres"], scores["overload"]))]

    def evolve(self, spend: Callable[[float], float], start: float) -> None:
        recipe, done, idle = self.recipe, start, 0
        heats = self._heats(recipe.cooling, math.ceil(recipe.rounds_per_bundle * self.count))
        last_share = recipe.last_share if self.is_shared else recipe.lone_tour_last_share
        while done < 1 and idle < _IDLE_GENERATIONS:
            size = max(2, round(self.size * last_share ** ((done - start) / (1 - start))))
            if size < len(self.alive):
                self.alive, culled = np.split(self.ranked(), [size])
                self.brood.heirs[culled] = -1
                succeed(self.brood, culled)
            steps, has_changed = self._generation(self.rng.permutation(self.alive), heats)
            done, idle = spend(steps), 0 if has_changed or len(heats) else idle + 1


def evolved(setting: Setting, part: Part, threads: int, seed: int, allowance: Allowance) -> Tours:
    """The best plan for the part, which is at least as good as the one that it has."""
    if allowance.budget.is_over():
        return part.tours
    spend, bundles = allowance.meter(), Bundles(setting.problem, setting.costs, part)
    steps = min(allowance.steps, allowance.seconds * STEPS_PER_S * threads)
    population = _Population(setting, bundles, steps, threads, seed)
    with population.pool:
        population.evolve(spend, population.found(spend))
    return [tour for tour in bundles.tours(population.brood.heirs[population.ranked()[0]]) if len(tour)]

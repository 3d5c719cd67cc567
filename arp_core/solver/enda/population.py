"""A population of plans for one part of the job, and the ways in which it breeds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..budget import Allowance
from ..cost_table import FORBIDDEN, CostTable, Tours, costs_between, links
from ..fleet import overload, tour_loads
from ..problem import Problem
from .anneal import anneal
from .link_table import DEPOT_FEE, Bundles, Part
from .propose import proposer_for
from .recipe import Cooling, Recipe

_NO_TURN_M = 1e-3
_SAMPLED_ENDS = 12
_MOST_OVER_BEST = 2.5
"""Above what a bulb costs over a half circle."""
_FEWEST_BUNDLES = 20
_UNGLUED_SHARE = 0.1
"""Of the links on which two parents agree, those that may change all the same."""
_AGREED_SHARE = 0.6


@dataclass(frozen=True)
class Setting:
    """What all the populations of one search share."""

    problem: Problem
    costs: CostTable
    recipe: Recipe
    turn_m: float


def typical_turn_m(costs: CostTable, tours: Tours) -> float:
    """In these tours. Where a tight headland makes every one of theirs a detour, the ends' best turns set a limit."""
    ends = np.arange(costs.depot)
    sample = ends[:: len(ends) // _SAMPLED_ENDS | 1, None]
    onward = costs_between(costs, sample, ends)
    best = np.where((sample >> 1 != ends >> 1) & (onward > _NO_TURN_M), onward, np.inf).min(axis=1)
    return min(_middle(costs_between(costs, *links(costs, tours)), 1.0), _MOST_OVER_BEST * _middle(best, np.inf))


def _middle(prices: np.ndarray, otherwise: float) -> float:
    prices = np.sort(prices[(prices > _NO_TURN_M) & (prices < FORBIDDEN)])
    return float(prices[len(prices) // 2]) if len(prices) else otherwise


@dataclass(frozen=True, order=True)
class Individual:
    overload: float
    length_m: float
    tours: Tours = field(compare=False)


class Population:
    """Breeding changes nothing until the children are admitted, so threads may breed at once."""

    def __init__(self, setting: Setting, part: Part) -> None:
        self.setting, self.part = setting, part
        self.tracks = sum(map(len, part.tours))
        self.members = [self._judge(part.tours)]

    def admit(self, children: list[Individual], size: int) -> None:
        """Elitism: the best of parents and children stay, each length once."""
        best, *others = sorted(children + self.members)
        self.members = [best]
        for one in others:
            if len(self.members) < size and abs(one.length_m - self.members[-1].length_m) > 1e-6:
                self.members.append(one)

    def founder(self, heat: float, rng: np.random.Generator, allowance: Allowance) -> Individual:
        """Settle which tour works what on whole bundles, whose turns survive the heat that this takes. Then refine."""
        recipe, tours = self.setting.recipe, self.members[0].tours
        problem, tracks = self.setting.problem, np.concatenate(tours) >> 1
        fills_up = problem.load[tracks].sum() > self.part.capacities[0]
        if recipe.coarse_share and (fills_up or np.ptp(problem.field[tracks]) > 0):
            glued = rng.random(self.tracks) > max(1 / recipe.tracks_per_bundle, _FEWEST_BUNDLES / self.tracks)
            tours = self._anneal(tours, recipe.coarse, rng, allowance.share(recipe.coarse_share), glued)
            allowance = allowance.share(1 - recipe.coarse_share)
        return self._judge(self._anneal(tours, (heat, recipe.cold), rng, allowance))

    def outline(self, rng: np.random.Generator, allowance: Allowance) -> Individual:
        """A founder's first step alone, on the part's own bundles."""
        tours = self.members[0].tours
        return self._judge(self._anneal(tours, self.setting.recipe.coarse, rng, allowance, self.part.glued))

    def child(self, rng: np.random.Generator, allowance: Allowance) -> Individual:
        """Distribution search: keep the links on which two parents agree, and search among the rest."""
        recipe = self.setting.recipe
        parents = np.sort(rng.permutation(len(self.members))[:2])
        tours = self.members[parents[0]].tours
        guide = np.full(self.setting.costs.depot + 2, -1)
        left, entered = links(self.setting.costs, self.members[parents[-1]].tours)
        guide[left], guide[entered] = entered, left
        entries = np.concatenate(tours)
        agreed = np.append(False, guide[entries[1:]] == entries[:-1] ^ 1) & (rng.random(self.tracks) > _UNGLUED_SHARE)
        tours = self._anneal(tours, recipe.agreed, rng, allowance.share(_AGREED_SHARE), agreed, guide)
        return self.polished(rng, allowance.share(1 - _AGREED_SHARE), tours)

    def polished(self, rng: np.random.Generator, allowance: Allowance, tours: Tours | None = None) -> Individual:
        """Intra-neighbourhood discovery: every link is free, at a heat that changes only turns."""
        cooling = (self.setting.recipe.polish_heat, self.setting.recipe.cold)
        return self._judge(self._anneal(tours or self.members[0].tours, cooling, rng, allowance))

    def _judge(self, tours: Tours) -> Individual:
        problem, costs = self.setting.problem, self.setting.costs
        left, entered = links(costs, tours)
        if self.part.between:
            left[0], entered[-1] = self.part.between
        length_m = np.minimum(costs_between(costs, left, entered), FORBIDDEN).sum() + 2 * DEPOT_FEE * len(tours)
        return Individual(overload(tour_loads(problem, tours), self.part.capacities), float(length_m), tours)

    def _anneal(
        self,
        tours: Tours,
        cooling: Cooling,
        rng: np.random.Generator,
        allowance: Allowance,
        glued: np.ndarray | None = None,
        guide: np.ndarray | None = None,
    ) -> Tours:
        if allowance.budget.is_over():
            return tours
        problem, recipe, turn_m = self.setting.problem, self.setting.recipe, self.setting.turn_m
        with_a_spare = self.part.capacities[: len(tours) + 1]
        part = replace(self.part, tours=tours, capacities=with_a_spare, glued=glued)
        bundles = Bundles(problem, self.setting.costs, part)
        proposer = proposer_for(bundles.table, recipe, turn_m, rng)
        proposer.state["overload_price"] = (
            2 * (cooling[0] + 1) * turn_m / max(bundles.table.tours["load"].sum() / self.tracks, 1e-9)
        )
        if guide is not None and recipe.guided_swaps:
            proposer.guide[: bundles.table.depot] = bundles.partners_as_in(guide)
        # Bundles that are glued make a worse plan at first than the polished one that they came from.
        must_leave = glued is not None and bool(glued.any())
        best = anneal(bundles.table, proposer, cooling[0] * turn_m, cooling[1] * turn_m, allowance, must_leave)
        return [tour for tour in bundles.tours(best) if len(tour)]

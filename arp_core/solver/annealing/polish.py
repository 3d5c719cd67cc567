"""Annealing the turns of a plan that is settled otherwise. It needs no population, so it suits a very short search."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..budget import Allowance, Budget
from ..cost_table import CostTable, Tours
from ..problem import Problem
from ..table.link_table import Bundles, Part
from ..table.scale import typical_turn_m
from ..table.windows import rejoin, visits
from .anneal import anneal
from .propose import proposer_for

_TRIALS_PER_TRACK = 2000
_MOST_TRACKS = 350
_HOT, _COLD = 0.12, 0.03
"""In typical turns."""


def annealed(
    problem: Problem, costs: CostTable, part: Part, turn_m: float, temperature: float, seed: int, allowance: Allowance
) -> Tours:
    """The part is a stretch of one tour. `temperature` is in typical turns."""
    if allowance.budget.is_over():
        return part.tours
    bundles = Bundles(problem, costs, part)
    proposer = proposer_for(bundles.table, turn_m, np.random.default_rng(seed))
    best = anneal(bundles.table, proposer, temperature * turn_m, _COLD * turn_m, allowance)
    return bundles.tours(best)


def polish(problem: Problem, costs: CostTable, tours: Tours, budget: Budget, rng: np.random.Generator) -> Tours:
    """Shorten each visit to a field, and leave alone which tour works what, and in which order of fields."""
    parts = [part for tour in tours for part in visits(problem, costs, tour, _MOST_TRACKS)]
    turn_m = typical_turn_m(costs, tours)
    runs = [
        (part.tracks, partial(annealed, problem, costs, part, turn_m, _HOT, int(rng.integers(1 << 62))))
        for part in parts
    ]
    return rejoin(costs, parts, budget.spend(1.0, _TRIALS_PER_TRACK * sum(map(len, tours)), runs))

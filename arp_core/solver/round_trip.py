"""A quick, fair tour of one field with no depot, by which layouts are compared."""

from __future__ import annotations

import numpy as np

from ..support.monitor import Monitor
from .budget import Budget
from .cost_table import cost_table
from .enda.link_table import Part
from .enda.population import Population, Setting, typical_turn_m
from .enda.recipe import Recipe
from .problem import Block, Costs, Problem

_TRIALS_PER_TRACK = 250
_HEAT = 0.4


def round_trip(metres: np.ndarray) -> np.ndarray:
    """The ends at which the tracks are entered, given the cost between every two ends."""
    tracks = len(metres) // 2
    alternating = 2 * np.arange(tracks) + np.arange(tracks) % 2
    if tracks < 2:
        return alternating
    block, nothing = Block(metres, np.zeros((len(metres), 1)), np.zeros(1, int)), np.zeros(tracks, int)
    problem = Problem(Costs((block,), np.zeros((1, 1))), nothing, nothing, nothing, nothing, np.full(1, np.inf))
    costs = cost_table(problem)
    setting = Setting(problem, costs, Recipe(), typical_turn_m(costs, [alternating]))
    others = Population(setting, Part([alternating[1:]], problem.capacity, between=(1, 0)))
    allowance = Budget(None, 1, 1.0, Monitor()).whole(_TRIALS_PER_TRACK * tracks)
    return np.append(0, others.founder(_HEAT, np.random.default_rng(0), allowance).tours[0])

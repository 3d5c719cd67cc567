"""A quick, fair tour of one field with no depot, by which layouts are compared."""

from __future__ import annotations

import numpy as np

from ..support.monitor import Monitor
from .annealing.polish import annealed
from .budget import Budget
from .cost_table import cost_table
from .problem import Block, Costs, Problem
from .table.link_table import Part
from .table.scale import typical_turn_m

_TRIALS_PER_TRACK = 250
_HOT = 0.4


def round_trip(metres: np.ndarray) -> np.ndarray:
    """The ends at which the tracks are entered, given the cost between every two ends."""
    tracks = len(metres) // 2
    alternating = 2 * np.arange(tracks) + np.arange(tracks) % 2
    if tracks < 2:
        return alternating
    block, nothing = Block(metres, np.zeros((len(metres), 1)), np.zeros(1, int)), np.zeros(tracks, int)
    problem = Problem(Costs((block,), np.zeros((1, 1))), nothing, nothing, nothing, nothing, np.full(1, np.inf))
    costs = cost_table(problem)
    others = Part([alternating[1:]], problem.capacity, between=(1, 0))
    allowance = Budget(None, 1, 1.0, Monitor()).whole(_TRIALS_PER_TRACK * tracks)
    return np.append(0, annealed(problem, costs, others, typical_turn_m(costs, [alternating]), _HOT, 0, allowance)[0])

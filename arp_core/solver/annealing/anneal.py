"""Annealing one tour: take every move that adds less than a random allowance, which shrinks as it cools."""

from __future__ import annotations

import math

import numpy as np

from ...support.compiled import kernel
from ..budget import Allowance
from ..chance import allowance_at
from ..table.exchange import Move, blank_move, make
from ..table.link_table import LinkTable, copy_partners, length_m
from ..table.stage_order import adopt_stages
from .propose import Proposer, list_leaps, propose

_TRIALS_A_SLICE = 50_000


@kernel
def _sweeps(
    table: LinkTable,
    proposer: Proposer,
    move: Move,
    best: np.ndarray,
    best_m: float,
    trials: int,
    temperatures: np.ndarray,
) -> float:
    """Returns the length of the plan that is then in `best`."""
    for temperature in temperatures:
        list_leaps(table, proposer)
        now_m = length_m(table)
        for _ in range(trials):
            tours, added = propose(table, proposer, move, allowance_at(temperature, proposer.random))
            if tours and (not table.stages.shape[2] or adopt_stages(table, move, tours)):
                make(table, move, tours)
                now_m += added
                if now_m < best_m - 1e-7:
                    best_m = now_m
                    copy_partners(table, best)
    return best_m


def anneal(table: LinkTable, proposer: Proposer, hot: float, cold: float, allowance: Allowance) -> np.ndarray:
    """The partners in the best plan that was met."""
    move, best, best_m = blank_move(table), table.ends["partner"].copy(), float(table.ends["link_m"].sum() / 2)
    for trials, before, after in allowance.slices(min(_TRIALS_A_SLICE, allowance.steps)):
        count = math.ceil(trials / (2 * len(table.ends)))
        temperatures = hot * (cold / hot) ** (before + (after - before) / count * np.arange(1, count + 1))
        best_m = _sweeps(table, proposer, move, best, best_m, math.ceil(trials / count), temperatures)
    return best

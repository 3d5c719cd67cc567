"""Annealing a table: take every move that adds less than a random allowance, which shrinks as it cools."""

from __future__ import annotations

import math

import numpy as np

from ...support.compiled import inlined, kernel
from ..budget import Allowance
from ..chance import allowance_at
from ..table.exchange import Move, blank_move, make
from ..table.link_table import LinkTable, overloaded
from ..table.stage_order import adopt_stages
from .propose import Proposer, list_leaps, propose

_TRIALS_A_SLICE = 50_000
_PRICE_CHANGE_A_RUN = 20

_SCORE = np.dtype([("overload", np.float64), ("length_m", np.float64)])
_NOW, _BEST = 0, 1


@inlined
def _total_overload(table: LinkTable) -> float:
    total = 0.0
    for tour in range(len(table.tours)):
        total += overloaded(table, tour)
    return total


@inlined
def _give_largest_to_heaviest(tours: np.ndarray) -> None:
    for i in range(len(tours)):
        for j in range(i):
            if (tours[i].load - tours[j].load) * (tours[i].capacity - tours[j].capacity) < 0:
                tours[i].capacity, tours[j].capacity = tours[j].capacity, tours[i].capacity


@inlined
def _keep_if_best(table: LinkTable, scores: np.ndarray, best_partners: np.ndarray) -> None:
    now, best = scores[_NOW], scores[_BEST]
    if now.overload < best.overload or (now.overload == best.overload and now.length_m < best.length_m - 1e-7):
        best.overload, best.length_m = now.overload, now.length_m
        for end in range(len(table.ends)):
            best_partners[end] = table.ends[end].partner


@kernel
def sweeps(
    table: LinkTable,
    proposer: Proposer,
    move: Move,
    scores: np.ndarray,
    best: np.ndarray,
    trials: int,
    heats: np.ndarray,
    price_step: float,
) -> None:
    """The price of overloads settles where a third of the sweeps end with one."""
    state, now = proposer.state[0], scores[_NOW]
    for heat in heats:
        _give_largest_to_heaviest(table.tours)
        list_leaps(table, proposer)
        now.overload, now.length_m = _total_overload(table), 0.0
        for end in range(len(table.ends)):
            now.length_m += table.ends[end].link_m / 2
        _keep_if_best(table, scores, best)
        for _ in range(trials):
            tours, added = propose(table, proposer, move, allowance_at(heat, proposer.random))
            if tours and (not table.stages.shape[2] or adopt_stages(table, move, tours)):
                make(table, move, tours)
                now.length_m += added
                if tours > 1:
                    now.overload = _total_overload(table)
                _keep_if_best(table, scores, best)
        change = price_step * price_step if now.overload else 1 / price_step
        state.overload_price = min(1e9, max(1e-4, state.overload_price * change))


def anneal(table: LinkTable, proposer: Proposer, hot: float, cold: float, allowance: Allowance) -> np.ndarray:
    """The partners in the best plan that was met."""
    move, best = blank_move(table), table.ends["partner"].astype(np.int64)
    scores = np.array([(0.0, 0.0), (np.inf, np.inf)], _SCORE)
    sweep = 2 * len(table.ends)
    price_step = min(1.4, max(1.01, 1 + _PRICE_CHANGE_A_RUN / 2 * sweep / allowance.steps))
    for trials, before, after in allowance.slices(min(_TRIALS_A_SLICE, allowance.steps)):
        count = math.ceil(trials / sweep)
        heats = hot * (cold / hot) ** (before + (after - before) / count * np.arange(1, count + 1))
        sweeps(table, proposer, move, scores, best, math.ceil(trials / count), heats, price_step)
    return best

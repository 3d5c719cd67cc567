"""Annealing a board: take every move that adds less than a random allowance, which shrinks as it cools."""

from __future__ import annotations

import math

import numpy as np

from ...compiled import kernel
from ..budget import Allowance
from ..chance import draw
from ..jit import inlined, kernel_part
from .board import Board, overloaded
from .exchange import Move, blank_move, make
from .propose import Proposer, list_crossings, propose
from .stage_order import adopt_stages

_EXPONENTIAL = -np.log((np.arange(256) + 0.5) / 256)
_TRIALS_A_SLICE = 50_000
_FINE_CHANGE_A_RUN = 20
_LEAVING_SHARE = 0.2

_SCORE = np.dtype([("overload", np.float64), ("length_m", np.float64)])
_NOW, _BEST = 0, 1


@inlined
def allowance_at(heat: float, random: np.ndarray) -> float:
    return heat * _EXPONENTIAL[draw(random) & 255]


@inlined
def _total_overload(board: Board) -> float:
    total = 0.0
    for tour in range(len(board.tours)):
        total += overloaded(board, tour)
    return total


@inlined
def _give_largest_to_heaviest(tours: np.ndarray) -> None:
    for i in range(len(tours)):
        for j in range(i):
            if (tours[i].load - tours[j].load) * (tours[i].capacity - tours[j].capacity) < 0:
                tours[i].capacity, tours[j].capacity = tours[j].capacity, tours[i].capacity


@inlined
def _keep_if_best(board: Board, scores: np.ndarray, best_partners: np.ndarray) -> None:
    now, best = scores[_NOW], scores[_BEST]
    if now.overload < best.overload or (now.overload == best.overload and now.length_m < best.length_m - 1e-7):
        best.overload, best.length_m = now.overload, now.length_m
        for end in range(len(board.ends)):
            best_partners[end] = board.ends[end].partner


@kernel_part
def _sweep(
    board: Board, proposer: Proposer, move: Move, scores: np.ndarray, best: np.ndarray, trials: int, heat: float
) -> None:
    now = scores[_NOW]
    _give_largest_to_heaviest(board.tours)
    list_crossings(board, proposer)
    now.overload, now.length_m = _total_overload(board), 0.0
    for end in range(len(board.ends)):
        now.length_m += board.ends[end].link_m / 2
    _keep_if_best(board, scores, best)
    for _ in range(trials):
        tours, added = propose(board, proposer, move, allowance_at(heat, proposer.random))
        if tours and (not board.stages.shape[2] or adopt_stages(board, move, tours)):
            make(board, move, tours)
            now.length_m += added
            if tours > 1:
                now.overload = _total_overload(board)
            _keep_if_best(board, scores, best)


@kernel
def _sweeps(
    board: Board,
    proposer: Proposer,
    move: Move,
    scores: np.ndarray,
    best: np.ndarray,
    trials: int,
    heats: np.ndarray,
    fine_step: float,
) -> None:
    """The fine on overloads settles where a third of the sweeps end with one."""
    state = proposer.state[0]
    for heat in heats:
        _sweep(board, proposer, move, scores, best, trials, heat)
        state.fine = min(1e9, max(1e-4, state.fine * (fine_step**2 if scores[_NOW].overload else 1 / fine_step)))


def anneal(
    board: Board, proposer: Proposer, hot: float, cold: float, allowance: Allowance, must_leave: bool = False
) -> np.ndarray:
    """The partners in the best plan that was met. With `must_leave`, the start and its like do not count."""
    move, best = blank_move(board), board.ends["partner"].astype(np.int64)
    scores = np.array([(0.0, 0.0), (np.inf, np.inf)], _SCORE)
    sweep = 2 * len(board.ends)
    fine_step = min(1.4, max(1.01, 1 + _FINE_CHANGE_A_RUN / 2 * sweep / allowance.steps))
    for trials, before, after in allowance.slices(min(_TRIALS_A_SLICE, allowance.steps / (4 if must_leave else 1))):
        if must_leave and before > _LEAVING_SHARE:
            scores[_BEST], must_leave = (np.inf, np.inf), False
        sweeps = math.ceil(trials / sweep)
        heats = hot * (cold / hot) ** (before + (after - before) / sweeps * np.arange(1, sweeps + 1))
        _sweeps(board, proposer, move, scores, best, math.ceil(trials / sweeps), heats, fine_step)
    return best

"""Annealing a board with exchanges of links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...compiled import kernel
from ..jit import inlined, kernel_part
from .board import NEAR, Board, overloaded
from .exchange import Move, added_overload, blank_move, is_cut, make, trace
from .stage_order import adopt_stages

_ALLOWANCES = -np.log((np.arange(256) + 0.5) / 256)

_STATE = np.dtype(
    [
        ("random", np.uint64),
        ("length_m", np.float64),
        ("overload", np.float64),
        ("fine", np.float64),
        ("best_m", np.float64),
        ("best_overload", np.float64),
        ("crossings", np.int64),
        ("accepted", np.int64),
        ("traced", np.int64),
        ("depth", np.int64),
        ("p_start", np.int64),
        ("p_cross", np.int64),
        ("p_any", np.int64),
        ("patches", np.int64),
        ("slack", np.float64),
        ("pslack", np.float64),
        ("up", np.float64),
        ("down", np.float64),
        ("k", np.int64),
    ]
)
TUNE = dict(depth=4, p_start=40, p_cross=100, p_any=8, patches=2, slack=0.0, pslack=0.0, up=1.02, down=0.98, k=16)


class Walk(NamedTuple):
    state: np.ndarray
    crossings: np.ndarray
    best: np.ndarray


def new_walk(board: Board, seed: int) -> tuple[Walk, Move]:
    state = np.zeros(1, _STATE)
    state["random"], state["fine"], state["best_m"], state["best_overload"] = seed, 1.0, np.inf, np.inf
    for k, v in TUNE.items():
        state[k] = v
    return Walk(state, np.zeros(len(board.ends), np.int64), board.ends["partner"].astype(np.int64)), blank_move(board)


@inlined
def draw(walk: Walk) -> int:
    """63 random bits (SplitMix64)."""
    state = walk.state[0]
    state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (state.random ^ (state.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inlined
def below(bits: int, count: int) -> int:
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def _candidate(board: Board, walk: Walk, end: int) -> tuple[int, float]:
    bits, state = draw(walk), walk.state[0]
    crosses = board.ends[end].field != board.ends[board.ends[end].partner].field
    if bits & 255 < (state.p_cross if crosses else state.p_any):
        other = walk.crossings[below(bits >> 8, state.crossings)]
        return other, board.cost[end, other]
    neighbour = board.near[end, (((bits >> 8) & 255) * ((bits >> 16) & 255) * state.k) >> 16]
    return neighbour.end, neighbour.cost


@inlined
def _patch(board: Board, walk: Walk, move: Move, count: int, limit: float) -> float:
    cut = move.cut
    for _ in range(walk.state[0].patches):
        bits = draw(walk)
        i = below(bits, count)
        while cut[i].traced:
            i = i + 1 if i + 1 < count else 0
        low, span = min(cut[i].gap, cut[i].far_gap), abs(cut[i].gap - cut[i].far_gap)
        if span < 2:
            continue
        a = board.order[cut[i].tour, low + 1 + below(bits >> 24, span - 1)]
        b = board.ends[a].partner
        if bits >> 62:
            a, b = b, a
        c, price = _candidate(board, walk, b)
        d = board.ends[c].partner
        added = price + board.cost[a, d] - board.ends[a].link_m - board.ends[c].link_m
        if added < limit and c != a and c != b and not is_cut(move, count, c):
            cut[count].end, cut[count + 1].end, cut[count + 2].end, cut[count + 3].end = a, b, c, d
            cut[count].mate, cut[count + 1].mate = count + 3, count + 2
            cut[count + 2].mate, cut[count + 3].mate = count + 1, count
            return added
    return np.inf


@inlined
def propose(board: Board, walk: Walk, move: Move, bits: int, allowance: float) -> tuple[int, float]:
    state, cut, ends = walk.state[0], move.cut, board.ends
    if bits & 255 < state.p_start:
        first = walk.crossings[below(bits >> 8, state.crossings)]
    else:
        first = below(bits >> 8, len(ends))
    loose = np.int64(ends[first].partner)
    cut[0].end, cut[1].end = first, loose
    added = -ends[first].link_m
    limit = allowance + state.fine * overloaded(board, ends[first].tour)
    for count in range(4, 2 * state.depth + 1, 2):
        joined, price = _candidate(board, walk, loose)
        added += price
        if added >= limit + state.slack * allowance or is_cut(move, count - 2, joined):
            break
        if min(joined, cut[count - 4].end) >= board.depot and len(board.tours) > 1:
            break
        loose = np.int64(ends[joined].partner)
        added -= ends[joined].link_m
        cut[count - 2].end, cut[count - 1].end = joined, loose
        cut[count - 3].mate, cut[count - 2].mate = count - 2, count - 3
        closed = added + board.cost[first, loose]
        if closed >= limit or (min(loose, cut[1].end) >= board.depot and len(board.tours) > 1):
            continue
        cut[0].mate, cut[count - 1].mate = count - 1, 0
        state.traced += 1
        tours = trace(board, move, count)
        if not tours:
            patched = _patch(board, walk, move, count, limit - closed)
            if patched < np.inf:
                closed += patched
                tours = trace(board, move, count + 4)
        if tours == 1 and closed < allowance:
            return tours, closed
        if tours > 1 and closed + state.fine * added_overload(board, move, tours) < allowance:
            return tours, closed
    return 0, 0.0


@kernel_part
def take_stock(board: Board, walk: Walk) -> None:
    state, tours = walk.state[0], board.tours
    for i in range(len(tours)):
        for j in range(i):
            if (tours[i].load - tours[j].load) * (tours[i].capacity - tours[j].capacity) < 0:
                tours[i].capacity, tours[j].capacity = tours[j].capacity, tours[i].capacity
    state.length_m, state.crossings = 0.0, 0
    for end in range(len(board.ends)):
        here = board.ends[end]
        state.length_m += here.link_m / 2
        if end >= board.depot or here.field != board.ends[here.partner].field:
            walk.crossings[state.crossings] = end
            state.crossings += 1


@inlined
def _total_overload(board: Board) -> float:
    total = 0.0
    for tour in range(len(board.tours)):
        total += overloaded(board, tour)
    return total


@inlined
def _keep_if_best(board: Board, walk: Walk) -> None:
    state = walk.state[0]
    if state.overload < state.best_overload or (
        state.overload == state.best_overload and state.length_m < state.best_m - 1e-7
    ):
        state.best_m, state.best_overload = state.length_m, state.overload
        for end in range(len(board.ends)):
            walk.best[end] = board.ends[end].partner


@kernel_part
def _sweep(board: Board, walk: Walk, move: Move, trials: int, heat: float) -> None:
    state = walk.state[0]
    take_stock(board, walk)
    state.overload = _total_overload(board)
    _keep_if_best(board, walk)
    for _ in range(trials):
        bits = draw(walk)
        tours, added = propose(board, walk, move, bits, heat * _ALLOWANCES[bits >> 55])
        if tours and (not board.stages.shape[2] or adopt_stages(board, move, tours)):
            make(board, move, tours)
            state.length_m += added
            state.accepted += 1
            if tours > 1:
                state.overload = _total_overload(board)
            _keep_if_best(board, walk)
    state.fine = min(1e9, max(1e-4, state.fine * (state.up if state.overload else state.down)))


@kernel
def anneal(board: Board, walk: Walk, move: Move, sweeps: int, trials: int, heat: float, cooling: float) -> None:
    for _ in range(sweeps):
        _sweep(board, walk, move, trials, heat)
        heat *= cooling

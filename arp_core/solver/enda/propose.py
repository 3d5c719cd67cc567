"""Inter-neighbourhood discovery: thinking up moves.

A move cuts a link, joins one loose end to a near neighbour, which cuts that one's link, and so on until closing the
chain pays. Two cuts are the paper's flip, and three its inversion. A guided swap joins an end as another plan has it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..chance import below, draw, stream
from ..jit import inlined, kernel_part
from .board import NEAR, Board, overloaded
from .exchange import Move, added_overload, is_cut, trace
from .recipe import Recipe

# Chances are out of 256. A crossing is a link between two fields, or to the depot, or a long one.
_MOST_CROSSING_CHANCE = 128
_CROSSING_FAVOUR = 5
_GUIDED_CHANCE = 32
_PATCH_TRIES = 2

_STATE = np.dtype(
    [
        ("fine", np.float64),  # metres for each unit of overload
        ("long_link_m", np.float64),
        ("favour", np.int64),  # how many times likelier a crossing is cut than another link
        ("crossings", np.int64),
        ("crossing_chance", np.int64),
        ("longest_chain", np.int64),
        ("patch_tries", np.int64),
    ]
)


class Proposer(NamedTuple):
    state: np.ndarray
    crossings: np.ndarray
    """The ends of the crossings. They decide which tour works which field, and no list of neighbours holds them."""
    guide: np.ndarray
    """For each end, its partner in another plan, or -1."""
    random: np.ndarray


def proposer_for(board: Board, recipe: Recipe, turn_m: float, rng: np.random.Generator) -> Proposer:
    state = np.zeros(1, _STATE)
    state["long_link_m"], state["longest_chain"] = recipe.long_link * turn_m, recipe.longest_chain
    state["patch_tries"], state["favour"] = _PATCH_TRIES * recipe.patches, _CROSSING_FAVOUR * recipe.crossings
    return Proposer(state, np.zeros(len(board.ends), np.int64), np.full(len(board.ends), -1, np.int64), stream(rng))


@inlined
def _crosses(board: Board, proposer: Proposer, end: int) -> bool:
    here = board.ends[end]
    return here.field != board.ends[here.partner].field or here.link_m > proposer.state[0].long_link_m


@kernel_part
def list_crossings(board: Board, proposer: Proposer) -> None:
    state, count = proposer.state[0], 0
    for end in range(len(board.ends)):
        if end >= board.depot or _crosses(board, proposer, end):
            proposer.crossings[count] = end
            count += 1
    state.crossings = count
    state.crossing_chance = min(_MOST_CROSSING_CHANCE, 256 * state.favour * count // len(board.ends))


@inlined
def _candidate(board: Board, proposer: Proposer, end: int) -> tuple[int, float]:
    """An end to join `end` to, and the cost of that. The nearer a neighbour, the likelier."""
    bits, state = draw(proposer.random), proposer.state[0]
    if bits & 255 < (
        _MOST_CROSSING_CHANCE if state.favour and _crosses(board, proposer, end) else state.crossing_chance // 3
    ):
        other = proposer.crossings[below(bits >> 8, state.crossings)]
    elif bits & 255 >= 256 - _GUIDED_CHANCE and proposer.guide[end] >= 0:
        other = proposer.guide[end]
    else:
        neighbour = board.near[end, (((bits >> 8) & 255) * ((bits >> 16) & 255) * NEAR) >> 16]
        return neighbour.end, neighbour.cost
    return other, board.cost[end, other]


@inlined
def _join(move: Move, one: int, other: int) -> None:
    move.cut[one].mate, move.cut[other].mate = other, one


@inlined
def _patch(board: Board, proposer: Proposer, move: Move, count: int, limit: float) -> float:
    """Try two more cuts, to splice in a loop that the move leaves. Returns what they add, or `inf`.

    This is how a move changes turns on both headlands at once, which no chain of near neighbours does.
    """
    cut = move.cut
    for _ in range(proposer.state[0].patch_tries):
        bits = draw(proposer.random)
        i = below(bits, count)
        while cut[i].traced:
            i = i + 1 if i + 1 < count else 0
        low, pieces = min(cut[i].gap, cut[i].far_gap), abs(cut[i].gap - cut[i].far_gap)
        if pieces < 2:
            continue
        a = board.order[cut[i].tour, low + 1 + below(bits >> 24, pieces - 1)]
        b = board.ends[a].partner
        if bits >> 62:
            a, b = b, a
        c, price = _candidate(board, proposer, b)
        d = board.ends[c].partner
        added = price + board.cost[a, d] - board.ends[a].link_m - board.ends[c].link_m
        if added < limit and c != a and c != b and not is_cut(move, count, c):
            cut[count].end, cut[count + 1].end, cut[count + 2].end, cut[count + 3].end = a, b, c, d
            _join(move, count + 1, count + 2)
            _join(move, count + 3, count)
            return added
    return np.inf


@inlined
def _changes_nothing(board: Board, old_partner: int, new_partner: int) -> bool:
    return min(old_partner, new_partner) >= board.depot and len(board.tours) > 1


@inlined
def propose(board: Board, proposer: Proposer, move: Move, allowance: float) -> tuple[int, float]:
    """Try for a move that adds less than `allowance`, fines included. Returns its tours, or 0, and its added metres."""
    state, cut, ends, bits = proposer.state[0], move.cut, board.ends, draw(proposer.random)
    if bits & 255 < state.crossing_chance:
        first = proposer.crossings[below(bits >> 8, state.crossings)]
    else:
        first = below(bits >> 8, len(ends))
    cut[0].end, cut[1].end = first, ends[first].partner
    added, limit = -ends[first].link_m, allowance + state.fine * overloaded(board, ends[first].tour)
    for count in range(4, 2 * state.longest_chain + 1, 2):
        joined, price = _candidate(board, proposer, cut[count - 3].end)
        if added + price >= limit or is_cut(move, count - 2, joined):
            break
        if _changes_nothing(board, cut[count - 4].end, joined):
            break
        loose = ends[joined].partner
        added += price - ends[joined].link_m
        cut[count - 2].end, cut[count - 1].end = joined, loose
        _join(move, count - 3, count - 2)
        closed = added + board.cost[first, loose]
        if closed >= limit or _changes_nothing(board, cut[1].end, loose):
            continue
        _join(move, count - 1, 0)
        tours = 0
        for cut_ends in range(count, count + 5, 4):
            tours = trace(board, move, cut_ends)
            if tours or cut_ends > count:
                break
            closed += _patch(board, proposer, move, count, limit - closed)
            if closed >= limit:
                break
        if tours and closed + (state.fine * added_overload(board, move, tours) if tours > 1 else 0.0) < allowance:
            return tours, closed
    return 0, 0.0

"""Thinking up moves at random.

A move cuts a link, joins one loose end to a near neighbour, which cuts that one's link, and so on until closing the
chain pays. Two cuts are the paper's flip, and three its inversion.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..chance import below, draw, stream
from ..table.exchange import Move, is_cut, join, trace
from ..table.link_table import NEAR, LinkTable, is_leap

# Chances are out of 256.
_MOST_LEAP_CHANCE = 128
_LEAP_FAVOUR = 5
"""How many times likelier a leap is cut than another link."""
_LONG_LINK_TURNS = 4.0
_LONGEST_CHAIN = 4
_PATCH_TRIES = 2

_STATE = np.dtype(
    [
        ("long_link_m", np.float64),
        ("leaps", np.int64),
        ("leap_chance", np.int64),
    ]
)


class Proposer(NamedTuple):
    state: np.ndarray
    leaps: np.ndarray
    """The ends of the leaps. They decide which tour works which field, and no list of neighbours holds them."""
    random: np.ndarray


def proposer_for(table: LinkTable, turn_m: float, rng: np.random.Generator) -> Proposer:
    state = np.zeros(1, _STATE)
    state["long_link_m"] = _LONG_LINK_TURNS * turn_m
    return Proposer(state, np.zeros(len(table.ends), np.int64), stream(rng))


@kernel_part
def list_leaps(table: LinkTable, proposer: Proposer) -> None:
    state, count = proposer.state[0], 0
    for end in range(len(table.ends)):
        if end >= table.depot or is_leap(table.ends, end, state.long_link_m):
            proposer.leaps[count] = end
            count += 1
    state.leaps = count
    state.leap_chance = min(_MOST_LEAP_CHANCE, 256 * _LEAP_FAVOUR * count // len(table.ends))


@inlined
def _candidate(table: LinkTable, proposer: Proposer, end: int) -> tuple[int, float]:
    """An end to join `end` to, and the cost of that. The nearer a neighbour, the likelier."""
    bits, state = draw(proposer.random), proposer.state[0]
    if bits & 255 < (_MOST_LEAP_CHANCE if is_leap(table.ends, end, state.long_link_m) else state.leap_chance // 3):
        other = proposer.leaps[below(bits >> 8, state.leaps)]
        return other, table.cost[end, other]
    neighbour = table.near[end, (((bits >> 8) & 255) * ((bits >> 16) & 255) * NEAR) >> 16]
    return neighbour.end, neighbour.cost


@inlined
def _patch(table: LinkTable, proposer: Proposer, move: Move, count: int, limit: float) -> float:
    """Try two more cuts, to splice in a loop that the move leaves. Returns what they add, or `inf`.

    This is how a move changes turns on both headlands at once, which no chain of near neighbours does.
    """
    cut = move.cut
    for _ in range(_PATCH_TRIES):
        bits = draw(proposer.random)
        i = below(bits, count)
        while cut[i].traced:
            i = i + 1 if i + 1 < count else 0
        low, bundles = min(cut[i].gap, cut[i].far_gap), abs(cut[i].gap - cut[i].far_gap)
        if bundles < 2:
            continue
        a = table.order[cut[i].tour, low + 1 + below(bits >> 24, bundles - 1)]
        b = table.ends[a].partner
        if bits >> 62:
            a, b = b, a
        c, price = _candidate(table, proposer, b)
        d = table.ends[c].partner
        added = price + table.cost[a, d] - table.ends[a].link_m - table.ends[c].link_m
        if added < limit and c != a and c != b and not is_cut(move, count, c):
            cut[count].end, cut[count + 1].end, cut[count + 2].end, cut[count + 3].end = a, b, c, d
            join(move, count + 1, count + 2)
            join(move, count + 3, count)
            return added
    return np.inf


@inlined
def _changes_nothing(table: LinkTable, old_partner: int, new_partner: int) -> bool:
    return min(old_partner, new_partner) >= table.depot and len(table.tours) > 1


@inlined
def propose(table: LinkTable, proposer: Proposer, move: Move, allowance: float) -> tuple[int, float]:
    """Try for a move that adds less than `allowance`. Returns its tours, or 0, and its metres."""
    state, cut, ends, bits = proposer.state[0], move.cut, table.ends, draw(proposer.random)
    if bits & 255 < state.leap_chance:
        first = proposer.leaps[below(bits >> 8, state.leaps)]
    else:
        first = below(bits >> 8, len(ends))
    cut[0].end, cut[1].end = first, ends[first].partner
    added = -ends[first].link_m
    for count in range(4, 2 * _LONGEST_CHAIN + 1, 2):
        joined, price = _candidate(table, proposer, cut[count - 3].end)
        if added + price >= allowance or is_cut(move, count - 2, joined):
            break
        if _changes_nothing(table, cut[count - 4].end, joined):
            break
        loose = ends[joined].partner
        added += price - ends[joined].link_m
        cut[count - 2].end, cut[count - 1].end = joined, loose
        join(move, count - 3, count - 2)
        closed = added + table.cost[first, loose]
        if closed >= allowance or _changes_nothing(table, cut[1].end, loose):
            continue
        join(move, count - 1, 0)
        tours = 0
        for cut_ends in range(count, count + 5, 4):
            tours = trace(table, move, cut_ends)
            if tours or cut_ends > count:
                break
            closed += _patch(table, proposer, move, count, allowance - closed)
            if closed >= allowance:
                break
        if tours and closed < allowance:
            return tours, closed
    return 0, 0.0

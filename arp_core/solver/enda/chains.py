"""Descent by chains, after Lin and Kernighan: from each end that is awake, try every chain while it is in credit.

A chain cuts a link, joins one loose end to a neighbour, which cuts that one's link, and so on until closing it pays.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..table.exchange import Move, added_overload, is_cut, join, make, trace
from ..table.link_table import NEAR, LinkTable, is_leap, note_neighbour, overloaded
from ..table.stage_order import adopt_stages

LEAST_GAIN_M = 1e-6
_BREADTH = np.array([8, 5])
"""How many neighbours are tried for the second cut and the third. Longer chains cost more time than they earn."""
_NEIGHBOURS_OF_A_LEAP, _WAYS_IN = 2, 7
_CLOSING_WEIGHT = 0.35
"""In ranking the ways in. A third cut may find a better way to close the chain."""
_LEVEL = np.dtype([("added", np.float64), ("next", np.int64), ("count", np.int64), ("ends", np.int64, NEAR)])
_STATE = np.dtype([("awake", np.int64), ("most_cuts", np.int64), ("steps", np.int64), ("long_m", np.float64)])


class Descent(NamedTuple):
    state: np.ndarray
    """Its `steps` count all the work of this thread; trying a chain is one. A link over `long_m` is a leap."""
    awake: np.ndarray
    is_awake: np.ndarray
    is_changed: np.ndarray
    """For each tour."""
    levels: np.ndarray
    near_leaps: np.ndarray
    """As `LinkTable.near`, among the ends of the links between fields."""
    ways_in: np.ndarray
    """Room to rank them."""


def blank_descent(table: LinkTable, most_cuts: int, long_m: float) -> Descent:
    return Descent(
        np.array([(0, most_cuts, 0, long_m)], _STATE),
        np.zeros(len(table.ends), np.int64),
        np.zeros(len(table.ends), np.bool_),
        np.zeros(len(table.tours), np.bool_),
        np.zeros(len(_BREADTH), _LEVEL),
        np.zeros_like(table.near),
        np.zeros_like(table.near[0]),
    )


@inlined
def wake(descent: Descent, end: int) -> None:
    if not descent.is_awake[end]:
        descent.is_awake[end], descent.awake[descent.state[0].awake] = True, end
        descent.state[0].awake += 1


@inlined
def next_awake(descent: Descent) -> int:
    descent.state[0].awake -= 1
    end = descent.awake[descent.state[0].awake]
    descent.is_awake[end] = False
    return end


@inlined
def _list_neighbours(level: Any, near: np.ndarray, credit_m: float, breadth: int) -> None:
    level.next = level.count = 0
    while level.count < breadth and near[level.count].cost < credit_m:
        level.ends[level.count] = near[level.count].end
        level.count += 1


@inlined
def _list_ways_in(table: LinkTable, descent: Descent, first: int) -> None:
    """The ends beyond the leap at `first` that its partner could best go to instead. No list of neighbours has them."""
    ends, level, end, found = table.ends, descent.levels[0], first ^ 1, 0
    to_loose, to_first = table.cost[ends[first].partner], table.cost[first]
    while ends[end].field == ends[first].field:
        if to_loose[end] < ends[first].link_m:
            added = to_loose[end] - ends[end].link_m + _CLOSING_WEIGHT * to_first[ends[end].partner]
            found = note_neighbour(descent.ways_in, found, end, added)
        end = ends[end].partner if ends[end].place & 1 != ends[first].place & 1 else end ^ 1
    for way in descent.ways_in[: min(found, _WAYS_IN)]:
        level.ends[level.count] = way.end
        level.count += 1


@kernel_part
def descend(table: LinkTable, move: Move, descent: Descent, price: float, relief_m: float, is_on_leaps: bool) -> None:
    """Until no end is awake. A unit of overload costs `price`, and a chain may add up to `relief_m` to lessen one.

    If it `is_on_leaps`, it changes only the order of the fields and pays no heed to the stages.
    """
    cut, ends, levels, state = move.cut, table.ends, descent.levels, descent.state[0]
    near = descent.near_leaps if is_on_leaps else table.near
    moves_left = 10 * len(ends)  # Beside a forbidden link, rounding can make a circle of moves look like gains.
    while state.awake:
        first, depth = next_awake(descent), 0 if moves_left else -1
        loose, limit = ends[first].partner, min(relief_m, price * overloaded(table, ends[first].tour)) - LEAST_GAIN_M
        cut[0].end, cut[1].end, levels[0].added = first, loose, -ends[first].link_m
        leaps = first < table.depot and not is_on_leaps and is_leap(ends, first, state.long_m)
        _list_neighbours(
            levels[0], near[loose], limit - levels[0].added, _NEIGHBOURS_OF_A_LEAP if leaps else _BREADTH[0]
        )
        if leaps:
            _list_ways_in(table, descent, first)
        while depth >= 0:
            level, count = levels[depth], 2 * depth + 4
            if level.next == level.count:
                depth -= 1
                continue
            joined = level.ends[level.next]
            level.next, state.steps = level.next + 1, state.steps + 1
            if is_cut(move, count - 2, joined):
                continue
            loose = ends[joined].partner
            added = level.added + table.cost[cut[count - 3].end, joined] - ends[joined].link_m
            cut[count - 2].end, cut[count - 1].end = joined, loose
            join(move, count - 3, count - 2)
            join(move, count - 1, 0)
            closed = added + table.cost[first, loose]
            tours = trace(table, move, count) if closed < limit else 0
            if tours > 1:
                closed += price * added_overload(table, move, tours)
            pays = tours > 0 and closed < -LEAST_GAIN_M
            if pays and (is_on_leaps or not table.stages.shape[2] or adopt_stages(table, move, tours)):
                make(table, move, tours)
                for i in range(tours):
                    descent.is_changed[move.tours[i].slot] = True
                for i in range(count):
                    wake(descent, cut[i].end)
                depth, moves_left = -1, moves_left - 1
            elif count < 2 * state.most_cuts:
                depth += 1
                levels[depth].added = added
                _list_neighbours(levels[depth], near[loose], limit - added, _BREADTH[depth])

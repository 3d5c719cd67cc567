"""The one kind of move: cut a few links and join their ends anew.

Its price needs only the links. Only a move that is cheap enough gets traced, to see which tours it makes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined
from .link_table import LinkTable, relink

MOST_CUTS = 6

_CUT_END = np.dtype(
    [
        ("end", np.int64),
        ("mate", np.int64),  # the cut end that it gets joined to
        ("across", np.int64),  # the cut end at the other side of its stretch, or -1 for the depot
        ("tour", np.int64),
        ("gap", np.int64),
        ("far_gap", np.int64),
        ("traced", np.int64),
    ]
)
_STRETCH = np.dtype([("tour", np.int64), ("start", np.int64), ("stop", np.int64)])
_NEW_TOUR = np.dtype(
    [
        ("load", np.float64),
        ("capacity", np.float64),
        ("slot", np.int64),  # the tour that it replaces
        ("first", np.int64),  # its stretches
        ("stop", np.int64),
        ("backwards", np.int64),
        ("bundles", np.int64),
    ]
)


class Move(NamedTuple):
    cut: np.ndarray
    """Entries `2i` and `2i+1` are the ends of the `i`th link that is cut."""
    stretches: np.ndarray
    """What lies between two gaps of an old tour. It is driven backwards if it stops before it starts."""
    tours: np.ndarray
    order: np.ndarray
    stages: np.ndarray
    """As `LinkTable.stages`, for the new tours and one more for scratch."""
    reached: np.ndarray


def blank_move(table: LinkTable) -> Move:
    return Move(
        np.zeros(2 * MOST_CUTS, _CUT_END),
        np.zeros(2 * MOST_CUTS, _STRETCH),
        np.zeros(MOST_CUTS, _NEW_TOUR),
        np.zeros(len(table.ends), np.int64),
        np.zeros((MOST_CUTS + 1, *table.stages.shape[1:]), np.int64),
        np.zeros(len(table.tours), np.int64),
    )


@inlined
def is_cut(move: Move, count: int, end: int) -> bool:
    found = False
    for i in range(count):
        found |= move.cut[i].end == end
    return found


@inlined
def join(move: Move, one: int, other: int) -> None:
    move.cut[one].mate, move.cut[other].mate = other, one


@inlined
def _find_stretches(table: LinkTable, move: Move, count: int) -> int:
    """Returns the number of tours that are cut."""
    cut, tours = move.cut, 0
    for i in range(count):
        end, here = table.ends[cut[i].end], cut[i]
        here.tour, here.gap, here.across, here.traced = end.tour, end.place >> 1, -1, 0
        here.far_gap = table.tours[end.tour].bundles if end.place & 1 else 0
    for i in range(0, count, 2):
        head = i + (table.ends[cut[i + 1].end].place & 1)
        following, gap = -1, len(table.ends)
        for j in range(0, count, 2):
            if cut[j].tour == cut[i].tour and cut[i].gap < cut[j].gap < gap:
                following, gap = j, cut[j].gap
        if following < 0:
            move.tours[tours].slot = cut[i].tour
            tours += 1
        else:
            tail = following + (table.ends[cut[following].end].place & 1)
            cut[head].across, cut[head].far_gap = tail, gap
            cut[tail].across, cut[tail].far_gap = head, cut[i].gap
    return tours


@inlined
def _add_stretch(table: LinkTable, move: Move, index: int, tour: int, start: int, stop: int) -> float:
    stretch = move.stretches[index]
    stretch.tour, stretch.start, stretch.stop = tour, start, stop
    return abs(table.carried[tour, stop] - table.carried[tour, start])


@inlined
def trace(table: LinkTable, move: Move, count: int) -> int:
    """Fill in the tours that the move makes, and return how many: 0 if it leaves a loop that misses the depot."""
    cut, tours = move.cut, _find_stretches(table, move, count)
    made = stretches = 0
    for side in range(2):  # Tours that keep an old start come first, so that a lone tour keeps its direction.
        for i in range(count):
            if cut[i].across >= 0 or cut[i].traced or table.ends[cut[i].end].place & 1 != side:
                continue
            tour = move.tours[made]
            tour.first, tour.backwards = stretches, 0
            load = _add_stretch(table, move, stretches, cut[i].tour, cut[i].far_gap, cut[i].gap)
            stretches += 1
            left = i
            while left >= 0:
                entered = cut[cut[left].mate]
                cut[left].traced = entered.traced = 1
                load += _add_stretch(table, move, stretches, entered.tour, entered.gap, entered.far_gap)
                stretches += 1
                left = entered.across
            tour.load, tour.stop = load, stretches
            made += 1
    return tours if stretches == count // 2 + tours else 0


@inlined
def added_overload(table: LinkTable, move: Move, tours: int) -> float:
    """Hands the old tours' capacities to the new ones, the largest to the heaviest."""
    new, added = move.tours, 0.0
    for i in range(tours):
        old = table.tours[new[i].slot]
        added -= max(0.0, old.load - old.capacity)
        new[i].capacity = old.capacity
        for j in range(i):
            if (new[i].load - new[j].load) * (new[i].capacity - new[j].capacity) < 0:
                new[i].capacity, new[j].capacity = new[j].capacity, new[i].capacity
    for i in range(tours):
        added += max(0.0, new[i].load - new[i].capacity)
    return added


@inlined
def _gather(table: LinkTable, move: Move, first: int, stop: int, backwards: int, filled: int) -> int:
    for index in range(first, stop):
        stretch = move.stretches[first + stop - 1 - index if backwards else index]
        start, finish = (stretch.stop, stretch.start) if backwards else (stretch.start, stretch.stop)
        order = table.order[stretch.tour]
        for gap in range(start, finish):
            move.order[filled + gap - start] = order[gap]
        for gap in range(finish, start):
            move.order[filled + start - 1 - gap] = order[gap] ^ 1
        filled += abs(finish - start)
    return filled


@inlined
def make(table: LinkTable, move: Move, tours: int) -> None:
    """Carry out a traced move. Within one tour, what lies before the first cut and after the last stays put."""
    kept, filled = int(tours == 1), 0
    for i in range(tours):
        new = move.tours[i]
        new.bundles = _gather(table, move, new.first + kept, new.stop - kept, new.backwards, filled) - filled
        filled += new.bundles
    first_gap, filled = move.stretches[0].stop * kept, 0
    for i in range(tours):
        new = move.tours[i]
        for k in range(new.bundles):
            table.order[new.slot, first_gap + k] = move.order[filled + k]
        filled += new.bundles
        if not kept:
            table.order[new.slot, new.bundles] = table.depot + 2 * new.slot
            table.tours[new.slot].bundles, table.tours[new.slot].capacity = new.bundles, new.capacity
        relink(table, new.slot, first_gap, first_gap + new.bundles)

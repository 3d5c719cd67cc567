"""Ruin and rebuild: take runs of tracks out of a few tours, and put each back where it is cheapest, whole or in parts.

This changes which tour works which field, and leaves the turns within each run as they were.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..chance import pick, uniform
from ..table.link_table import LinkTable, is_leap, relink, turn_round
from .chains import Descent, wake
from .rooms import Rooms, share_capacities

_LEAST_RIVALS = 8
"""The next run to be ruined is at the nearest of some random ends: up to this many, or more with many tours."""
_WHOLE_RUN_CHANCE = 0.11
_MOST_FOR_THE_REST = 5.6
"""What is left over of a run is taken to cost up to this many drives from the depot, for all of it."""
_BLINKS = 4
"""Over the number of ends, the chance that a tour is overlooked. Or else a small job has plans that are never made."""

_RUN = np.dtype([("start", np.int64), ("stop", np.int64)])
_PLACE = np.dtype(
    [("price", np.float64), ("tour", np.int64), ("gap", np.int64), ("count", np.int64), ("backwards", np.int64)]
)


class Rubble(NamedTuple):
    entries: np.ndarray
    runs: np.ndarray
    """Stretches of `entries`, each in one field."""
    place: np.ndarray
    """The best so far for a run, and for how many of its bundles."""


def blank_rubble(table: LinkTable) -> Rubble:
    return Rubble(np.zeros(table.depot // 2, np.int64), np.zeros(table.depot // 2, _RUN), np.zeros(1, _PLACE))


@inlined
def _related_end(table: LinkTable, is_ruined: np.ndarray, here: int, random: np.ndarray) -> int:
    """Likely to be near `here`, and in a tour that is still whole if there are several. Or -1."""
    best, least = -1, np.inf
    for _ in range(1 + pick(random, max(3 * len(table.tours) // 2, _LEAST_RIVALS))):
        end = pick(random, table.depot)
        tour = table.ends[end].tour
        if table.cost[here, end] < least and tour >= 0 and (len(table.tours) == 1 or not is_ruined[tour]):
            best, least = end, table.cost[here, end]
    return best


@inlined
def _doomed_gaps(table: LinkTable, end: int, long_m: float, random: np.ndarray) -> tuple[int, int]:
    """A run between two leaps in the tour of `end`. If there are other tours, mostly just a short part of it."""
    ends, is_shared = table.ends, len(table.tours) > 1
    order, start = table.order[ends[end].tour], (ends[end].place - 1) >> 1
    if is_shared and pick(random, 2):  # A short visit would hardly ever be drawn, and most are a tour's first or last.
        start = (table.tours[ends[end].tour].bundles - 1) * pick(random, 2)
    stop = start + 1
    while not is_leap(ends, order[start], long_m):
        start -= 1
    while not is_leap(ends, order[stop], long_m):
        stop += 1
    if not is_shared or uniform(random) < _WHOLE_RUN_CHANCE:
        return start, stop
    count = 1 + int((stop - start) * uniform(random) ** 2)
    start += pick(random, stop - start - count + 1)
    return start, start + count


@kernel_part
def ruin(table: LinkTable, rubble: Rubble, descent: Descent, random: np.ndarray) -> int:
    """In one to three places. Returns how many runs it took out."""
    end, runs, filled, long_m = pick(random, table.depot), 0, 0, descent.state[0].long_m
    for _ in range(1 + pick(random, 2) + (uniform(random) < 0.8)):
        if end < 0:
            break
        # Half the time, only the links between fields count as leaps: for what is taken out, and for how it is cut up.
        tour, bound_m = table.ends[end].tour, long_m * (1 + 3 * uniform(random)) if pick(random, 2) else np.inf
        (start, stop), cut_m = _doomed_gaps(table, end, bound_m, random), long_m if pick(random, 2) else np.inf
        descent.is_changed[tour], order = True, table.order[tour]
        here = order[start if len(table.tours) == 1 else pick(random, table.tours[tour].bundles)]
        for gap in range(start, stop):
            if gap == start or is_leap(table.ends, order[gap], cut_m):
                rubble.runs[runs].start = filled
                runs += 1
            rubble.entries[filled] = order[gap]
            table.ends[order[gap]].tour = table.ends[order[gap] ^ 1].tour = -1
            filled += 1
            rubble.runs[runs - 1].stop = filled
        left = table.tours[tour].bundles = table.tours[tour].bundles - (stop - start)
        for gap in range(start, left + 1):
            order[gap] = order[gap + stop - start]
        relink(table, tour, start, left)
        wake(descent, order[start])
        wake(descent, table.ends[order[start]].partner)
        end = _related_end(table, descent.is_changed, here, random)
    return runs


@inlined
def _try_tour(table: LinkTable, rubble: Rubble, tour: int, start: int, count: int, extra_m: float) -> None:
    """At each gap and in each direction that keeps the order of this tour's stages."""
    ends, order, place = table.ends, table.order[tour], rubble.place[0]
    head, tail = rubble.entries[start], rubble.entries[start + count - 1] ^ 1
    head_stage, tail_stage = ends[head].stage, ends[tail].stage
    first, last = 0, table.tours[tour].bundles
    for gap in range(last if head_stage >= 0 else 0):
        if ends[order[gap]].field == ends[head].field:
            if ends[order[gap]].stage < max(head_stage, tail_stage):
                first = gap + 1
            if ends[order[gap]].stage > min(head_stage, tail_stage):
                last = min(last, gap)
    to_head, to_tail = table.cost[head], table.cost[tail]
    for gap in range(first, last + 1):
        entered = order[gap]
        left = ends[entered].partner
        forwards = to_head[left] + to_tail[entered] if head_stage <= tail_stage else np.inf
        backwards = to_tail[left] + to_head[entered] if head_stage >= tail_stage else np.inf
        price = min(forwards, backwards) + extra_m - ends[entered].link_m
        if price < place.price:
            place.price, place.tour, place.gap, place.count = price, tour, gap, count
            place.backwards = backwards < forwards


@inlined
def _find_place(table: LinkTable, rubble: Rubble, rooms: Rooms, run: Any, price: float, random: np.ndarray) -> None:
    """For the run, or for as much of its beginning as a tour has room for."""
    ends, entries, place, load = table.ends, rubble.entries, rubble.place[0], 0.0
    for i in range(run.start, run.stop):
        load += ends[entries[i]].load
    rest_m = _MOST_FOR_THE_REST * uniform(random) * table.cost[table.depot, entries[run.start]]
    place.price, place.count = np.inf, 0
    for tour in rooms.heaviest_first:
        room, count = max(rooms.room[tour], 0.0), run.stop - run.start
        extra_m = price * max(0.0, load - room)
        if place.count and pick(random, len(ends)) < _BLINKS:
            continue
        for _ in range(1 + (load > room)):
            if count and extra_m < place.price:
                _try_tour(table, rubble, tour, run.start, count, extra_m)
            count, taken = 0, ends[entries[run.start]].load
            while taken <= room < load and run.start + count + 1 < run.stop:
                count += 1
                taken += ends[entries[run.start + count]].load
            extra_m = rest_m * (1 - taken / load)


@kernel_part
def rebuild(
    table: LinkTable, rubble: Rubble, rooms: Rooms, descent: Descent, runs: int, price: float, random: np.ndarray
) -> bool:
    """False if the stages leave no place for a run. A unit of overload costs `price`."""
    place, entries = rubble.place[0], rubble.entries
    while runs:
        run = rubble.runs[pick(random, runs)]
        turn_round(entries, run.start, run.stop if pick(random, 2) else run.start)
        share_capacities(table.tours, rooms)
        _find_place(table, rubble, rooms, run, price, random)
        if not place.count:
            return False
        turn_round(entries, run.start, run.start + place.count * place.backwards)
        order, tour = table.order[place.tour], table.tours[place.tour]
        for gap in range(tour.bundles, place.gap - 1, -1):
            order[gap + place.count] = order[gap]
        for i in range(place.count):
            order[place.gap + i] = entries[run.start + i]
        tour.bundles += place.count
        relink(table, place.tour, place.gap, tour.bundles)
        descent.is_changed[place.tour] = True
        for gap in (place.gap, place.gap + place.count):
            wake(descent, order[gap])
            wake(descent, table.ends[order[gap]].partner)
        run.start += place.count
        if run.start == run.stop:
            runs -= 1
            run.start, run.stop = rubble.runs[runs].start, rubble.runs[runs].stop
    return True

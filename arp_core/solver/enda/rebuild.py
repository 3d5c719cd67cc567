"""Ruin and rebuild: take runs of tracks out of a few tours, and put each back where it is cheapest, whole or in parts.

This changes which tour works which field, and leaves the turns within each run as they were.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..chance import pick, uniform
from ..table.link_table import LinkTable, relink, turn_round
from .chains import Descent, wake
from .rooms import Rooms, share_capacities

_MOST_RUINED_TOURS = 3
_WHOLE_TOUR_CHANCE, _WHOLE_VISIT_CHANCE = 0.1, 0.2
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
def _related_end(table: LinkTable, is_ruined: np.ndarray, tour: int, random: np.ndarray) -> int:
    """In a tour that is still whole, and likely to be near this one's work. Or -1."""
    here = table.order[tour, pick(random, table.tours[tour].bundles)]
    best, least = -1, np.inf
    for _ in range(1 + pick(random, 3 * len(table.tours) // 2)):
        end = pick(random, table.depot)
        if table.cost[here, end] < least and not is_ruined[table.ends[end].tour]:
            best, least = end, table.cost[here, end]
    return best


@inlined
def _doomed_gaps(table: LinkTable, end: int, random: np.ndarray) -> tuple[int, int]:
    """The whole tour of `end`, a whole visit to a field, or a part of one."""
    ends, kind = table.ends, uniform(random)
    order, bundles = table.order[ends[end].tour], table.tours[ends[end].tour].bundles
    if kind < _WHOLE_TOUR_CHANCE:
        return 0, bundles
    # A short visit would hardly ever be drawn by its ends, and most are a tour's first or last.
    start = stop = (bundles - 1) * pick(random, 2) if pick(random, 2) else (ends[end].place - 1) >> 1
    field = ends[order[start]].field
    while start and ends[order[start - 1]].field == field:
        start -= 1
    while ends[order[stop]].field == field:
        stop += 1
    count = stop - start if kind > 1 - _WHOLE_VISIT_CHANCE else 1 + pick(random, stop - start)
    start += pick(random, stop - start - count + 1)
    return start, start + count


@kernel_part
def ruin(table: LinkTable, rubble: Rubble, descent: Descent, random: np.ndarray) -> int:
    """Returns how many runs it took out."""
    end, runs, filled = pick(random, table.depot), 0, 0
    for _ in range(_MOST_RUINED_TOURS - pick(random, 2) - (not pick(random, 4))):
        if end < 0:
            break
        tour = table.ends[end].tour
        start, stop = _doomed_gaps(table, end, random)
        descent.is_changed[tour], order = True, table.order[tour]
        end = _related_end(table, descent.is_changed, tour, random)
        for gap in range(start, stop):
            if gap == start or table.ends[order[gap]].field != table.ends[order[gap - 1]].field:
                rubble.runs[runs].start = filled
                runs += 1
            rubble.entries[filled] = order[gap]
            filled += 1
            rubble.runs[runs - 1].stop = filled
        left = table.tours[tour].bundles = table.tours[tour].bundles - (stop - start)
        for gap in range(start, left + 1):
            order[gap] = order[gap + stop - start]
        relink(table, tour, start, left)
        wake(descent, order[start])
        wake(descent, table.ends[order[start]].partner)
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

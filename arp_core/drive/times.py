"""When each row of the route is driven."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ..farm.site import Site
from ..model import Entrance, Segment
from .stretch import Stretch
from .traffic import Traffic

_MOST_TRIES = 3
_MARGIN_S = 5.0


class _Run(NamedTuple):
    """Rows that are put on the clock together: those of one tour and one visit, or those that are under way."""

    machine: int
    rows: Sequence[Stretch]
    first: int
    """Its first row's place in the route."""
    unloads_first: bool


def times_of(
    site: Site, route: Sequence[Segment], rows: Sequence[Stretch], entrances: Sequence[Entrance]
) -> tuple[list[list[float]], set[int]]:
    """The start and end of each of the route's rows; and the machines that are run into all the same.

    A machine that starts in a field has no safe place to wait. If it is run into, the others are made to wait for it.
    """
    under_way, rest, first_tours = [], [], {row.machine: row.tour for row in route[::-1]}
    for (tour, _), own in groupby(range(len(rows)), lambda k: (route[k].tour, rows[k].turn)):
        places = list(own)
        first, stop, machine = places[0], places[-1] + 1, route[places[0]].machine
        begun = first + len(list(takewhile(lambda k: rows[k].is_under_way, places)))
        unloads_first = route[first].seq == 1 and tour != first_tours[machine]
        under_way += [_Run(machine - 1, rows[first:begun], first, False)] * (begun > first)
        rest += [_Run(machine - 1, rows[begun:stop], begun, unloads_first)] * (stop > begun)
    rest.sort(key=lambda run: run.rows[0].turn)
    gates, lines = shapely.get_coordinates([each.point for each in entrances]), [row.line for row in route]
    kept_free_s: dict[int, float] = {}
    for _ in range(_MOST_TRIES):
        clock = _Clock(site, lines, Traffic(site.job, gates) if len(first_tours) > 1 else None)
        for run in under_way:
            clock.add(run, 0.0)
        for run in (run for run in rest if run.first in kept_free_s):
            clock.stand(run, kept_free_s[run.first])
        for run in rest:
            clock.add(run, kept_free_s.get(run.first, 0.0))
        if not (run_into := [run for run in rest if run.first in clock.run_into]):
            break
        kept_free_s |= {run.first: clock.times[run.first, 0] + _MARGIN_S for run in run_into}
    for machine in first_tours.keys() - {each + 1 for each in site.departures}:
        # One that would wait at its first field sets out that much later.
        places = [k for k, row in enumerate(route) if row.tour == first_tours[machine]]
        if road := list(takewhile(lambda k: rows[k].kind == "road", places)):
            clock.times[road] += clock.times[road[-1] + 1, 0] - clock.times[road[-1], 1]
    return clock.times.tolist(), {run.machine for run in under_way + rest if run.first in clock.run_into}


class _Clock:
    """A row that is for one machine waits for all those before it in its field, and all after it wait for it."""

    def __init__(self, site: Site, lines: Sequence[LineString], traffic: Traffic | None) -> None:
        self._job, self._lines, self._traffic = site.job, lines, traffic
        self._is_out = set(site.departures)
        self._empty_s: dict[Hashable, float] = defaultdict(float)
        self._shared_s: dict[int | None, float] = defaultdict(float)
        self._back_s = defaultdict(float, {machine: each.position.ready_s for machine, each in site.departures.items()})
        self.times = np.zeros((len(lines), 2))
        self.run_into: set[int] = set()
        """The rows before which that happens to a machine."""

    def stand(self, run: _Run, until_s: float, is_there: bool = True) -> bool:
        point = self._lines[run.first].coords[0] if is_there else (math.nan, math.nan)
        return not self._traffic or self._traffic.stand(run.machine, point, self._back_s[run.machine], until_s)

    def add(self, run: _Run, kept_free_s: float) -> None:
        (machine, rows, first, unloads_first), pace = run, self._job.pace_of(run.machine)
        lines, is_road = self._lines[first : first + len(rows)], np.array([row.kind == "road" for row in rows])
        is_work, is_backing = np.array([(row.is_work, row.is_backing) for row in rows]).T
        speeds = np.select(
            [is_work, is_backing, is_road], [pace.work_speed, pace.reverse_speed, pace.road_speed], pace.turn_speed
        )
        # The changes of gear are in the time of the row that backs up.
        shifts = np.diff(is_backing, prepend=False, append=False)
        seconds = shapely.length(lines) / speeds + pace.shift_time * is_backing * (1 * shifts[:-1] + shifts[1:])
        starts_s = np.array([self._earliest_s(row) for row in rows])
        starts_s[0] = max(starts_s[0], self._back_s[machine] + pace.unload_time * unloads_first)
        if self._traffic:
            if kept_free_s:
                self.stand(run, kept_free_s, is_there=False)
            starts_s = self._traffic.admit(machine, lines, is_road, seconds, starts_s)
            if machine in self._is_out and not (unloads_first or is_road[0] or self.stand(run, starts_s[0])):
                self.run_into.add(first)
        end_s = -math.inf
        for k, (row, earliest_s, own_s) in enumerate(
            zip(rows, starts_s.tolist(), seconds.tolist(), strict=True), first
        ):
            start_s = max(earliest_s, end_s)
            self.times[k] = start_s, (end_s := start_s + own_s)
            for place in (row.field, *row.holds):
                self._empty_s[place] = max(self._empty_s[place], end_s)
            if row.is_for_one:
                self._shared_s[row.field] = max(self._shared_s[row.field], end_s)
        self._back_s[machine] = end_s

    def _earliest_s(self, row: Stretch) -> float:
        if row.is_under_way:
            return 0.0
        in_field_s = self._empty_s[row.field] if row.is_for_one else self._shared_s[row.field]
        return max([in_field_s, *(self._empty_s[lane] for lane in row.holds)])

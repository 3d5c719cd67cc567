"""When each row of the route is driven."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ..farm.site import Site
from ..model import WORK_KINDS, Entrance
from .stretch import Stretch
from .traffic import Traffic

_MOST_TRIES = 3
_MARGIN_S = 5.0


class _Run(NamedTuple):
    """Rows that are put on the clock together: a tour, or the part of one that is under way, or its rest."""

    machine: int
    rows: Sequence[Stretch]
    first: int
    """Its first row's place in the route."""
    unloads_first: bool


def times_of(
    site: Site,
    machines: Sequence[int],
    tours: Sequence[Sequence[Stretch]],
    lines: Sequence[LineString],
    entrances: Sequence[Entrance],
) -> tuple[list[list[float]], set[int]]:
    """Each row's start and end; and the machines that are run into all the same.

    A machine that starts in a field has no safe place to wait. If it is run into, the others are made to wait for it.
    """
    under_way, rest, first = [], [], 0
    for k, (machine, rows) in enumerate(zip(machines, tours, strict=True)):
        count = len(list(takewhile(lambda row: row.is_under_way, rows)))
        under_way += [_Run(machine, rows[:count], first, False)] * bool(count)
        rest.append(_Run(machine, rows[count:], first + count, machine in machines[:k]))
        first += len(rows)
    gates = shapely.get_coordinates([each.point for each in entrances])
    kept_free_s: dict[int, float] = {}
    for _ in range(_MOST_TRIES):
        clock = _Clock(
            site, lines, Traffic(site.job.options, max(machines) + 1, gates) if len(set(machines)) > 1 else None
        )
        for run in under_way:
            clock.add(run, 0.0)
        for run in (run for run in rest if run.first in kept_free_s):
            clock.stand(run, kept_free_s[run.first])
        for run in rest:
            clock.add(run, kept_free_s.get(run.first, 0.0))
        if not (run_into := [run for run in rest if run.first in clock.run_into]):
            break
        kept_free_s |= {run.first: clock.times[run.first, 0] + _MARGIN_S for run in run_into}
    return clock.times.tolist(), {run.machine for run in under_way + rest if run.first in clock.run_into}


class _Clock:
    """A row that is for one machine waits for all those before it in its field, and all after it wait for it."""

    def __init__(self, site: Site, lines: Sequence[LineString], traffic: Traffic | None) -> None:
        self._vehicle, self._lines, self._traffic = site.vehicle, lines, traffic
        self._is_out = set(site.outsets)
        self._empty_s: dict[Hashable, float] = defaultdict(float)
        self._shared_s: dict[int | None, float] = defaultdict(float)
        self._back_s = defaultdict(float, {machine: each.position.ready_s for machine, each in site.outsets.items()})
        self.times = np.zeros((len(lines), 2))
        self.run_into: set[int] = set()
        """The rows before which that happens to a machine."""

    def stand(self, run: _Run, until_s: float, is_there: bool = True) -> bool:
        point = self._lines[run.first].coords[0] if is_there else (math.nan, math.nan)
        return not self._traffic or self._traffic.stand(run.machine, point, self._back_s[run.machine], until_s)

    def add(self, run: _Run, kept_free_s: float) -> None:
        (machine, rows, first, unloads_first), vehicle = run, self._vehicle
        lines, is_road = self._lines[first : first + len(rows)], np.array([row.kind == "road" for row in rows])
        speeds = dict.fromkeys(WORK_KINDS, vehicle.work_m_per_s) | {"road": vehicle.road_m_per_s}
        seconds = shapely.length(lines) / [speeds.get(row.kind, vehicle.turn_m_per_s) for row in rows]
        starts_s = np.array([self._earliest_s(row) for row in rows])
        starts_s[0] = max(starts_s[0], self._back_s[machine] + vehicle.unload_s * unloads_first)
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

"""A tour as its visits to fields, and the words for what a driver does there."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from shapely import MultiPoint, Point

from ...model import SAME_PLACE_M, WORK_KINDS, Plan, Segment, Tour
from ...store.views import station_name, track_label
from ...support.units import Units, duration_text
from ...support.workdays import Calendar

_ARROWS = "↑↗→↘↓↙←↖"
_LEAST_WAIT_S = 30
_SETTING_OFF_M = 5.0


class Visit(NamedTuple):
    tour: Tour
    field: int
    rows: tuple[Segment, ...]
    """Without any road on which the machine leaves the field and comes straight back."""

    @property
    def start_s(self) -> float:
        return self.rows[0].start_s

    @property
    def work(self) -> list[Segment]:
        return [row for row in self.rows if row.kind in WORK_KINDS]


def visits_of(tour: Tour) -> list[Visit]:
    in_fields = (row for row in tour.segments if row.kind != "road")
    return [Visit(tour, field or 0, tuple(rows)) for field, rows in groupby(in_fields, lambda row: row.field)]


def by_day(visits: Iterable[Visit], calendar: Calendar) -> Iterator[Visit]:
    """The visits, cut where a night parts their work. A track belongs to the day on which it is begun."""
    for visit in visits:
        days = groupby(visit.rows, lambda row: calendar.day_of(row.start_s))
        parts = (visit._replace(rows=tuple(rows)) for _, rows in days)
        yield from [part for part in parts if part.work] or [visit]


def tracks_in_order(visit: Visit, tramlines: Container[int | None], width_m: float) -> list[str]:
    waits_s, ahead_m = visit.tour.waits_s, min(width_m, _SETTING_OFF_M)
    return [
        f"{_wait(waits_s.get(row.seq, 0.0))}{track_label(row.kind, row.track)}{_arrow(row, ahead_m)}"
        + " (tramline)" * (row.track in tramlines)
        for row in visit.work
    ]


def stations_of(plan: Plan, machine: int | None) -> dict[int, Point]:
    """By number, the stations at which this machine, or any, ends a tour."""
    ends = MultiPoint([tour.end for tour in plan.day.tours if machine in (None, tour.machine)])
    return {k: at for k, at in enumerate(plan.day.stations, 1) if at.dwithin(ends, SAME_PLACE_M)}


def ending_of(plan: Plan, tour: Tour) -> str:
    return station_name(plan, plan.day.station_of(tour)) + load_of(plan, tour)


def load_of(plan: Plan, tour: Tour) -> str:
    """What a tour unloads or has used, worded to follow the name of the place where it ends."""
    machine = plan.job.machines[tour.machine - 1]
    if math.isinf(machine.capacity_m) or not plan.loads[tour.number]:
        return ""
    amount = Units(plan.job.options.units).load(plan.loads[tour.number], machine.unit)
    return f": unload {amount}" if plan.job.options.operation == "harvest" else f": {amount} used"


def _wait(seconds: float) -> str:
    return f"wait {duration_text(max(seconds, 60))} for the work before, then " if seconds >= _LEAST_WAIT_S else ""


def _arrow(row: Segment, ahead_m: float) -> str:
    (x0, y0), (x1, y1) = row.line.coords[0], row.line.interpolate(ahead_m).coords[0]
    return _ARROWS[round(math.degrees(math.atan2(x1 - x0, y1 - y0)) / 45) % 8]

"""What one machine does in one field: the subject of a map."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

import shapely
from shapely import Point

from ...model import FieldOutcome, Plan
from ...store.views import track_label
from ...support.colours import tour_colour
from .numbers import Work
from .visits import Visit, visits_of

_SAME_SPOT_M = 1.0


@dataclass(frozen=True)
class Share:
    plan: Plan
    outcome: FieldOutcome
    machine: int | None
    """None in a plan without a route."""
    visits: tuple[Visit, ...] = ()

    @property
    def _near_m(self) -> float:
        return _SAME_SPOT_M * self.plan.job.options.scale

    @cached_property
    def works(self) -> list[Work]:
        if self.machine is None:
            return [
                Work(each.number, track_label(each.kind, each.number), each.line, tour_colour(1), each.is_pass)
                for each in self.outcome.layout.tracks
            ]
        return [
            Work(
                row.track or 0,
                track_label(row.kind, row.track),
                row.line,
                tour_colour(row.tour),
                is_pass=row.kind == "headland",
                is_first=not k,
            )
            for visit in self.visits
            for k, row in enumerate(visit.work)
        ]

    @cached_property
    def entrances(self) -> dict[Point, str]:
        """The entrances on the field's edge, a neighbour's too, with the names that they have on every map."""
        field = self.outcome.field
        points: list[Point] = []
        for each in self.plan.entrances:
            is_own = each.field == field.number or field.shape.dwithin(each.point, self._near_m)
            if is_own and not shapely.dwithin(each.point, points, self._near_m).any():
                points.append(each.point)
        return {point: f"Entrance {letter(k)}" if points[1:] else "Entrance" for k, point in enumerate(points)}

    def way_in(self, visit: Visit) -> Point | None:
        """The entrance by which a visit begins; None for a machine that is in the field already."""
        first = Point(visit.rows[0].line.coords[0])
        standing = [each.point for each in self.plan.job.positions if each.machine == self.machine]
        is_there = visit.rows[0].start_s < 1 and shapely.dwithin(first, standing, self._near_m).any()
        return None if is_there else min(self.entrances, key=first.distance, default=None)

    def way_out(self, visit: Visit) -> Point | None:
        return min(self.entrances, key=Point(visit.rows[-1].line.coords[-1]).distance, default=None)

    @cached_property
    def entrances_used(self) -> list[Point]:
        ways = {way for visit in self.visits for way in (self.way_in(visit), self.way_out(visit))}
        lines = [row.line for visit in self.visits for row in visit.rows]
        return [
            each for each in self.entrances if each in ways or shapely.dwithin(each, lines, self._near_m / 10).any()
        ]


def letter(index: int) -> str:
    """A to Z, then AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


def shares_of(plan: Plan, machine: int | None) -> list[Share]:
    """Machine by machine, in the order in which each first works its fields."""
    if not plan.day.route:
        return [Share(plan, each, None) for each in plan.fields if each.layout.tracks]
    outcomes = {each.field.number: each for each in plan.fields}
    visits: dict[tuple[int, int], list[Visit]] = {}
    for tour in sorted(plan.day.tours, key=lambda tour: tour.machine):
        for visit in visits_of(tour) if machine in (None, tour.machine) else ():
            if visit.work:
                visits.setdefault((tour.machine, visit.field), []).append(visit)
    return [Share(plan, outcomes[field], number, tuple(own)) for (number, field), own in visits.items()]

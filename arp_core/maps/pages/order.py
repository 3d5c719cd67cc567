"""The order of work in words: in one field, and for the whole day."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ...model import Plan, Tour
from ...support.paper import TEXT_MM, Paper
from ...support.wording import counted
from .lettering import filled, one_line
from .page import Step
from .share import Share
from .visits import Visit, by_day, ending_of, load_of, tracks_in_order, visits_of

TIME_COLUMN_MM = 16.0
_BETWEEN_TRACKS = "   "
_Timed = tuple[float, str, bool]
"""A `Step`, with its second for its time."""


class Order:
    def __init__(self, plan: Plan, shares: Sequence[Share], paper: Paper) -> None:
        """The maps of the shares count from 1."""
        self._plan, self._calendar, self._row_mm = plan, plan.job.calendar, paper.order.width - TIME_COLUMN_MM
        self._names = {each.field.number: one_line(each.field.name) for each in plan.fields}
        self._maps = {(share.machine, share.outcome.field.number): k for k, share in enumerate(shares, 1)}
        self._visits = {tour.number: visits_of(tour) for tour in plan.day.tours}
        self._tramlines = {track.number for track in plan.tracks if track.is_tramline}

    def in_field(self, share: Share) -> Iterator[Step]:
        return self._dated(step for visit in share.visits for step in self._of_visit(share, visit))

    def of_day(self, machine: int) -> Iterator[Step]:
        tours = [tour for tour in self._plan.day.tours if tour.machine == machine]
        name = one_line(self._plan.job.machines[machine - 1].name)
        yield Step("", f"{name}: {counted(len(tours), 'tour')}, {self._calendar.finish(tours[-1].end_s)}", True)
        yield from self._dated(step for tour in tours for step in self._of_tour(tour))

    def _dated(self, steps: Iterable[_Timed]) -> Iterator[Step]:
        for day, own in groupby(steps, lambda step: self._calendar.day_name(step[0])):
            yield from [Step("", day, True)] * bool(day)
            yield from (Step(self._calendar.time(second), text, is_heading) for second, text, is_heading in own)

    def _of_visit(self, share: Share, visit: Visit) -> Iterator[_Timed]:
        tour, way_in, way_out = visit.tour, share.way_in(visit), share.way_out(visit)
        place = self._visits[tour.number].index(visit)
        before, after = self._visits[tour.number][:place], self._visits[tour.number][place + 1 :]
        origin = self._name(before[-1]) if before else self._origin(tour)
        entering = f", in at {_in_a_sentence(share.entrances[way_in])}" if way_in else ""
        yield visit.start_s, f"Tour {tour.number}: from {origin}{entering}", True
        for part in by_day([visit], self._calendar):
            work, done = part.work, 0
            tracks = tracks_in_order(part, self._tramlines, self._plan.job.options.width)
            for row in filled(tracks, _BETWEEN_TRACKS, TEXT_MM, self._row_mm):
                yield work[done].start_s, _BETWEEN_TRACKS.join(row), False
                done += len(row)
        leaving = f"Out at {_in_a_sentence(share.entrances[way_out])}" if way_out else "Out"
        yield visit.rows[-1].end_s, f"{leaving}, {self._onward(visit, after)}", False

    def _of_tour(self, tour: Tour) -> Iterator[_Timed]:
        visits = by_day(self._visits[tour.number], self._calendar)
        stops = [(each.start_s, ("" if each.work else "through ") + self._name(each)) for each in visits]
        stops.append((tour.end_s, ending_of(self._plan, tour)))
        for day, own in groupby(stops, lambda stop: self._calendar.day_of(stop[0])):
            seconds, names = zip(*own, strict=True)
            is_first = day == self._calendar.day_of(tour.start_s)
            title = f"Tour {tour.number}{'' if is_first else ', continued'}"
            yield tour.start_s if is_first else seconds[0], f"{title}: {' → '.join(names)}", False

    def _name(self, visit: Visit) -> str:
        number = self._maps[visit.tour.machine, visit.field] if visit.work else None
        return self._names[visit.field] + (f" (map {number})" if number else "")

    def _origin(self, tour: Tour) -> str:
        plan = self._plan
        if earlier := [each for each in plan.day.tours if each.machine == tour.machine and each.number < tour.number]:
            return self._end(earlier[-1])
        is_out = any(each.machine == tour.machine for each in plan.job.positions)
        return "where the machine stands" if is_out else "the depot"

    def _onward(self, left: Visit, visits: Sequence[Visit]) -> str:
        tour, through = left.tour, ""
        for visit in visits:
            if visit.work:
                return f"{through}on to {self._name(visit)}"
            through += f"through {self._name(visit)}, "
        back = self._calendar.when(tour.end_s, left.rows[-1].end_s)
        return f"{through}to {self._end(tour)} by {back}{load_of(self._plan, tour)}"

    def _end(self, tour: Tour) -> str:
        station = self._plan.day.station_of(tour)
        return f"station {station}" if station else "the depot"


def _in_a_sentence(entrance: str) -> str:
    return "the entrance" if entrance == "Entrance" else entrance.replace("Entrance", "entrance")

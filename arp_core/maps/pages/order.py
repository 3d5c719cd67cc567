"""The order of work in words: in one field, and for the whole day."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...model import Plan, Tour
from ...store.views import counted
from ...support.paper import TEXT_MM, Paper
from ...support.units import clock_text, duration_text
from .lettering import filled, one_line
from .page import Step
from .share import Share
from .visits import Visit, ending_of, load_of, tracks_in_order, visits_of

TIME_COLUMN_MM = 16.0
_BETWEEN_TRACKS = "   "


class Order:
    def __init__(self, plan: Plan, shares: Sequence[Share], paper: Paper) -> None:
        """The maps of the shares count from 1."""
        self._plan, self._row_mm = plan, paper.order.width - TIME_COLUMN_MM
        self._names = {each.field.number: one_line(each.field.name) for each in plan.fields}
        self._maps = {(share.machine, share.outcome.field.number): k for k, share in enumerate(shares, 1)}
        self._visits = {tour.number: visits_of(tour) for tour in plan.day.tours}
        self._tramlines = {track.number for track in plan.tracks if track.is_tramline}

    def in_field(self, share: Share) -> Iterator[Step]:
        for visit in share.visits:
            tour, way_in, way_out = visit.tour, share.way_in(visit), share.way_out(visit)
            place = self._visits[tour.number].index(visit)
            before, after = self._visits[tour.number][:place], self._visits[tour.number][place + 1 :]
            origin = self._name(before[-1]) if before else self._origin(tour)
            entering = f", in at {_in_a_sentence(share.entrances[way_in])}" if way_in else ""
            yield Step(clock_text(visit.rows[0].start_s), f"Tour {tour.number}: from {origin}{entering}", True)
            work, done = visit.work, 0
            tracks = tracks_in_order(visit, self._tramlines, self._plan.job.options.width)
            for row in filled(tracks, _BETWEEN_TRACKS, TEXT_MM, self._row_mm):
                yield Step(clock_text(work[done].start_s), _BETWEEN_TRACKS.join(row))
                done += len(row)
            leaving = f"Out at {_in_a_sentence(share.entrances[way_out])}" if way_out else "Out"
            yield Step(clock_text(visit.rows[-1].end_s), f"{leaving}, {self._onward(tour, after)}")

    def of_day(self, machine: int) -> Iterator[Step]:
        tours = [tour for tour in self._plan.day.tours if tour.machine == machine]
        name, finish = one_line(self._plan.job.machines[machine - 1].name), duration_text(tours[-1].end_s)
        yield Step("", f"{name}: {counted(len(tours), 'tour')}, finished after {finish}", True)
        for tour in tours:
            stops = [("" if visit.work else "through ") + self._name(visit) for visit in self._visits[tour.number]]
            way = " → ".join([*stops, ending_of(self._plan, tour)])
            yield Step(clock_text(tour.start_s), f"Tour {tour.number}: {way}")

    def _name(self, visit: Visit) -> str:
        number = self._maps[visit.tour.machine, visit.field] if visit.work else None
        return self._names[visit.field] + (f" (map {number})" if number else "")

    def _origin(self, tour: Tour) -> str:
        plan = self._plan
        if earlier := [each for each in plan.day.tours if each.machine == tour.machine and each.number < tour.number]:
            return self._end(earlier[-1])
        is_out = any(each.machine == tour.machine for each in plan.job.positions)
        return "where the machine stands" if is_out else "the depot"

    def _onward(self, tour: Tour, visits: Sequence[Visit]) -> str:
        through = ""
        for visit in visits:
            if visit.work:
                return f"{through}on to {self._name(visit)}"
            through += f"through {self._name(visit)}, "
        return f"{through}to {self._end(tour)} by {clock_text(tour.end_s)}{load_of(self._plan, tour)}"

    def _end(self, tour: Tour) -> str:
        station = self._plan.day.station_of(tour)
        return f"station {station}" if station else "the depot"


def _in_a_sentence(entrance: str) -> str:
    return "the entrance" if entrance == "Entrance" else entrance.replace("Entrance", "entrance")

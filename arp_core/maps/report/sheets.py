"""A driver's sheet for each machine: its tours, their fields, the tracks in order, and on paper its maps."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from ...model import Plan, Tour
from ...support.colours import tour_colour
from ...support.units import Units
from ...support.wording import counted
from ..pages.page import Page
from ..pages.visits import by_day, ending_of, tracks_in_order, visits_of
from .printed import printed_page
from .table import table


def sheets(plan: Plan, pages: Sequence[Page]) -> str:
    """The maps of a plan without a route belong to no machine."""
    parts = []

    def maps(machine: int | None) -> str:
        return "".join(printed_page(plan, page) for page in pages if page.machine == machine)

    for number, machine in enumerate(plan.job.machines, 1):
        if tours := [tour for tour in plan.day.tours if tour.machine == number]:
            working = Units(plan.job.options.units).distance(sum(tour.working_m for tour in tours))
            finish = plan.job.calendar.finish(tours[-1].end_s)
            parts.append(
                f'<section class="sheet"><header><h2>Driver\'s sheet: {escape(machine.name)}</h2>'
                '<button type="button" class="print" hidden>Print with maps</button></header>'
                f'<p class="quiet">{escape(f"{farm} · ") if (farm := plan.job.options.farm_name) else ""}'
                f"{counted(len(tours), 'tour')} · {working} working · {finish}. "
                "Numbers are tracks, as on the maps; H marks a headland pass. "
                "An arrow shows the way to set off, with north up.</p>"
                f"{''.join(_days(plan, tours))}{maps(number)}</section>"
            )
    return "".join(parts) + maps(None)


def _days(plan: Plan, tours: Sequence[Tour]) -> Iterator[str]:
    options, calendar, day_before = plan.job.options, plan.job.calendar, ""
    units = Units(options.units)
    tramlines = {track.number for track in plan.tracks if track.is_tramline}
    for tour in tours:
        rows = [
            (visit.start_s, plan.names[visit.field], _listed(tracks_in_order(visit, tramlines, options.width)))
            for visit in by_day(visits_of(tour), calendar)
        ]
        rows.append((tour.end_s, ending_of(plan, tour), ""))
        remark = f"{units.distance(tour.working_m)} working, {units.distance(tour.non_working_m)} non-working"
        for day, own in groupby(rows, lambda row: calendar.day_name(row[0])):
            yield f'<h3 class="day">{day}</h3>' * (day != day_before)
            yield (
                f'<h3><i class="swatch" style="background:{tour_colour(tour.number)}"></i>Tour {tour.number} '
                f'<span class="quiet">{remark}</span></h3>'
            )
            yield table(("Time", "Field", "Tracks in order"), [(calendar.time(at), *cells) for at, *cells in own])
            day_before, remark = day, "continued"


def _listed(tracks: Sequence[str]) -> str:
    """An arrow is joined to its number, and a selector keeps phones from drawing a slanting one as an emoji."""
    joined = re.sub("([←-↙])", "\u2060\\1", ", ".join(tracks))
    return re.sub("([↖-↙])", "\\1\ufe0e", joined) or "drive through"

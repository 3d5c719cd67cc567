"""A driver's sheet for each machine: its tours, their fields, the tracks in order, and on paper its maps."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from html import escape

from ...model import Plan, Tour
from ...store.views import counted
from ...support.colours import tour_colour
from ...support.units import Units, clock_text, duration_text
from ..pages.page import Page
from ..pages.visits import ending_of, tracks_in_order, visits_of
from .printed import printed_page
from .table import table


def sheets(plan: Plan, pages: Sequence[Page]) -> str:
    """The maps of a plan without a route belong to no machine."""
    names = {each.field.number: each.field.name for each in plan.fields}
    tramlines, parts = {track.number for track in plan.tracks if track.is_tramline}, []

    def maps(machine: int | None) -> str:
        return "".join(printed_page(plan, page) for page in pages if page.machine == machine)

    for number, machine in enumerate(plan.job.machines, 1):
        if tours := [tour for tour in plan.day.tours if tour.machine == number]:
            working = Units(plan.job.options.units).distance(sum(tour.working_m for tour in tours))
            finish = duration_text(tours[-1].end_s)
            parts.append(
                f'<section class="sheet"><header><h2>Driver\'s sheet: {escape(machine.name)}</h2>'
                '<button type="button" class="print" hidden>Print with maps</button></header>'
                f'<p class="quiet">{escape(f"{farm} · ") if (farm := plan.job.options.farm_name) else ""}'
                f"{counted(len(tours), 'tour')} · {working} working · finished after {finish}. "
                "Numbers are tracks, as on the maps; H marks a headland pass. "
                "An arrow shows the way to set off, with north up.</p>"
                f"{''.join(_tour(plan, tour, names, tramlines) for tour in tours)}{maps(number)}</section>"
            )
    return "".join(parts) + maps(None)


def _tour(plan: Plan, tour: Tour, names: Mapping[int, str], tramlines: set[int]) -> str:
    units, width_m = Units(plan.job.options.units), plan.job.options.width
    rows = [
        (clock_text(visit.rows[0].start_s), names[visit.field], _listed(tracks_in_order(visit, tramlines, width_m)))
        for visit in visits_of(tour)
    ]
    rows.append((clock_text(tour.end_s), ending_of(plan, tour), ""))
    return (
        f'<h3><i class="swatch" style="background:{tour_colour(tour.number)}"></i>Tour {tour.number} '
        f'<span class="quiet">{units.distance(tour.working_m)} working, '
        f"{units.distance(tour.non_working_m)} non-working"
        f"</span></h3>{table(('Time', 'Field', 'Tracks in order'), rows)}"
    )


def _listed(tracks: Sequence[str]) -> str:
    """An arrow is joined to its number, and a selector keeps phones from drawing a slanting one as an emoji."""
    joined = re.sub("([←-↙])", "\u2060\\1", ", ".join(tracks))
    return re.sub("([↖-↙])", "\\1\ufe0e", joined) or "drive through"

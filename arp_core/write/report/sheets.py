"""A driver's sheet for each machine: its tours, their fields, and the tracks in order."""

from __future__ import annotations

import math
from collections.abc import Mapping
from html import escape
from itertools import groupby

from ...model import WORK_KINDS, Plan, Segment, Tour
from ...support.units import Units, duration_text
from ..views import clock_text, counted, station_name, tour_colour
from .map import field_map_svg, track_label
from .table import table

_ARROWS = (
    "↑",
    "↗\ufe0e",
    "→",
    "↘\ufe0e",
    "↓",
    "↙\ufe0e",
    "←",
    "↖\ufe0e",
)  # The selector keeps phones from drawing emoji.


def sheets(plan: Plan) -> str:
    names = {each.field.number: each.field.name for each in plan.fields}
    tramlines, pages = {track.number for track in plan.tracks if track.is_tramline}, []
    for number, machine in enumerate(plan.job.machines, 1):
        if tours := [tour for tour in plan.day.tours if tour.machine == number]:
            working = Units(plan.job.options.units).distance(sum(tour.working_m for tour in tours))
            finish = duration_text(tours[-1].end_s)
            pages.append(
                f'<section class="sheet"><header><h2>Driver\'s sheet: {escape(machine.name)}</h2>'
                '<button type="button" class="print" hidden>Print</button></header>'
                f'<p class="quiet">{counted(len(tours), "tour")} · {working} working · finished after {finish}. '
                "Numbers are tracks, as on the maps; H marks a headland pass. "
                "An arrow shows the way to set off, with north up.</p>"
                f"{''.join(_tour(plan, tour, names, tramlines) for tour in tours)}"
                f'<div class="maps">{_maps(plan, number)}</div></section>'
            )
    return "".join(pages)


def _maps(plan: Plan, machine: int) -> str:
    fields = {each.field.number: each.field for each in plan.fields}
    work: dict[int, list[Segment]] = {}
    for row in plan.day.route:
        if row.machine == machine and row.kind in WORK_KINDS:
            work.setdefault(row.field or 0, []).append(row)
    return "".join(field_map_svg(fields[number], rows, plan.job.options.pitch_m) for number, rows in work.items())


def _tour(plan: Plan, tour: Tour, names: Mapping[int, str], tramlines: set[int]) -> str:
    rows, waits_s, units = [], tour.waits_s, Units(plan.job.options.units)
    for field, group in groupby((each for each in tour.segments if each.kind != "road"), lambda each: each.field):
        visit = list(group)
        work = [
            _wait(waits_s.get(each.seq, 0.0)) + _track(each) + " (tramline)" * (each.track in tramlines)
            for each in visit
            if each.kind in WORK_KINDS
        ]
        rows.append((clock_text(visit[0].start_s), names[field or 0], ", ".join(work) or "drive through"))
    rows.append((clock_text(tour.end_s), station_name(plan, plan.day.station_of(tour)) + _load(plan, tour, units), ""))
    return (
        f'<h3><i class="swatch" style="background:{tour_colour(tour.number)}"></i>Tour {tour.number} '
        f'<span class="quiet">{units.distance(tour.working_m)} working, '
        f"{units.distance(tour.non_working_m)} non-working"
        f"</span></h3>{table(('Time', 'Field', 'Tracks in order'), rows)}"
    )


def _load(plan: Plan, tour: Tour, units: Units) -> str:
    machine = plan.job.machines[tour.machine - 1]
    if math.isinf(machine.capacity_m) or not plan.loads[tour.number]:
        return ""
    amount = units.load(plan.loads[tour.number], machine.unit)
    return f": unload {amount}" if plan.job.options.operation == "harvest" else f": {amount} used"


def _wait(seconds: float) -> str:
    return f"wait {duration_text(seconds)} for the work before, then " if seconds >= 30 else ""


def _track(segment: Segment) -> str:
    (x0, y0), (x1, y1) = segment.line.coords[0], segment.line.interpolate(min(5, segment.line.length)).coords[0]
    arrow = _ARROWS[round(math.degrees(math.atan2(x1 - x0, y1 - y0)) / 45) % 8]
    return f"{track_label(segment.kind, segment.track)}\u2060{arrow}"

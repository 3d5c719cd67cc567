"""The pages in order: an overview, then each machine's fields. A field too dense for one page also comes in parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import shapely
from shapely import Polygon

from ...model import Plan
from ...read.projection import is_local
from ...support.paper import Paper
from ...support.units import HECTARE_M2, Units, duration_text
from ..views import counted, number_ranges
from .field_map import LEAST_PITCH_MM, FieldMap, field_map
from .frames import frame_around, parts_of
from .lettering import one_line
from .order import Order
from .overview import overview_map
from .page import Page, Step
from .share import Share, letter, shares_of

OUT_OF_DATE = "The route is out of date"
"""As each warning about an edited plan has it."""
_MOST_LEFT_OUT = 0.1
"""If a larger share of the numbers finds no room, the field is enlarged."""
_OVERVIEW_HINT = "Times are hours and minutes from the start of the job. A tour is one load, and has its own colour."
_TRACKS_HINT = "A number stands on its track, or is joined to it by a thin line. H marks a headland pass."
_ROUTE_HINT = (
    "A number stands on its track and points the way to drive; the black one comes first. H marks a headland pass. "
    "In the list, an arrow is the way to set off, and times are hours and minutes from the start of the job."
)


def pages_of(
    plan: Plan, paper: Paper, machine: int | None = None, advance: Callable[[float], None] = lambda done: None
) -> list[Page]:
    shares = shares_of(plan, machine)
    order = Order(plan, shares, paper)
    pages = [_overview(plan, shares, machine, order, paper)]
    for number, share in enumerate(shares, 1):
        pages += _field_pages(share, f"Map {number}", order, paper)
        advance(number / len(shares))
    return pages


def notice_of(plan: Plan) -> str:
    """For the top of every page."""
    is_edited = any(OUT_OF_DATE in warning for warning in plan.warnings)
    return f"{OUT_OF_DATE}: this plan was edited after it was made. Plan again before you drive it." * is_edited


def north_of(plan: Plan) -> str:
    """A map in local metres has only its own axis to point along."""
    return "Y" if is_local(plan.job.source_crs) else "N"


def _overview(plan: Plan, shares: Sequence[Share], machine: int | None, order: Order, paper: Paper) -> Page:
    totals, units = plan.totals, Units(plan.job.options.units)
    drawing, unnamed = overview_map(plan, shares, machine, paper.map)
    steps = [Step("", warning) for warning in plan.warnings if OUT_OF_DATE in warning]
    for number in sorted({tour.machine for tour in plan.day.tours if machine in (None, tour.machine)}):
        steps += order.of_day(number)
    if not plan.day.route:
        steps.append(Step("", "This plan has tracks, but no route." if shares else "This plan has no work.", True))
    for each in plan.fields:
        if each.reason:
            steps.append(Step("", one_line(f"{each.field.name} is {each.status}: {each.reason}")))
    if unnamed:
        steps.append(Step("", f"The map has no room for the names of {counted(unnamed, 'field')}."))
    facts = [f"{counted(totals.fields, 'field')}, {units.area(totals.area_ha * HECTARE_M2)}", _machine_facts(plan)]
    if machine is not None:
        facts.insert(0, f"For {plan.job.machines[machine - 1].name}")
    elif plan.day.route:
        facts.append(f"finished after {duration_text(plan.day.duration_s)}")
    title = one_line(plan.job.options.farm_name or "Route plan")
    return Page("Overview", title, one_line(" · ".join(facts)), drawing, tuple(steps), _OVERVIEW_HINT)


def _machine_facts(plan: Plan) -> str:
    options = plan.job.options
    return f"{options.operation}, width {Units(options.units).size(options.width)}"


def _field_pages(share: Share, label: str, order: Order, paper: Paper) -> list[Page]:
    plan, field, units = share.plan, share.outcome.field, Units(share.plan.job.options.units)
    frame = frame_around(shapely.total_bounds([field.shape, *share.entrances_used]), paper.map)
    whole, parts = field_map(share, frame, {}), {}
    numbers = {each.number for each in share.works}
    if whole.every > 1 or len(numbers - whole.numbered) > _MOST_LEFT_OUT * len(numbers):
        # Scales are rounded up by as much as a tenth.
        m_per_mm = min(plan.job.options.pitch_m / LEAST_PITCH_MM / 1.1, frame.m_per_mm / 1.3)
        parts = {f"{label}{letter(k)}": part for k, part in enumerate(_worked_parts(share, paper, m_per_mm))}
        whole = field_map(share, frame, parts)
    enlarged = {name: field_map(share, frame_around(part.bounds, paper.map), {}) for name, part in parts.items()}

    steps = list(order.in_field(share)) if share.visits else [Step("", f"Tracks {number_ranges(numbers)}", True)]
    steps[:0] = _notes(whole, enlarged, numbers)
    machine = [plan.job.machines[share.machine - 1].name] if share.machine else []
    working = units.distance(sum(each.line.length for each in share.works))
    facts = [plan.job.options.farm_name, units.area(field.shape.area), _machine_facts(plan)]
    facts.append(f"{counted(len(numbers), 'track')}, {working}")
    heading = one_line(" · ".join([field.name, *machine])), one_line(" · ".join(filter(None, facts)))
    hint = _ROUTE_HINT if share.visits else _TRACKS_HINT
    see = Step("", f"A part of {label.lower()}, enlarged." + " The order of work stands there." * bool(share.visits))
    return [
        Page(label, *heading, whole.drawing, tuple(steps), hint, share.machine),
        *(
            Page(name, *heading, each.drawing, (see, *_notes(each, {}, set())), hint, share.machine)
            for name, each in enlarged.items()
        ),
    ]


def _worked_parts(share: Share, paper: Paper, m_per_mm: float) -> list[Polygon]:
    lines = [each.line for each in share.works]
    bounds = shapely.MultiLineString(lines).envelope.buffer(share.plan.job.options.pitch_m).bounds
    return [part for part in parts_of(bounds, paper.map, m_per_mm) if shapely.intersects(part, lines).any()]


def _notes(whole: FieldMap, enlarged: dict[str, FieldMap], numbers: set[int]) -> Iterator[Step]:
    """No number is left out without a word."""
    told = []
    if whole.every > 1:
        told.append(f"One track in {whole.every} is numbered here, and drawn bold.")
    if enlarged:
        first, *others = (name.partition(" ")[2] for name in enlarged)
        told.append(f"Maps {first} to {others[-1]} show more." if others else f"Map {first} shows more.")
    maps = [whole, *enlarged.values()]
    if maps[-1].every == 1 and (left_out := numbers.difference(*(each.numbered for each in maps))):
        told.append(f"No room for the number{'s' * (len(left_out) > 1)} {number_ranges(left_out)}.")
    if told:
        yield Step("", " ".join(told))

"""The pages in order: an overview, then each machine's fields. A field too dense for one page also comes in parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ...model import Plan
from ...read.projection import is_local
from ...store.edits import OUT_OF_DATE
from ...store.views import number_ranges
from ...support.paper import Paper
from ...support.units import HECTARE_M2, Units
from ...support.wording import counted
from .enlarged import maps_of
from .field_map import FieldMap
from .lettering import one_line
from .order import Order
from .overview import overview_map
from .page import Page, Step
from .share import Share, shares_of

_OVERVIEW_HINT = "A tour is one load, and has its own colour; {}."
_TRACKS_HINT = "A number stands on its track, or is joined to it by a thin line. H marks a headland pass."
_ROUTE_HINT = (
    "A number stands on its track and points the way to drive; the black one comes first. H marks a headland pass. "
    "In the list, an arrow is the way to set off, and {}."
)


def pages_of(
    plan: Plan, paper: Paper, machine: int | None = None, advance: Callable[[float], None] = lambda done: None
) -> list[Page]:
    shares = shares_of(plan, machine)
    order = Order(plan, shares, paper)
    pages = [_overview(plan, shares, machine, order, paper)]
    for number, share in enumerate(shares, 1):
        pages += _field_pages(share, number, order, paper)
        advance(number / len(shares))
    return pages


def notice_of(plan: Plan) -> str:
    """The warning at the top of every page of an edited plan; empty for any other."""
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
        steps.append(Step("", f"The map has no room to name {counted(unnamed, 'field')}."))
    facts = [f"{counted(totals.fields, 'field')}, {units.area(totals.area_ha * HECTARE_M2)}", _machine_facts(plan)]
    if machine is not None:
        facts.insert(0, f"For {plan.job.machines[machine - 1].name}")
    elif plan.day.route:
        facts.append(plan.job.calendar.finish(plan.day.duration_s))
    title = one_line(plan.job.options.farm_name or "Route plan")
    hint = _OVERVIEW_HINT.format(plan.job.calendar.legend) * bool(plan.day.route)
    return Page("Overview", title, one_line(" · ".join(facts)), drawing, tuple(steps), hint)


def _machine_facts(plan: Plan) -> str:
    options = plan.job.options
    return f"{options.operation}, width {Units(options.units).size(options.width)}"


def _field_pages(share: Share, number: int, order: Order, paper: Paper) -> list[Page]:
    plan, field, units = share.plan, share.outcome.field, Units(share.plan.job.options.units)
    whole, parts, left_out = maps_of(share, number, paper.map)
    numbers = [each.number for each in share.works]
    steps = order.in_field(share) if share.visits else [Step("", f"Tracks {number_ranges(numbers)}", True)]
    machine = [plan.job.machines[share.machine - 1].name] if share.machine else []
    working = units.distance(sum(each.line.length for each in share.works))
    ends = (share.visits[0].start_s, share.visits[-1].rows[-1].end_s) if share.visits else ()
    days = " to ".join(dict.fromkeys(map(plan.job.calendar.day_name, ends)))
    facts = [days, plan.job.options.farm_name, units.area(field.shape.area), _machine_facts(plan)]
    facts.append(f"{counted(len(numbers), 'track')}, {working}")
    heading = one_line(" · ".join([field.name, *machine])), one_line(" · ".join(filter(None, facts)))
    hint = _ROUTE_HINT.format(plan.job.calendar.legend) if share.visits else _TRACKS_HINT
    see = Step("", f"An enlarged part of map {number}" + (", which has the order of work." if share.visits else "."))
    return [
        Page(
            f"Map {number}", *heading, whole.drawing, (*_notes(whole, [*parts], left_out), *steps), hint, share.machine
        ),
        *(
            Page(f"Map {name}", *heading, each.drawing, (see, *_notes(each, [], set())), hint, share.machine)
            for name, each in parts.items()
        ),
    ]


def _notes(shown: FieldMap, parts: Sequence[str], left_out: set[int]) -> Iterator[Step]:
    """No number is left out without a word."""
    told = []
    if shown.every > 1:
        told.append(f"One track in {shown.every} is numbered here, and drawn bold.")
    if parts:
        maps = f"maps {parts[0]} to {parts[-1]}" if parts[1:] else f"map {parts[0]}"
        told.append(f"The other numbers are on {maps}.")
    if left_out:
        told.append(f"No room for the number{'s' * (len(left_out) > 1)} {number_ranges(left_out)}.")
    if told:
        yield Step("", " ".join(told))

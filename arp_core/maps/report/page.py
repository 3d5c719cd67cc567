"""Puts the page together. Every text of the user's passes through `escape`."""

from __future__ import annotations

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template

from ... import __version__
from ...model import Plan
from ...options import OPTIONS, Options
from ...store.savings import price_words, prices_of, savings_of
from ...store.views import tour_name
from ...support.paper import SMALL_MM
from ...support.spending import spending
from ...support.units import HECTARE_M2, Units
from ...support.wording import counted
from ..pages import pages_of
from ..pages.lettering import shortened
from .fields import fields
from .map import map_legend, map_svg, style_sheet
from .printed import PAPER, printed_map
from .sheets import sheets
from .stations import stations
from .table import table
from .timeline import timeline

_ORDERS = {
    "best": "best: as the search finds it",
    "adjacent": "adjacent: each track after its neighbour",
    "skip": "skip: over the field in flat turns, and back for the tracks between",
    "lands": "lands: round and round a few tracks at a time",
    "conventional": "Track after track as they are numbered, and home only when full",
}


def report(plan: Plan) -> bytes:
    here, units = files(__package__), Units(plan.job.options.units)
    script = (here / "map.js").read_text(encoding="utf-8")
    tours = [f'<option value="{tour.number}">{escape(tour_name(plan, tour))}</option>' for tour in plan.day.tours]
    farm, size = plan.job.options.farm_name, units.area(plan.totals.area_ha * HECTARE_M2)
    overview, *maps = pages_of(plan, PAPER)
    page = Template((here / "page.html").read_text(encoding="utf-8")).substitute(
        title=escape(f"Route plan: {farm}" if farm else "Route plan"),
        running_title="".join(f"\\{ord(letter):06x}" for letter in shortened(farm or "", SMALL_MM, 150)),
        settings=f"{counted(plan.totals.fields, 'field')}, {size} · {settings_text(plan.job.options, units)}",
        style=style_sheet(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        totals=_totals(plan, units),
        map=map_svg(plan),
        overview=printed_map(plan, overview),
        legend=map_legend(plan),
        tour_options="".join(tours),
        warnings=_warnings(plan),
        timeline=timeline(plan),
        stations=stations(plan),
        patterns=_patterns(plan, units),
        fields=fields(plan),
        unworked=_unworked(plan, units),
        sheets=sheets(plan, maps),
        days=escape(json.dumps(_days(plan))),
        times=plan.job.calendar.legend,
        version=__version__,
    )
    return page.encode(errors="replace")


def _days(plan: Plan) -> list[tuple[float, str, float]]:
    """The player's days: the second at which each begins, its name, and what the clock then shows."""
    calendar = plan.job.calendar
    mornings = (morning for morning, _ in calendar.days(plan.day.duration_s))
    return [(each, calendar.day_name(each + 1), calendar.clock_s(each + 1) - 1) for each in mornings]


def settings_text(options: Options, units: Units) -> str:
    lengths = ("implement_offset", "trailer_length", "steering_distance", "overlap", "turn_outside", "tramlines")
    parts = [
        f"{str(options.operation).capitalize()}",
        f"width {units.size(options.width)} · radius {units.size(options.radius)}",
        *(
            f"{OPTIONS[name].metadata['label'].lower()} {units.size(metres)}"
            for name in lengths
            if (metres := getattr(options, name))
        ),
        f"headland {'not worked' if options.headland_work == 'none' else options.headland_work}",
        options.headland_direction,
        f"track shape {options.track_shape}" * (options.track_shape != "straight"),
        f"pattern {options.pattern}" * (options.pattern != "best"),
        "may reverse" * options.reverse,
        options.start and f"first morning {options.start[:16].replace('T', ' ')}",
        f"{options.day_length:g} h a day" if options.day_length else "",
    ]
    return " · ".join(filter(None, parts))


def _totals(plan: Plan, units: Units) -> str:
    totals, calendar, of_all = plan.totals, plan.job.calendar, "; whole fleet" * (plan.machine is not None)
    machines = counted(len({tour.machine for tour in plan.day.tours}), "machine")
    remarks = {
        "Time": calendar.span(0, totals.duration_s) if calendar.has_days else f"with {machines}",
        "Machine time": f"of {machines}, from setting out to coming back",
        "Diesel": "working and idle",
        "Cost": _paid_for(plan),
    }
    cards = [(label, text, remarks[label]) for label, text in spending(vars(totals), units).items()]
    cards.append(("Working", units.distance(totals.working_m), counted(totals.tracks, "track")))
    if plan.day.route:
        cards.append(("Non-working", units.distance(totals.non_working_m), "turns, transfers and roads"))
        cards.append(("Total distance", units.distance(totals.total_m), counted(totals.tours, "tour")))
    of_land = "of the land inside the headlands" if plan.job.options.headland_work == "none" else "of the land"
    cards.append(("Coverage", f"{totals.coverage:.1%}", of_land + of_all))
    cards += [(label, share, against + of_all) for label, share, against in savings_of(plan, units.distance)[:1]]
    if totals.grade is not None:
        cards.append(("Grade", f"{totals.grade:.1%}", f"while working; steepest side slope {totals.side_slope:.1%}"))
    return "".join(f"<div><dt>{label}</dt><dd><b>{value}</b>{remark}</dd></div>" for label, value, remark in cards)


def _paid_for(plan: Plan) -> str:
    pace = plan.job.pace_of(0)
    if pace.fuel_price is None or pace.fuel_working is None:
        return "of the hours, without diesel"
    return "of the diesel alone" if pace.hourly_cost is None else "of hours and diesel"


def _warnings(plan: Plan) -> str:
    items = "".join(f"<li>{escape(warning)}</li>" for warning in plan.warnings)
    return f'<section id="warnings"><h2>Worth knowing</h2><ul>{items}</ul></section>' if items else ""


def _patterns(plan: Plan, units: Units) -> str:
    totals, prices, (what, text) = plan.totals, prices_of(plan), price_words(plan, units.distance)
    if not (best := prices.get("best")):
        return ""
    metres = totals.by_pattern | {"conventional": totals.conventional_non_working_m}
    columns = {
        "Order": [_ORDERS[name] + " (this plan)" * (name == plan.job.options.pattern) for name in prices],
        what.capitalize(): [*map(text, prices.values())],
        "Against best": [f"{price / best - 1:+.1%}" * (name != "best") for name, price in prices.items()],
    }
    columns.setdefault("Non-working", [units.distance(metres[name]) if name in metres else "" for name in prices])
    return (
        '<section id="patterns"><h2>What the order of the tracks costs</h2>'
        '<p class="quiet">For the same tracks and the whole fleet, by the same rules. '
        "All but this plan are estimates.</p>"
        f"{table([*columns], zip(*columns.values(), strict=True), numeric=(1, 2, 3))}</section>"
    )


def _unworked(plan: Plan, units: Units) -> str:
    skipped, square_m2 = [each for each in plan.fields if each.status == "skipped"], units.short_m**2
    rows = [
        (f"Skipped: {each.reason}", each.field.name, f"{each.field.shape.area / square_m2:,.0f}") for each in skipped
    ]
    areas: dict[str, dict[str, float]] = {}
    for each in plan.fields:
        for land in () if each.status == "skipped" else each.unworked:
            by_field = areas.setdefault(land.reason, {})
            by_field[each.field.name] = by_field.get(each.field.name, 0.0) + land.shape.area
    for reason, by_field in areas.items():
        rows.append(
            (reason[:1].upper() + reason[1:], ", ".join(by_field), f"{sum(by_field.values()) / square_m2:,.0f}")
        )
    return table(("Reason", "Fields", f"Area, {units.short}²"), rows, numeric=(2,)) if rows else "<p>None.</p>"

"""Puts the page together. Every text of the user's passes through `escape`."""

from __future__ import annotations

import base64
import hashlib
from collections import Counter
from html import escape
from importlib.resources import files
from string import Template

from ... import __version__
from ...model import Plan
from ...options import OPTIONS, Options
from ..views import area_text, counted, distance_text, duration_text
from .map import map_svg
from .sheets import sheets
from .table import table


def report(plan: Plan) -> bytes:
    here = files(__package__)
    script = (here / "map.js").read_text(encoding="utf-8")
    tours = [
        f'<option value="{tour.number}">Tour {tour.number}, {escape(plan.job.machines[tour.machine - 1].name)}</option>'
        for tour in plan.day.tours
    ]
    page = Template((here / "page.html").read_text(encoding="utf-8")).substitute(
        title=f"{counted(plan.totals.fields, 'field')}, {area_text(plan.totals.area_ha)}",
        settings=_settings(plan.job.options),
        style=(here / "style.css").read_text(encoding="utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        totals=_totals(plan),
        map=map_svg(plan),
        more_keys=_more_keys(plan),
        tour_options="".join(tours),
        warnings=_warnings(plan),
        fields=_fields(plan),
        unworked=_unworked(plan),
        sheets=sheets(plan),
        version=__version__,
    )
    return page.encode(errors="replace")


def _more_keys(plan: Plan) -> str:
    shown = {
        ("passable", "Passable"): any(each.field.passable.area for each in plan.fields),
        ("rows", "Row"): any(each.field.rows for each in plan.fields),
        ("tramlines", "Tramline"): bool(plan.tramlines),
    }
    return "".join(f'<li><i class="swatch key-{key}"></i>{name}</li>' for (key, name), is_so in shown.items() if is_so)


def _settings(options: Options) -> str:
    lengths = ("implement_offset", "trailer_length", "steering_distance", "overlap", "turn_outside", "tramlines")
    parts = [
        f"{str(options.operation).capitalize()} · width {options.width:.4g} m · radius {options.radius:.4g} m",
        *(
            f"{OPTIONS[name].metadata['label'].lower()} {metres:.4g} m"
            for name in lengths
            if (metres := getattr(options, name))
        ),
        f"headland {'not worked' if options.headland_work == 'none' else options.headland_work}",
        options.headland_direction,
        f"track shape {options.track_shape}" * (options.track_shape != "straight"),
        "may reverse" * options.reverse,
    ]
    return " · ".join(filter(None, parts))


def _totals(plan: Plan) -> str:
    totals = plan.totals
    # One machine's share of a plan keeps the whole plan's coverage and saving, which then no longer fit its metres.
    whole = (
        abs(totals.conventional_non_working_m * (1 - totals.saving) - totals.non_working_m) < 1 or not plan.day.route
    )
    of_land = "of the land inside the headlands" if plan.job.options.headland_work == "none" else "of the land"
    cards = [
        ("Working", distance_text(totals.working_m), counted(totals.tracks, "track")),
        ("Coverage", f"{totals.coverage:.1%}", of_land + ("" if whole else ", by the whole fleet")),
    ]
    if plan.day.route:
        machines = counted(len({tour.machine for tour in plan.day.tours}), "machine")
        conventional = f"{distance_text(totals.conventional_non_working_m)} idle in conventional driving"
        cards[1:1] = [
            ("Non-working", distance_text(totals.non_working_m), "turns, transfers and roads"),
            ("Total distance", distance_text(totals.total_m), counted(totals.tours, "tour")),
            ("Time", duration_text(totals.duration_s), f"with {machines}"),
        ]
        cards.append(("Saving", f"{totals.saving:.1%}", f"of {conventional}" + ("" if whole else ", whole fleet")))
    if totals.grade is not None:
        cards.append(("Grade", f"{totals.grade:.1%}", f"while working; steepest side slope {totals.side_slope:.1%}"))
    return "".join(f"<div><dt>{label}</dt><dd><b>{value}</b>{remark}</dd></div>" for label, value, remark in cards)


def _warnings(plan: Plan) -> str:
    items = "".join(f"<li>{escape(warning)}</li>" for warning in plan.warnings)
    return f'<section id="warnings"><h2>Worth knowing</h2><ul>{items}</ul></section>' if items else ""


def _fields(plan: Plan) -> str:
    tracks = Counter(track.field for track in plan.tracks)
    rows = [
        (
            str(each.field.number),
            each.field.name,
            f"{each.field.shape.area / 1e4:,.2f}",
            "skipped" if each.reason else f"{tracks[each.field.number]:,}",
            "" if each.reason else f"{each.layout.headland_m:.1f}",
        )
        for each in plan.fields
    ]
    return table(("No.", "Field", "Area, ha", "Tracks", "Headland, m"), rows, numeric=(0, 2, 3, 4))


def _unworked(plan: Plan) -> str:
    skipped = [each for each in plan.fields if each.reason]
    rows = [(f"Skipped: {each.reason}", each.field.name, f"{each.field.shape.area:,.0f}") for each in skipped]
    areas: dict[str, dict[str, float]] = {}
    for each in plan.fields:
        for land in () if each.reason else each.unworked:
            by_field = areas.setdefault(land.reason, {})
            by_field[each.field.name] = by_field.get(each.field.name, 0.0) + land.shape.area
    for reason, by_field in areas.items():
        rows.append((reason[:1].upper() + reason[1:], ", ".join(by_field), f"{sum(by_field.values()):,.0f}"))
    return table(("Reason", "Fields", "Area, m²"), rows, numeric=(2,)) if rows else "<p>None.</p>"

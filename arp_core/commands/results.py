"""Writes a plan to the files that a command was asked for, and prints its totals."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from ..support.long_paths import usable
from ..support.spending import spending
from ..support.units import HECTARE_M2, Units
from ..support.wording import counted
from .arguments import Parser
from .console import Console, printable

if TYPE_CHECKING:
    from ..model import Plan


def add_outputs(parser: Parser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=usable,
        action="append",
        required=True,
        help="the plan (.gpkg), the route (.geojson), a picture (.png), a report (.html) or the table of "
        "fields (.csv); may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print the totals as one JSON object")


def hand_over(plan: Plan, given: Namespace, console: Console) -> int:
    from ..export import write_plan
    from ..store.geopackage import plain

    console.progress("Writing", 1.0)
    words = given.words.in_units(plan.job.options.units)
    write_plan(replace(plan, warnings=tuple(map(words.of, plan.warnings))), given.output)
    console.close()
    if given.json:
        print(json.dumps(plain(plan.totals.known())))
    else:
        rows = [*_totals(plan, words.units), ("Written", ", ".join(map(str, given.output)))]
        print(printable("\n".join(f"{label:<13}{text}" for label, text in rows)))
    return 0


def _totals(plan: Plan, units: Units) -> list[tuple[str, str]]:
    from ..store.savings import savings_of

    totals, metres = plan.totals, units.distance if units.is_us else units.length
    others = [(totals.skipped, "skipped"), (sum(each.is_done for each in plan.fields), "done")]
    of_what = " of the land inside the headlands" if plan.job.options.headland_work == "none" else ""
    before = f", with {units.area(totals.done_ha * HECTARE_M2)} done before" if totals.done_ha else ""
    rows = [*spending(vars(totals), units).items()]
    if rows and plan.job.calendar.has_days:
        rows.insert(1, ("When", plan.job.calendar.span(0, totals.duration_s)))
    rows += [
        (
            "Fields",
            f"{totals.fields:,} ({units.area(totals.area_ha * HECTARE_M2)})"
            + "".join(f", {count} {what}" for count, what in others if count),
        ),
        ("Coverage", f"{totals.coverage:.1%}{of_what}{before}"),
        ("Tracks", f"{totals.tracks:,}" + (f" in {counted(totals.tours, 'tour')}" if plan.day.route else "")),
        ("Working", metres(totals.working_m)),
    ]
    if plan.day.route:
        rows += [("Non-working", metres(totals.non_working_m)), ("Total", metres(totals.total_m))]
        rows += [(label, f"{share} {text}") for label, share, text in savings_of(plan, metres)]
        rows += [("Stations", f"{len(plan.day.stations):,} used")] * bool(plan.day.stations)
    if totals.grade is not None:
        rows.append(
            ("Slopes", f"{totals.grade:.1%} along the work; at most {totals.side_slope:.1%} across the machine")
        )
    return rows

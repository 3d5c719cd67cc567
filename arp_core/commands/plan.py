"""`fieldroute plan`, and `fieldroute tracks`, which stops before the routing."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..options import OPTIONS, is_local_metres
from ..support.errors import FieldrouteError
from ..support.wording import option
from .arguments import add_command, add_options, options_from
from .console import Console, planning, printable, writing

if TYPE_CHECKING:
    from ..model import Job, Plan

_USAGE = "FIELDS -o PLAN.gpkg [-o ...] --width M --radius M [options]"


def add_to(commands: Any) -> None:
    plan = add_command(commands, "plan", "plan all the fields in a file as one job", _USAGE, run_plan)
    tracks = add_command(commands, "tracks", "lay out headlands and tracks, without a route", _USAGE, run_tracks)
    for parser in (plan, tracks):
        parser.add_argument("fields", metavar="FIELDS", type=Path, help="a file or folder of field boundaries")
        parser.add_argument(
            "-o",
            "--output",
            metavar="FILE",
            type=Path,
            action="append",
            required=True,
            help="the plan (.gpkg), the route (.geojson), a picture (.png) or a report (.html); may be repeated",
        )
        parser.add_argument("--json", action="store_true", help="print the totals as one JSON object")
    plan.add_argument("--save-problem", metavar="FILE.npz", type=Path, help="also write the routing problem")
    add_options(plan, OPTIONS)
    add_options(tracks, [name for name, each in OPTIONS.items() if each.metadata.get("layout") or name == "threads"])


def run_plan(given: Namespace, console: Console) -> int:
    job = _job(given, console)
    from ..plan import plan_job, plan_with_problem
    from ..solver import save_problem
    from ..write.whole import check_target

    if given.save_problem:
        if given.save_problem.resolve() in [path.resolve() for path in given.output]:
            raise FieldrouteError(
                f"{given.save_problem} is named twice. Give {option('save_problem')} a file of its own."
            )
        check_target(given.save_problem, job.inputs)
    with planning(console):
        plan, problem = plan_with_problem(job, console) if given.save_problem else (plan_job(job, console), None)
    with writing(console):
        if problem is not None:
            save_problem(problem, given.save_problem)
        return _hand_over(plan, given, console)


def run_tracks(given: Namespace, console: Console) -> int:
    job = _job(given, console)
    from ..plan import lay_out_job

    with planning(console, has_search=False):
        layout = lay_out_job(job, console)
    return _hand_over(layout, given, console)


def _job(given: Namespace, console: Console) -> Job:
    options = options_from(given)
    from ..read import read_job
    from ..write import check_outputs

    check_outputs(given.output, is_local=is_local_metres(options.crs))
    job = read_job(given.fields, options, console)
    check_outputs(given.output, job.inputs)
    return job


def _hand_over(plan: Plan, given: Namespace, console: Console) -> int:
    from ..write import write_plan
    from ..write.geopackage import plain

    console.progress("Writing", 1.0)
    write_plan(replace(plan, warnings=tuple(map(given.words.of, plan.warnings))), given.output)
    console.close()
    if given.json:
        print(json.dumps(plain(plan.totals.known())))
    else:
        rows = [*_totals(plan), ("Written", ", ".join(map(str, given.output)))]
        print(printable("\n".join(f"{label:<13}{text}" for label, text in rows)))
    return 0


def _totals(plan: Plan) -> list[tuple[str, str]]:
    from ..write.views import area_text, counted, duration_text

    totals = plan.totals
    skipped = f", {totals.skipped} skipped" if totals.skipped else ""
    of_what = " of the land inside the headlands" if plan.job.options.headland_work == "none" else ""
    rows = [
        ("Fields", f"{totals.fields:,} ({area_text(totals.area_ha)}){skipped}"),
        ("Coverage", f"{totals.coverage:.1%}{of_what}"),
        ("Tracks", f"{totals.tracks:,}" + (f" in {counted(totals.tours, 'tour')}" if plan.day.route else "")),
        ("Working", f"{totals.working_m:,.0f} m"),
    ]
    if plan.day.route:
        conventional = f"{totals.conventional_non_working_m:,.0f} m"
        rows += [
            ("Non-working", f"{totals.non_working_m:,.0f} m"),
            ("Total", f"{totals.total_m:,.0f} m"),
            ("Saving", f"{totals.saving:.1%} of the {conventional} non-working when driven track after track"),
            ("Time", duration_text(totals.duration_s)),
        ]
    if totals.grade is not None:
        rows.append(
            ("Slopes", f"{totals.grade:.1%} along the work; at most {totals.side_slope:.1%} across the machine")
        )
    return rows

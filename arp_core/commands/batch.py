"""`fieldroute batch`: many jobs, each with its own plan."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..options import OPTIONS
from ..support.long_paths import usable
from ..support.spending import spending_text
from ..support.wording import counted
from .arguments import add_command, add_options, matching, options_from
from .console import Console, printable

SOME_FAILED = 1


def add_to(commands: Any) -> None:
    summary = "plan each file as a job of its own, on all cores"
    parser = add_command(commands, "batch", summary, "FOLDER_OR_FILES... -o FOLDER --width M --radius M [options]", run)
    parser.add_argument("inputs", metavar="FOLDER_OR_FILES", type=usable, nargs="+", help="subfolders are searched too")
    parser.add_argument(
        "-o", "--output", metavar="FOLDER", type=usable, required=True, help="for the plans and summary.csv"
    )
    parser.add_argument("--each-field", action="store_true", help="make a job of every field in a file")
    parser.add_argument("--jobs", metavar="N", type=int, help="jobs to run at once (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the jobs on this Dask scheduler's workers")
    parser.add_argument("--json", action="store_true", help="print the counts and totals as one JSON object")
    add_options(parser, OPTIONS)


def run(given: Namespace, console: Console) -> int:
    options = options_from(given)
    from ..batch import run_batch

    try:
        result = run_batch(
            matching(given.inputs),
            given.output,
            options,
            console,
            each_field=given.each_field,
            jobs=given.jobs,
            scheduler=given.scheduler,
            words=given.words,
        )
    except KeyboardInterrupt:
        console.note("The finished jobs are kept. The same command goes on from here.")
        raise
    console.close()
    if given.json:
        print(json.dumps({**asdict(result), "done": result.planned + result.unchanged}, default=str))
    else:
        kept = f", {result.unchanged:,} unchanged since the last run" if result.unchanged else ""
        print(f"{counted(result.jobs, 'job')}: {result.planned:,} planned{kept}, {result.failed:,} failed")
        units = console.words.units
        if result.machine_s:
            print(spending_text(vars(result), units))
        driven = f"{units.length(result.working_m)} working, {units.length(result.non_working_m)} non-working"
        print(f"{units.area(result.area_ha * 1e4)}, {driven}")
        print(printable(f"Summary: {result.summary}"))
    return SOME_FAILED if result.failed else 0

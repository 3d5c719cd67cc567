"""`fieldroute replan`: a new route for what is left of a plan."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..options import DAY_OPTIONS, checked, checked_after
from ..support.long_paths import usable
from .arguments import add_command, add_options
from .console import Console, planning, writing
from .results import add_outputs, hand_over

_USAGE = "PLAN.gpkg -o NEW.gpkg [--done FILE] [--positions FILE] [--after SECONDS] [options]"


def add_to(commands: Any) -> None:
    summary = "plan what is left of a plan again, on the same lines; its options hold unless they are given"
    parser = add_command(commands, "replan", summary, _USAGE, run)
    parser.add_argument("plan", metavar="PLAN.gpkg", type=usable, help="as `plan`, `tracks` or `replan` wrote it")
    add_outputs(parser)
    parser.add_argument(
        "--after",
        metavar="SECONDS",
        help="take the ground, positions and loads that the plan has then; "
        "or as in 2:30 or 90min of work, or 2027-08-02T14:30",
    )
    parser.add_argument(
        "--without",
        metavar="MACHINE",
        action="append",
        default=[],
        help="take out a machine, by its number or name; may be repeated",
    )
    add_options(parser, DAY_OPTIONS, grouped=False, shows_defaults=False)


def run(given: Namespace, console: Console) -> int:
    changes = {name: checked(name, value) for name in DAY_OPTIONS if (value := getattr(given, name)) is not None}
    after = checked_after(given.after)
    from ..export import check_outputs
    from ..plan import replan_job
    from ..resume import resumed
    from ..store.saved_plan import load_plan

    check_outputs(given.output, [given.plan])
    console.progress("Reading", 0.0)
    former = load_plan(given.plan)
    console.words = console.words.in_units(changes.get("units", former.job.options.units))
    job, layouts, rest = resumed(former, changes, after, given.without, console)
    check_outputs(given.output, job.inputs)
    with planning(console):
        plan = replan_job(job, layouts, rest, console)
    with writing(console):
        return hand_over(plan, given, console)

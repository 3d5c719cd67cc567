"""`fieldroute plan`, and `fieldroute tracks`, which stops before the routing."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from ..options import OPTIONS, is_local_metres
from ..profiles import TRACKS_OPTIONS
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.wording import option
from .arguments import add_command, add_options, options_from
from .console import Console, planning, writing
from .results import add_outputs, hand_over

if TYPE_CHECKING:
    from ..model import Job

_USAGE = "FIELDS -o PLAN.gpkg [-o ...] --width M --radius M [options]"


def add_to(commands: Any) -> None:
    plan = add_command(commands, "plan", "plan all the fields in a file as one job", _USAGE, run_plan)
    tracks = add_command(commands, "tracks", "lay out headlands and tracks, without a route", _USAGE, run_tracks)
    for parser in (plan, tracks):
        parser.add_argument("fields", metavar="FIELDS", type=usable, help="a file or folder of field boundaries")
        add_outputs(parser)
    plan.add_argument("--save-problem", metavar="FILE.npz", type=usable, help="also write the routing problem")
    add_options(plan, OPTIONS)
    add_options(tracks, TRACKS_OPTIONS)


def run_plan(given: Namespace, console: Console) -> int:
    job = _job(given, console)
    from ..plan import plan_job, plan_with_problem
    from ..solver import save_problem
    from ..store.whole import check_target

    if given.save_problem:
        if real(given.save_problem) in map(real, given.output):
            raise FieldrouteError(
                f"{given.save_problem} is named twice. Give {option('save_problem')} a file of its own."
            )
        check_target(given.save_problem, job.inputs)
    with planning(console):
        plan, problem = plan_with_problem(job, console) if given.save_problem else (plan_job(job, console), None)
    with writing(console):
        if problem is not None:
            save_problem(problem, given.save_problem)
        return hand_over(plan, given, console)


def run_tracks(given: Namespace, console: Console) -> int:
    job = _job(given, console)
    from ..plan import lay_out_job

    with planning(console, has_search=False):
        layout = lay_out_job(job, console)
    return hand_over(layout, given, console)


def _job(given: Namespace, console: Console) -> Job:
    options = options_from(given)
    from ..export import check_outputs
    from ..read import read_job
    from ..read.job import side_inputs

    check_outputs(given.output, [given.fields, *side_inputs(options).values()], is_local=is_local_metres(options.crs))
    job = read_job(given.fields, options, console)
    check_outputs(given.output, job.inputs)
    return job

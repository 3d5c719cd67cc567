"""`fieldroute solve`: the routing problem alone."""

from __future__ import annotations

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..monitor import Monitor
from .arguments import add_command, add_options, values_from
from .console import Console, planning


def add_to(commands: Any) -> None:
    parser = add_command(
        commands, "solve", "solve a saved routing problem and print it as JSON", "PROBLEM.npz [options]", run
    )
    parser.add_argument("problem", metavar="PROBLEM.npz", type=Path, help="as `plan --save-problem` writes it")
    parser.add_argument("--json", action="store_true", help="changes nothing: the result is always JSON")
    add_options(parser, ("algorithm", "seed", "time_limit", "threads"), grouped=False)


def run(given: Namespace, console: Console) -> int:
    with planning(console):
        result = solved(given.problem, values_from(given), console)
    console.close()
    print(json.dumps(result))
    return 0


def solved(path: Path, settings: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    from ..compiled import announcing_compilation
    from ..solver import load_problem, solve

    problem = load_problem(path)
    with announcing_compilation(monitor.note):
        solution = solve(problem, **settings, monitor=monitor)
    return {
        "non_working_m": float(solution.non_working_m),
        "tours": [[int(track) for track in tour] for tour in solution.tours],
        "machines": [int(machine) + 1 for machine in solution.machines],
        "seconds": round(float(solution.seconds), 4),
        "proved_optimal": bool(solution.proved_optimal),
        "lower_bound_m": None if solution.lower_bound_m is None else float(solution.lower_bound_m),
    }

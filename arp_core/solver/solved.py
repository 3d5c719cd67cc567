"""A problem file, solved and summed up."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..support.first_run import compiling
from ..support.monitor import Monitor
from .problem_file import load_problem
from .solve import solve


def solved(path: Path, settings: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    problem = load_problem(path)
    with compiling(monitor) as monitor:
        solution = solve(problem, **settings, monitor=monitor)
    return {
        "non_working_m": float(solution.non_working_m),
        "tours": [[int(track) for track in tour] for tour in solution.tours],
        "machines": [int(machine) + 1 for machine in solution.machines],
        "seconds": round(float(solution.seconds), 4),
        "proved_optimal": bool(solution.proved_optimal),
        "lower_bound_m": None if solution.lower_bound_m is None else float(solution.lower_bound_m),
    }

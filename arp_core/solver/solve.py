"""The one signature behind which all the algorithms stand."""

from __future__ import annotations

from ..monitor import Monitor
from .conventional import conventional_order, signed
from .fleet import check_fleet, no_packing, spread, tour_capacities
from .graph import graph_of, non_working_m
from .problem import Problem, Solution
from .split import split


def solve(
    problem: Problem,
    *,
    algorithm: str = "enda",
    objective: str = "distance",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    effort: float = 1.0,
    monitor: Monitor | None = None,
) -> Solution:
    if not len(problem.length):
        return Solution((), (), 0.0)
    check_fleet(problem)
    graph = graph_of(problem)
    tours = split(graph, conventional_order(problem, graph), problem.load, tour_capacities(problem))
    if tours is None:
        raise no_packing(problem)
    return Solution(signed(tours), tuple(spread(problem, tours)), non_working_m(graph, tours))

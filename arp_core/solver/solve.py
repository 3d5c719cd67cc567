"""The one signature behind which all the algorithms stand."""

from __future__ import annotations

from ..monitor import Monitor
from .budget import Budget
from .conventional import signed
from .enda.search import enda
from .fleet import check_fleet, no_packing, overload, spread, tour_capacities, tour_loads
from .graph import graph_of, non_working_m
from .problem import Problem, Solution
from .stages import in_stage_order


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
    budget = Budget(time_limit, threads, effort, monitor or Monitor())
    tours = in_stage_order(problem, enda(problem, graph, budget, seed))
    if overload(tour_loads(problem, tours), tour_capacities(problem)) > 0:
        raise no_packing(problem)
    return Solution(signed(tours), tuple(spread(problem, tours)), non_working_m(graph, tours), budget.seconds())

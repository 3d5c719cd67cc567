"""The one signature behind which all the algorithms stand."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cache

import numpy as np

from ..support.errors import FieldrouteError
from ..support.monitor import Monitor
from ..support.wording import option
from .budget import Algorithm, Budget
from .conventional import conventional_tours, signed
from .cost_table import CostTable, Tours, cost_table, non_working_m
from .enda.search import enda
from .exact.proof import TOLERANCE_M, load_highs, prove
from .fleet import check_fleet, no_packing, overload, spread, tour_capacities, tour_loads
from .paper.enda import enda_as_printed
from .paper.genetic import genetic
from .paper.tabu import tabu
from .problem import Problem, Solution
from .problem_file import smallest_problem
from .stages import in_stage_order

_HEURISTICS: dict[str, Algorithm] = {"enda": enda, "enda-paper": enda_as_printed, "ga": genetic, "tabu": tabu}
_SHARE_BEFORE_PROOF = 0.1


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
    """The best tours that `algorithm` finds. Without a time limit they depend on `seed` and `effort` alone.

    Setting `monitor.stop` ends the search with the best so far.
    """
    _check_settings(algorithm, objective)
    if not len(problem.length):
        return Solution((), (), 0.0, proved_optimal=algorithm == "exact")
    check_fleet(problem)
    if time_limit is not None:
        warm_up(algorithm)
    started = time.perf_counter()
    budget = Budget(time_limit, threads, effort, monitor or Monitor())
    solution = _search(problem, algorithm, budget, seed % 2**64)
    budget.advance(1.0)
    return replace(solution, seconds=time.perf_counter() - started)


def conventional(problem: Problem) -> Solution:
    """Track after track, and field after field. It may need more trips than the problem allows."""
    if not len(problem.length):
        return Solution((), (), 0.0)
    check_fleet(problem)
    costs = cost_table(problem)
    tours = conventional_tours(problem, costs)
    return _priced(problem, costs, tours)


def _check_settings(algorithm: str, objective: str) -> None:
    if algorithm not in (*_HEURISTICS, "exact"):
        raise FieldrouteError(
            f"There is no {option('algorithm')} {algorithm}. Choose {', '.join(_HEURISTICS)} or exact."
        )
    if objective != "distance":
        raise FieldrouteError(
            f"A problem has no speeds, so {option('objective', objective)} is not for it. "
            f"Use {option('objective', 'distance')}."
        )
    if algorithm == "exact":
        load_highs()


@cache
def warm_up(algorithm: str = "enda") -> None:
    """Compile or load the kernels before the clock starts."""
    _search(smallest_problem(), algorithm, Budget(None, 1, 0.01, Monitor()), 0)


def _search(problem: Problem, algorithm: str, budget: Budget, seed: int) -> Solution:
    costs = cost_table(problem)
    if algorithm == "exact":
        known = in_stage_order(problem, enda(problem, costs, budget.part(_SHARE_BEFORE_PROOF, at_default=True), seed))
        tours, bound_m = prove(problem, costs, budget.part(1 - _SHARE_BEFORE_PROOF), known)
        solution = _solution(problem, costs, tours)
        return replace(solution, lower_bound_m=bound_m, proved_optimal=bound_m >= solution.non_working_m - TOLERANCE_M)
    return _solution(problem, costs, _HEURISTICS[algorithm](problem, costs, budget, seed))


def _solution(problem: Problem, costs: CostTable, tours: Tours) -> Solution:
    loads = tour_loads(problem, tours)
    if overload(loads, tour_capacities(problem)) > 0:
        raise no_packing(problem)
    tours = in_stage_order(problem, [tours[tour] for tour in np.argsort(-loads, kind="stable")])
    solution = _priced(problem, costs, tours)
    if not math.isfinite(solution.non_working_m):
        raise FieldrouteError(
            "No route was found that works every track without a forbidden connection. "
            f"Allow more tours with {option('trips')} or {option('capacity')}, "
            f"or a longer search with {option('time_limit')}."
        )
    return solution


def _priced(problem: Problem, costs: CostTable, tours: Tours) -> Solution:
    return Solution(signed(tours), tuple(spread(problem, tours)), non_working_m(costs, tours))

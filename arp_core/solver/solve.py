"""The one signature behind which all the algorithms stand."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..support.errors import FieldrouteError
from ..support.monitor import Monitor
from ..support.wording import option
from .budget import Algorithm, Budget
from .conventional import conventional_tours, signed, unsigned
from .cost_table import CostTable, Tours, cost_table
from .enda.search import enda
from .exact.proof import TOLERANCE_M, load_highs, prove
from .finish.search import earliest_finish
from .finish.shares import fair_tours
from .fleet import check_fleet, no_packing, overload, spread, tour_capacities, tour_loads
from .paper.enda import enda_as_printed
from .paper.genetic import genetic
from .paper.tabu import tabu
from .patterns import Cell, in_loads, pattern_orders
from .problem import Problem, Solution, Timing
from .problem_file import smallest_problem
from .relay.prices import idle_drives, with_a_hub
from .relay.search import Shifts, as_they_come, quickest, relayed
from .resume import mended
from .stages import in_stage_order

_HEURISTICS: dict[str, Algorithm] = {"enda": enda, "enda-paper": enda_as_printed, "ga": genetic, "tabu": tabu}
_SHARE_BEFORE_PROOF = 0.1
_SHARE_FOR_THE_HUB = 0.8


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
    former: Shifts | None = None,
) -> Solution:
    """The best tours that `algorithm` finds. Without a time limit they depend on `seed` and `effort` alone.

    Setting `monitor.stop` ends the search with the best so far. A `former` day is only mended, if it can be.
    """
    _check_settings(problem, algorithm, objective)
    if not len(problem.length):
        return Solution((), (), 0.0, proved_optimal=algorithm == "exact")
    check_fleet(problem)
    if former is None or time_limit is not None:
        warm_up(algorithm, objective, problem.is_relayed)
    started = time.perf_counter()
    budget = Budget(time_limit, threads, effort, monitor or Monitor())
    solution = former and _resume(problem, former, objective, budget, seed % 2**64)
    solution = solution or _search(problem, algorithm, objective, budget, seed % 2**64)
    budget.advance(1.0)
    return replace(solution, seconds=time.perf_counter() - started)


def in_a_pattern(
    problem: Problem,
    cells: Sequence[Cell],
    pattern: str,
    searched: Solution,
    objective: str = "distance",
    seed: int = 0,
    threads: int | None = None,
    is_estimate: bool = False,
) -> Solution:
    """An estimate is quick: the largest machine does it all, in as many tours as that takes."""
    if is_estimate:
        problem = replace(problem, trips=None)
    hub, costs = with_a_hub(problem), cost_table(problem)
    hub_costs, choices = cost_table(hub) if problem.costs.by_station is not None else costs, [tour_capacities(problem)]
    if objective == "time" and problem.timing:
        choices.insert(0, fair_tours(hub, hub_costs, problem.timing)[1])
    found = []
    for tracks in pattern_orders(problem, costs, cells, pattern, unsigned(searched)):
        tours = next(filter(None, (in_loads(hub, hub_costs, tracks, each) for each in choices)), None)
        if tours is None:
            raise no_packing(problem)
        day = Shifts(tours, spread(problem, tours))
        if is_estimate and problem.is_relayed:
            day = as_they_come(problem, costs, tours)
        elif problem.is_relayed or objective == "time":
            day = relayed(problem, costs, day, objective, Budget(None, threads, 1.0, Monitor()), seed, tracks.argsort())
        found.append(_priced(problem, costs, *day))
    return min(found, key=lambda each: each.non_working_m)


def conventional(problem: Problem) -> Solution:
    """Track after track, and field after field. It may need more trips than the problem allows."""
    if not len(problem.length):
        return Solution((), (), 0.0)
    check_fleet(problem)
    costs = cost_table(problem)
    tours = conventional_tours(problem, costs)
    day = Shifts(tours, spread(problem, tours))
    day = as_they_come(replace(problem, trips=None), costs, tours) if problem.is_relayed else day
    return _priced(problem, costs, *day)


def _check_settings(problem: Problem, algorithm: str, objective: str) -> None:
    if algorithm not in (*_HEURISTICS, "exact"):
        raise FieldrouteError(
            f"There is no {option('algorithm')} {algorithm}. Choose {', '.join(_HEURISTICS)} or exact."
        )
    if objective not in ("distance", "time"):
        raise FieldrouteError(f"There is no {option('objective')} {objective}. Choose distance or time.")
    if objective == "time" and problem.timing is None:
        raise FieldrouteError(
            f"{option('objective', 'time')} needs speeds, and this problem has none. "
            f"Use {option('objective', 'distance')}."
        )
    if algorithm == "exact":
        if objective == "time":
            raise FieldrouteError(
                f"{option('algorithm', 'exact')} proves distances only. "
                f"For {option('objective', 'time')} use {option('algorithm', 'enda')}."
            )
        load_highs()


@cache
def warm_up(algorithm: str = "enda", objective: str = "distance", is_relayed: bool = False) -> None:
    """Compile or load the kernels before the clock starts."""
    problem = replace(smallest_problem(), timing=Timing(1.0, 1.0, 1.0, 1.0))
    if is_relayed:
        problem = replace(problem, costs=replace(problem.costs, by_station=np.zeros((1, 1))))
    _search(problem, algorithm, objective, Budget(None, 1, 0.01, Monitor()), 0)


def _resume(problem: Problem, former: Shifts, objective: str, budget: Budget, seed: int) -> Solution | None:
    hub, costs = with_a_hub(problem), cost_table(problem)
    if (day := mended(hub, cost_table(hub), former, objective, budget.part(0.4), seed)) is None:
        return None
    if problem.is_relayed or objective == "time":
        day = relayed(problem, costs, day, objective, budget.part(0.6), seed, is_good=True)
    return _solution(problem, costs, *day)


def _search(problem: Problem, algorithm: str, objective: str, budget: Budget, seed: int) -> Solution:
    costs = cost_table(problem)
    if problem.is_relayed:
        if objective == "distance":
            return _solution(problem, costs, *_by_the_hub(problem, costs, algorithm, objective, budget, seed))
        # Loads that share the time evenly at the hub may lie far apart in truth, so the shortest day is hurried too.
        even = _by_the_hub(problem, costs, algorithm, "time", budget.part(0.45), seed)
        short = _by_the_hub(problem, costs, algorithm, "distance", budget.part(0.45), seed)
        hurried = relayed(problem, costs, short, "time", budget.part(0.1, True), seed, is_good=True)
        return _solution(problem, costs, *quickest(problem, costs, (even, hurried)))
    if algorithm == "exact":
        known = in_stage_order(problem, enda(problem, costs, budget.part(_SHARE_BEFORE_PROOF, at_default=True), seed))
        tours, bound_m = prove(problem, costs, budget.part(1 - _SHARE_BEFORE_PROOF), known)
        solution = _solution(problem, costs, tours)
        return replace(solution, lower_bound_m=bound_m, proved_optimal=bound_m >= solution.non_working_m - TOLERANCE_M)
    if objective == "time" and problem.timing:
        schedule = earliest_finish(problem, costs, problem.timing, _HEURISTICS[algorithm], budget, seed)
        return _solution(problem, costs, schedule.tours, schedule.machines)
    return _solution(problem, costs, _HEURISTICS[algorithm](problem, costs, budget, seed))


def _by_the_hub(
    problem: Problem, costs: CostTable, algorithm: str, objective: str, budget: Budget, seed: int
) -> Shifts:
    loads = _search(with_a_hub(problem), algorithm, objective, budget.part(_SHARE_FOR_THE_HUB), seed)
    day = Shifts(unsigned(loads), list(loads.machines))
    return relayed(problem, costs, day, objective, budget.part(1.0, True), seed)


def _solution(problem: Problem, costs: CostTable, tours: Tours, machines: list[int] | None = None) -> Solution:
    loads = tour_loads(problem, tours)
    if overload(loads, tour_capacities(problem)) > 0:
        raise no_packing(problem)
    if machines is None:
        tours = in_stage_order(problem, [tours[tour] for tour in np.argsort(-loads, kind="stable")])
        machines = spread(problem, tours)
    solution = _priced(problem, costs, tours, machines)
    if not math.isfinite(solution.non_working_m):
        raise FieldrouteError(
            "No route was found that works every track without a forbidden connection. "
            f"Allow more tours with {option('trips')} or {option('capacity')}, "
            f"or a longer search with {option('time_limit')}."
        )
    return solution


def _priced(problem: Problem, costs: CostTable, tours: Tours, machines: list[int]) -> Solution:
    return Solution(signed(tours), tuple(machines), math.fsum(idle_drives(problem, costs, tours, machines)[2].tolist()))

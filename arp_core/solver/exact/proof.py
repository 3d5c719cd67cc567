"""Solve the integer program, cut off what is unsound, and solve again until the bound meets the best plan."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...support.errors import FieldrouteError
from ...support.wording import Message, option
from ..budget import Budget
from ..cost_table import CostTable, Tours, costs_between, non_working_m
from ..fleet import overload, tour_capacities, tour_loads
from ..problem import Problem
from ..stages import in_stage_order, keeps_stages
from .program import Program

TOLERANCE_M = 1e-4
_MOST_COLUMNS = 250_000
_MOST_STAGED_TRACKS = 60
_QUICK_TRACKS = 30
_MOST_COLUMNS_TO_PRESOLVE = 20_000
"""Presolving cannot be interrupted."""


def load_highs() -> Any:
    try:
        import highspy
    except ImportError:
        raise FieldrouteError(
            f"{option('algorithm', 'exact')} needs the HiGHS solver, which is not installed. "
            f"Install it with `pip install highspy`, or use {option('algorithm', 'enda')}."
        ) from None
    return highspy


def prove(problem: Problem, costs: CostTable, budget: Budget, known: Tours) -> tuple[Tours, float]:
    """The best of `known` and what the program finds, and a lower bound: `inf` if there is no sound plan."""
    capacities, tracks = tour_capacities(problem), len(problem.load)
    best_m = non_working_m(costs, known) if overload(tour_loads(problem, known), capacities) == 0 else math.inf
    bound_m = _cheapest_links_m(costs)
    tours = 1 if capacities[0] >= problem.load.sum() else min(len(capacities), len(known) + 1)
    if 2 * tours * tracks**2 > _MOST_COLUMNS or (problem.stage.any() and tracks > _MOST_STAGED_TRACKS):
        budget.monitor.warn(
            Message(f"{tracks:,} tracks are too many for {option('algorithm', 'exact')}. The plan is enda's, unproved.")
        )
        return known, bound_m
    if tracks > _QUICK_TRACKS and budget.time_limit is None:
        budget.monitor.note(
            Message(
                f"A proof for {tracks} tracks can take days. With a {option('time_limit')}, it keeps the best so far."
            )
        )

    highspy = load_highs()
    highs = _configured(highspy, budget)
    program = Program(highs, problem, costs, capacities, tours)
    highs.setOptionValue("presolve", "on" if highs.getNumCol() <= _MOST_COLUMNS_TO_PRESOLVE else "off")
    is_integer = False
    while bound_m < best_m - TOLERANCE_M and not budget.is_over():
        # HiGHS counts the time of earlier runs against a linear program, but not against an integer one.
        highs.setOptionValue("time_limit", max(budget.seconds_left(), 0) + (0 if is_integer else highs.getRunTime()))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return known, best_m
        if status != highspy.HighsModelStatus.kOptimal:
            bound_m = max(bound_m, info.mip_dual_bound) if is_integer else bound_m
            break
        gain_m = max((info.mip_dual_bound if is_integer else info.objective_function_value) - bound_m, 0.0)
        bound_m += gain_m
        budget.advance(gain_m / best_m)
        use = program.use_of_links()
        if _add_cuts(program, use):
            continue
        if not is_integer:
            program.require_whole_numbers()
            is_integer = True
        elif found := _sound_tours(program, np.flatnonzero(use > 0.5), capacities):
            if non_working_m(costs, found) < best_m:
                known, best_m = found, non_working_m(costs, found)
            break
        else:
            program.forbid(np.flatnonzero(use > 0.5))
    return known, min(bound_m, best_m)


def _configured(highspy: Any, budget: Budget) -> Any:
    highs = highspy.Highs()
    for name, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", TOLERANCE_M / 10)):
        highs.setOptionValue(name, value)

    def interrupt_if_over(event: Any) -> None:
        if budget.is_over():
            event.interrupt()

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(interrupt_if_over)
    return highs


def _cheapest_links_m(costs: CostTable) -> float:
    """Each end pays at least half of its cheapest link."""
    total, ends = 0.0, np.arange(costs.depot + 1)
    for end in range(costs.depot):
        block = costs.ends["block"] == costs.ends["block"][end]
        rivals = ends[block[:-1] & (ends >> 1 != end >> 1)]
        to_gate = costs.exits["cost"][end, : costs.ends["gates"][end]].min()
        total += min(costs_between(costs, end, rivals).min(initial=math.inf), to_gate) / 2
    return total


def _add_cuts(program: Program, use: np.ndarray) -> bool:
    """Try the groups of tracks that form as links are joined up, the most used first."""
    inner = np.flatnonzero((use > 1e-6) & (program.b < program.depot))
    group_of = {track: [track] for track in range(program.depot // 2)}
    groups = []
    for link in inner[np.argsort(-use[inner], kind="stable")]:
        one, other = group_of[program.a[link] >> 1], group_of[program.b[link] >> 1]
        if one is not other:
            groups.append(one + other)
            group_of.update(dict.fromkeys(groups[-1], groups[-1]))
    return sum(program.cut_if_broken(group, use) for group in groups) > 0


def _sound_tours(program: Program, links: np.ndarray, capacities: np.ndarray) -> Tours | None:
    """The tours that the links make, if they fit the fleet and can be turned and ordered to keep the stages."""
    problem, a, b = program.problem, program.a[links].tolist(), program.b[links].tolist()
    partner = dict(zip(a + b, b + a, strict=True))
    tours = []
    for first in (end for end in a if partner[end] == program.depot):
        tour = [first]
        while partner[tour[-1] ^ 1] != program.depot:
            tour.append(partner[tour[-1] ^ 1])
        if first < tour[-1] ^ 1:  # Each tour is met from both of its ends.
            forwards = np.array(tour)
            tours.append(forwards if keeps_stages(problem, forwards) else forwards[::-1] ^ 1)
    tours = in_stage_order(problem, tours)
    fits = overload(tour_loads(problem, tours), capacities) == 0
    return tours if fits and keeps_stages(problem, np.concatenate(tours)) else None

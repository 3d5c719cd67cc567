"""First a quick plan in fair shares, by any algorithm. Then rounds of evening it out and polishing its tours."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..annealing.polish import polish
from ..annealing.propose import proposer_for
from ..budget import Algorithm, Allowance, Budget
from ..clock import Step, timetable
from ..cost_table import CostTable, Tours, cost_table, links
from ..fleet import LOAD_SLACK, no_packing, overload, spread, tour_capacities, tour_loads
from ..problem import Problem, Timing
from ..stages import in_stage_order
from ..table.link_table import Bundles, Part
from ..table.scale import typical_turn_m
from .balance import balance
from .shares import fair_tours, in_time
from .simulation import drive_s, simulation_of

_FIRST_SHARE = 0.45
_POLISH_SHARE = 0.2
"""Of each round."""
_ROUNDS = ((8.0, 32.0), (3.0, 12.0), (1.0, 4.0), (0.3, 1.2))
"""The heat that each run of each round starts at, in the time of a typical turn shared among the machines."""
_COLD = 0.02
_BUNDLES = 120
_SPARE_TOURS = 8
_VISITS_PER_TRACK = 2e6


@dataclass(frozen=True, order=True)
class Schedule:
    finish_s: float
    busy_s: float
    """Of all machines together. It settles a tie."""
    tours: Tours = field(compare=False)
    machines: list[int] = field(compare=False)


class _Fleet:
    def __init__(self, problem: Problem, costs: CostTable, timing: Timing) -> None:
        self.problem, self.costs, self.timing = problem, costs, timing
        self.timed = in_time(problem, timing)
        self.timed_costs = cost_table(self.timed)

    def schedule(self, tours: Tours, machines: list[int]) -> Schedule:
        problem, timing = self.problem, self.timing
        drives = iter(drive_s(self.costs, timing, *links(self.costs, tours)).tolist())
        steps = []
        for number, (tour, machine) in enumerate(zip(tours, machines, strict=True)):
            work = (column[tour >> 1].tolist() for column in (problem.length, problem.stage, problem.field))
            for length, stage, own_field in zip(*work, strict=True):
                steps.append(Step(number, machine, next(drives)))
                steps.append(Step(number, machine, length / timing.work_m_per_s, stage, own_field))
            steps.append(Step(number, machine, next(drives)))
        back = {step.machine: end_s for step, (_, end_s) in zip(steps, timetable(steps, timing.unload_s), strict=True)}
        return Schedule(round(max(back.values()), 6), sum(back.values()), tours, machines)

    def first_schedule(self, algorithm: Algorithm, budget: Budget, seed: int) -> Schedule:
        owners, held = fair_tours(self.problem, self.costs, self.timing)
        in_shares = replace(self.timed, capacity=held, trips=1)
        for problem in (in_shares, self.timed):  # A fleet with little to spare may not fit the work in fair shares.
            tours = in_stage_order(problem, algorithm(problem, self.timed_costs, budget.part(1.0), seed))
            loads = tour_loads(problem, tours)
            if overload(loads, tour_capacities(self.problem)) == 0:
                plans = [self.schedule(tours, spread(self.problem, tours))]
                machines = np.resize(owners, len(tours))[np.argsort(np.argsort(-loads, kind="stable"))]
                if len(tours) <= len(owners) and (loads <= self.problem.capacity[machines] + LOAD_SLACK).all():
                    plans.append(self.schedule(tours, machines.tolist()))
                return min(plans)
        raise no_packing(self.problem)

    def balanced(self, start: Schedule, hot: float, seed: int, allowance: Allowance) -> Schedule:
        problem, rng = self.problem, np.random.default_rng(seed)
        if allowance.budget.is_over():
            return start
        glued = rng.random(len(problem.load)) * len(problem.load) > _BUNDLES
        spare = rng.permutation(len(problem.capacity))[:_SPARE_TOURS]
        machines = np.append(start.machines, spare)
        part = Part(start.tours, np.full(len(machines), np.inf), glued=glued)
        bundles = Bundles(self.timed, self.timed_costs, part)
        simulation = simulation_of(bundles, problem, self.costs, self.timing, machines)
        turn_m = typical_turn_m(self.costs, start.tours)
        turn_s = turn_m / self.timing.turn_m_per_s / len(set(start.machines))
        heats = (hot * turn_s, _COLD * turn_s)
        best = balance(
            bundles.table,
            proposer_for(bundles.table, turn_m, rng),
            simulation,
            heats,
            self.timing.turn_m_per_s,
            allowance,
        )
        tours = bundles.tours(best.partners)
        assignments = [
            (tours[tour], machine)
            for tour, machine in best.assignments[np.argsort(best.played)].tolist()
            if len(tours[tour])
        ]
        return self.schedule([tour for tour, _ in assignments], [machine for _, machine in assignments])


def earliest_finish(
    problem: Problem, costs: CostTable, timing: Timing, algorithm: Algorithm, budget: Budget, seed: int
) -> Schedule:
    fleet, rng = _Fleet(problem, costs, timing), np.random.default_rng(seed)
    best = fleet.first_schedule(algorithm, budget.part(_FIRST_SHARE), seed)
    share = (1 - _FIRST_SHARE) / len(_ROUNDS)
    visits = _VISITS_PER_TRACK * len(problem.load)
    for heats in _ROUNDS:
        runs = [(1.0, partial(fleet.balanced, best, hot, int(rng.integers(1 << 62)))) for hot in heats]
        children = budget.spend(share * (1 - _POLISH_SHARE), visits, runs)
        best = min(best, *children)
        polished = polish(fleet.timed, fleet.timed_costs, best.tours, budget.part(share * _POLISH_SHARE), rng)
        best = min(best, fleet.schedule(polished, best.machines))
    return best

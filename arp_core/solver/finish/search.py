"""First a quick plan in fair shares, by any algorithm. Then rounds of evening it out and polishing its tours."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..budget import Algorithm, Allowance, Budget
from ..enda.board import Part, Pieces
from ..enda.population import typical_turn_m
from ..enda.propose import proposer_for
from ..enda.recipe import Recipe
from ..enda.search import polish
from ..fleet import LOAD_SLACK, no_packing, overload, spread, tour_capacities, tour_loads
from ..graph import Graph, Tours, graph_of, links
from ..problem import Problem, Timing
from ..stages import in_stage_order
from .balance import balance
from .day import day_on, drive_s
from .shares import fair_tours, in_time

_FIRST_SHARE = 0.45
_POLISH_SHARE = 0.2
"""Of each round."""
_ROUNDS = ((8.0, 32.0), (3.0, 12.0), (1.0, 4.0), (0.3, 1.2))
"""The heat that each run of each round starts at, in the time of a typical turn shared among the machines."""
_COLD = 0.02
_PIECES = 120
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
    def __init__(self, problem: Problem, graph: Graph, timing: Timing) -> None:
        self.problem, self.graph, self.timing = problem, graph, timing
        self.timed = in_time(problem, timing)
        self.timed_graph = graph_of(self.timed)

    def schedule(self, tours: Tours, machines: list[int]) -> Schedule:
        problem, timing = self.problem, self.timing
        back: dict[int, float] = {}
        ready: dict[int, float] = {}
        drives = iter(drive_s(self.graph, timing, *links(self.graph, tours)).tolist())
        for tour, machine in zip(tours, machines, strict=True):
            clock = back[machine] + timing.unload_s if machine in back else 0.0
            work = (column[tour >> 1].tolist() for column in (problem.field, problem.stage, problem.length))
            for number, stage, length in zip(*work, strict=True):
                clock = max(clock + next(drives), ready.get(number, 0.0) * stage) + length / timing.work_m_per_s
                if not stage:
                    ready[number] = max(ready.get(number, 0.0), clock)
            back[machine] = clock + next(drives)
        return Schedule(round(max(back.values()), 6), sum(back.values()), tours, machines)

    def first_schedule(self, algorithm: Algorithm, budget: Budget, seed: int) -> Schedule:
        owners, held = fair_tours(self.problem, self.graph, self.timing)
        in_shares = replace(self.timed, capacity=held, trips=1)
        for problem in (in_shares, self.timed):  # A fleet with little to spare may not fit the work in fair shares.
            tours = in_stage_order(problem, algorithm(problem, self.timed_graph, budget.part(1.0), seed))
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
        tracks = np.concatenate(start.tours) >> 1
        glued = (rng.random(len(tracks)) * len(tracks) > _PIECES) & (np.diff(problem.stage[tracks], prepend=0) == 0)
        spare = rng.permutation(len(problem.capacity))[:_SPARE_TOURS]
        machines = np.append(start.machines, spare)
        part = Part(start.tours, np.full(len(machines), np.inf), glued=glued)
        pieces = Pieces(self.timed, self.timed_graph, part)
        day = day_on(pieces, problem, self.graph, self.timing, machines)
        turn_m = typical_turn_m(self.graph, start.tours)
        turn_s = turn_m / self.timing.turn_m_per_s / len(set(start.machines))
        heats = (hot * turn_s, _COLD * turn_s)
        best = balance(
            pieces.board,
            proposer_for(pieces.board, Recipe(), turn_m, rng),
            day,
            heats,
            self.timing.turn_m_per_s,
            allowance,
        )
        tours = pieces.tours(best.partners)
        rota = [
            (tours[tour], machine) for tour, machine in best.rota[np.argsort(best.played)].tolist() if len(tours[tour])
        ]
        return self.schedule([tour for tour, _ in rota], [machine for _, machine in rota])


def earliest_finish(
    problem: Problem, graph: Graph, timing: Timing, algorithm: Algorithm, budget: Budget, seed: int
) -> Schedule:
    fleet, rng = _Fleet(problem, graph, timing), np.random.default_rng(seed)
    best = fleet.first_schedule(algorithm, budget.part(_FIRST_SHARE), seed)
    share = (1 - _FIRST_SHARE) / len(_ROUNDS)
    visits = _VISITS_PER_TRACK * len(problem.load)
    for heats in _ROUNDS:
        runs = [(1.0, partial(fleet.balanced, best, hot, int(rng.integers(1 << 62)))) for hot in heats]
        children = budget.spend(share * (1 - _POLISH_SHARE), visits, runs)
        best = min(best, *children)
        polished = polish(fleet.timed, fleet.timed_graph, best.tours, budget.part(share * _POLISH_SHARE), rng)
        best = min(best, fleet.schedule(polished, best.machines))
    return best

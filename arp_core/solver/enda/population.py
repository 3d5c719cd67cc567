"""A population of plans for one part of the job, and the ways in which it breeds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..budget import Allowance
from ..fleet import overload, tour_loads
from ..graph import FORBIDDEN, Graph, Tours, costs, links
from ..problem import Problem
from ..stages import in_stage_order
from .anneal import anneal, new_walk
from .board import Part, Pieces

T = dict(least=20, fine=1.0, adapt=20, hot=0.4, cold=0.03, chot=8.0, ccold=0.3, piece=5, cshare=0.4, xhot=1.0, fhot=0.25, size=4, gens=2, px=0.5, xshare=0.5,
 window=150, epochs=8, macro=0.15, wsize=2, wgens=1, whole=350, mpiece=6, mwin=400, sweep=2, first=1.0, mhot=10.0)


@dataclass(frozen=True, order=True)
class Individual:
    overload: float
    length_m: float
    tours: Tours = field(compare=False)


class Population:
    def __init__(self, problem: Problem, graph: Graph, part: Part, size: int, turn_m: float) -> None:
        self.problem, self.graph, self.part, self.size, self.turn_m = problem, graph, part, size, turn_m
        self.members = [self.judge(part.tours)]

    def judge(self, tours: Tours) -> Individual:
        left, entered = links(self.graph, tours)
        if self.part.between:
            left[0], entered[-1] = self.part.between
        length_m = float(np.minimum(costs(self.graph, left, entered), FORBIDDEN).sum()) + 2e-4 * len(tours)
        return Individual(overload(tour_loads(self.problem, tours), self.part.capacities), length_m, tours)

    def admit(self, children: list[Individual]) -> None:
        ranked = sorted(children + self.members)
        self.members = [ranked[0]]
        for one in ranked[1:]:
            if len(self.members) < self.size and abs(one.length_m - self.members[-1].length_m) > 1e-6:
                self.members.append(one)

    def breed(self, seed: int, founder: bool, allowance: Allowance) -> Individual:
        rng = np.random.default_rng(seed)
        parents = rng.permutation(len(self.members))[:2]
        tours = self.members[min(parents)].tours
        count = sum(map(len, tours))
        if len(parents) > 1 and rng.random() < T["px"]:
            glued = self._agreed(tours, self.members[max(parents)].tours) & (rng.random(count) > 0.1)
            tours = self.anneal(tours, glued, T["xhot"], 0.1, rng, allowance.share(T["xshare"]), True)
            tours = self.anneal(tours, None, 0.12, T["cold"], rng, allowance.share(1 - T["xshare"]))
        elif T["cshare"] and (len(tours) > 1 or np.ptp(self.problem.field[tours[0] >> 1]) or self.members[0].overload or count < 25):
            glued = rng.random(count) > max(1 / T["piece"], T["least"] / count)
            tours = self.anneal(tours, glued, T["chot"], T["ccold"], rng, allowance.share(T["cshare"]), glued.any())
            tours = self.anneal(tours, None, T["hot"], T["cold"], rng, allowance.share(1 - T["cshare"]))
        else:
            tours = self.anneal(tours, None, T["fhot"], T["cold"], rng, allowance)
        return self.judge(tours)

    def _agreed(self, tours: Tours, other: Tours) -> np.ndarray:
        partner = np.full(self.graph.depot + 2, -1)
        left, entered = links(self.graph, other)
        partner[left], partner[entered] = entered, left
        entries = np.concatenate(tours)
        return np.append(False, partner[entries[1:]] == entries[:-1] ^ 1)

    def anneal(self, tours, glued, hot, cold, rng, allowance, forget=False) -> Tours:
        capacities = self.part.capacities[: len(tours) + 1]
        pieces = Pieces(self.problem, self.graph, replace(self.part, tours=tours, capacities=capacities, glued=glued))
        board = pieces.board
        walk, move = new_walk(board, int(rng.integers(1 << 62)))
        sweep = int(T["sweep"] * len(board.ends))
        hot, cold = hot * self.turn_m, cold * self.turn_m
        walk.state["fine"] = T["fine"] * (hot + self.turn_m) / max(self.problem.load.mean(), 1e-9)
        up = min(2.0, max(1.02, 1 + T["adapt"] * sweep / allowance.steps))
        walk.state["up"], walk.state["down"] = up, 1 / up
        for steps, before, after in allowance.slices(min(50_000, allowance.steps / (4 if forget else 1))):
            if forget and before > 0.2:
                forget = False
                walk.state["best_overload"] = np.inf
            sweeps = -(-steps // sweep)
            heat, cooling = hot * (cold / hot) ** before, (cold / hot) ** ((after - before) / sweeps)
            anneal(board, walk, move, sweeps, -(-steps // sweeps), heat, cooling)
        return [tour for tour in pieces.tours(walk.best) if len(tour)]

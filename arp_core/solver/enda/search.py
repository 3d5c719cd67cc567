from __future__ import annotations

from functools import partial

import numpy as np

from ..budget import Budget
from ..fleet import tour_capacities
from ..graph import FORBIDDEN, Graph, Tours, costs, links
from ..problem import Problem
from ..stages import in_stage_order
from ..start import first_tours
from .board import Part
from .population import Population, T
from .windows import rejoin, windows


def enda(problem: Problem, graph: Graph, budget: Budget, seed: int) -> Tours:
    rng = np.random.default_rng(seed)
    capacities = tour_capacities(problem)
    tours = first_tours(problem, graph, capacities)
    n = len(problem.length)
    prices = costs(graph, *links(graph, tours))
    prices = prices[(prices > 1e-3) & (prices < FORBIDDEN)]
    turn_m = float(np.median(prices)) if len(prices) else 1.0
    steps = T.get("steps") or budget.effort * n * min(20_000, 500 * n)
    if budget.time_limit:
        steps *= 200

    def evolve(parts, share, size, gens):
        pops = [Population(problem, graph, part, size, turn_m) for part in parts]
        total = T["first"] + gens - 1
        for g in range(gens):
            runs = [
                (sum(map(len, pop.part.tours)), partial(pop.breed, int(rng.integers(1 << 62)), g == 0))
                for pop in pops
                for _ in range(size)
            ]
            s = share * (T["first"] if g == 0 else 1) / total
            children = budget.spend(s, steps * s, runs)
            for i, pop in enumerate(pops):
                pop.admit(children[i * size : (i + 1) * size])
        return rejoin(graph, parts, [pop.members[0].tours for pop in pops])

    if steps < 100_000 and len(tours) == 1 and not problem.stage.any():
        return evolve([Part(tours, capacities)], 1.0, 1, 1)
    if n <= T["whole"]:
        return evolve([Part(tours, capacities)], 1.0, T["size"], T["gens"])
    if T["macro"]:
        glued = rng.random(n) > 1 / T["mpiece"]
        pop = Population(problem, graph, Part(tours, capacities), 1, turn_m)
        def macro(seed, allowance):
            return pop.judge(pop.anneal(tours, glued, T["mhot"], T["ccold"], np.random.default_rng(seed), allowance))
        pop.admit(budget.spend(T["macro"], steps * T["macro"], [(1, partial(macro, int(rng.integers(1 << 62)))) for _ in range(2)]))
        tours = pop.members[0].tours
    for epoch in range(T["epochs"]):
        parts = windows(problem, graph, Part(tours, capacities), T["window"], rng)
        tours = evolve(parts, (1 - T["macro"]) / T["epochs"], T["wsize"], T["wgens"])
    return tours

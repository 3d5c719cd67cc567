"""The genetic algorithm of the paper's Section 3.4."""

from __future__ import annotations

import numpy as np

from ...support.compiled import allocating_kernel, inlined
from ..budget import Budget
from ..chance import pick, uniform
from ..cost_table import CostTable, Tours
from ..problem import Problem
from .orders import ELITE_SHARE, Generation, Pricer, copy, flip, note_best, price, rank, search_orders, swap

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.5


@inlined
def _fitter_of_two(generation: Generation) -> int:
    one, other = pick(generation.random, len(generation.orders)), pick(generation.random, len(generation.orders))
    return one if generation.prices[one] < generation.prices[other] else other


@inlined
def cross(mother: np.ndarray, father: np.ndarray, point: int, child: np.ndarray, taken: np.ndarray) -> None:
    """The mother's tracks up to `point`, then the others in the father's order."""
    for place in range(len(mother)):
        child[place], taken[mother[place]] = mother[place], place < point
    for track in father:
        if not taken[track]:
            child[point] = track
            point += 1


@allocating_kernel
def _breed(pricer: Pricer, generation: Generation, generations: int) -> None:
    size, tracks = generation.orders.shape
    children, prices, taken = generation.orders.copy(), generation.prices.copy(), np.zeros(tracks, np.bool_)
    ranked = np.arange(size)
    for _ in range(generations):
        rank(generation, ranked)
        others = ranked[max(1, int(ELITE_SHARE * size)) :]
        for one in others:
            point = pick(generation.random, tracks) if uniform(generation.random) < CROSSOVER_RATE else tracks
            cross(
                generation.orders[_fitter_of_two(generation)],
                generation.orders[_fitter_of_two(generation)],
                point,
                children[one],
                taken,
            )
            chance, i, j = uniform(generation.random), pick(generation.random, tracks), pick(generation.random, tracks)
            if chance < MUTATION_RATE / 2:
                swap(children[one], i, j)
            elif chance < MUTATION_RATE:
                flip(children[one], i, j)
            prices[one] = price(pricer, children[one])
        for one in others:
            copy(children[one], generation.orders[one])
            generation.prices[one] = prices[one]
            note_best(generation, children[one], prices[one])


def genetic(problem: Problem, costs: CostTable, budget: Budget, seed: int) -> Tours:
    return search_orders(problem, costs, budget, seed, _breed)

"""The genetic algorithm of the paper's Section 3.4."""

from __future__ import annotations

import numpy as np

from ...compiled import kernel
from ..budget import Budget
from ..chance import pick, uniform
from ..graph import Graph, Tours
from ..jit import inlined
from ..problem import Problem
from .orders import ELITE_SHARE, Herd, Pricer, copy, flip, note_best, price, rank, search_orders, swap

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.5


@inlined
def _fitter_of_two(herd: Herd) -> int:
    one, other = pick(herd.random, len(herd.orders)), pick(herd.random, len(herd.orders))
    return one if herd.prices[one] < herd.prices[other] else other


@inlined
def cross(mother: np.ndarray, father: np.ndarray, point: int, child: np.ndarray, taken: np.ndarray) -> None:
    """The mother's tracks up to `point`, then the others in the father's order."""
    for place in range(len(mother)):
        child[place], taken[mother[place]] = mother[place], place < point
    for track in father:
        if not taken[track]:
            child[point] = track
            point += 1


@kernel
def _breed(pricer: Pricer, herd: Herd, generations: int) -> None:
    size, tracks = herd.orders.shape
    children, prices, taken = herd.orders.copy(), herd.prices.copy(), np.zeros(tracks, np.bool_)
    ranked = np.arange(size)
    for _ in range(generations):
        rank(herd, ranked)
        others = ranked[max(1, int(ELITE_SHARE * size)) :]
        for one in others:
            point = pick(herd.random, tracks) if uniform(herd.random) < CROSSOVER_RATE else tracks
            cross(herd.orders[_fitter_of_two(herd)], herd.orders[_fitter_of_two(herd)], point, children[one], taken)
            chance, i, j = uniform(herd.random), pick(herd.random, tracks), pick(herd.random, tracks)
            if chance < MUTATION_RATE / 2:
                swap(children[one], i, j)
            elif chance < MUTATION_RATE:
                flip(children[one], i, j)
            prices[one] = price(pricer, children[one])
        for one in others:
            copy(children[one], herd.orders[one])
            herd.prices[one] = prices[one]
            note_best(herd, children[one], prices[one])


def genetic(problem: Problem, graph: Graph, budget: Budget, seed: int) -> Tours:
    return search_orders(problem, graph, budget, seed, _breed)

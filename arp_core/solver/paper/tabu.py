"""The tabu search of the paper's Section 3.4."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...support.compiled import inlined, kernel
from ..budget import Budget
from ..chance import pick
from ..cost_table import CostTable, Tours
from ..problem import Problem
from .orders import Generation, Pricer, note_best, price, search_orders, swap

TENURE_PER_TRACK = 1.0


@inlined
def _pair(order: np.ndarray, i: int, j: int) -> int:
    return min(order[i], order[j]) * len(order) + max(order[i], order[j])


@kernel
def _walk(tabu_list: np.ndarray, pricer: Pricer, generation: Generation, steps: int) -> None:
    """The first order walks. Each step tries as many swaps as the others have individuals, and takes the best."""
    order = generation.orders[0]
    for _ in range(steps):
        least, first, second = np.inf, 0, 0
        for _ in range(len(generation.orders)):
            i = pick(generation.random, len(order))
            j = (i + 1 + pick(generation.random, len(order) - 1)) % len(order)
            swap(order, i, j)
            swapped = price(pricer, order)
            aspires = note_best(generation, order, swapped)
            swap(order, i, j)
            if swapped < least and (aspires or _pair(order, i, j) not in tabu_list):
                least, first, second = swapped, i, j
        swap(order, first, second)
        for age in range(len(tabu_list) - 1, 0, -1):
            tabu_list[age] = tabu_list[age - 1]
        tabu_list[0] = _pair(order, first, second)


def tabu(problem: Problem, costs: CostTable, budget: Budget, seed: int) -> Tours:
    tabu_list = np.full(max(1, int(TENURE_PER_TRACK * len(problem.load))), -1, np.int64)
    return search_orders(problem, costs, budget, seed, partial(_walk, tabu_list))

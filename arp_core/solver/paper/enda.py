"""Algorithm 1 of the paper, with Table 3's operators."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...support.compiled import allocating_kernel, inlined, kernel_part
from ..budget import Budget
from ..chance import pick, uniform
from ..cost_table import CostTable, Tours
from ..problem import Problem
from .orders import (
    ELITE_SHARE,
    LEVELS,
    Generation,
    Levels,
    Pricer,
    copy,
    flip,
    note_best,
    price,
    rank,
    search_orders,
    swap,
)

_DRAWS_BEFORE_COUNTING = 8


@inlined
def guided_swap(order: np.ndarray, i: int, best: np.ndarray) -> None:
    for place in range(len(best)):
        if best[place] == order[i]:
            swap(order, i, place)
            break


@inlined
def inversion(order: np.ndarray, i: int, j: int) -> None:
    """As Table 3 defines it: the track at `i` moves to `j`, and those between slide up."""
    step = 1 if j > i else -1
    for place in range(i, j, step):
        swap(order, place, place + step)


@inlined
def _track_for(place: int, selected: np.ndarray, taken: np.ndarray, random: np.ndarray) -> int:
    """A free track, with a chance in proportion to how many selected orders have it in this place (Equation 17)."""
    for _ in range(_DRAWS_BEFORE_COUNTING):
        track = selected[pick(random, len(selected)), place]
        if not taken[track]:
            return track
    free = 0
    for one in range(len(selected)):
        if not taken[selected[one, place]]:
            free += 1
            if pick(random, free) == 0:
                track = selected[one, place]
    while taken[track]:
        track = pick(random, len(taken))
    return track


@kernel_part
def _distribution_search(pricer: Pricer, generation: Generation, selected: np.ndarray, taken: np.ndarray) -> None:
    for one in range(len(generation.orders)):
        for track in range(len(taken)):
            taken[track] = False
        for place in range(len(taken)):
            generation.orders[one, place] = track = _track_for(place, selected, taken, generation.random)
            taken[track] = True
        generation.prices[one] = price(pricer, generation.orders[one])


@inlined
def _roulette_wheel(generation: Generation) -> int:
    """An individual, with a chance in proportion to the inverse of its price (Equation 18), by rejection."""
    while True:
        one = pick(generation.random, len(generation.prices))
        if uniform(generation.random) * generation.prices[one] <= generation.best_price[0]:
            return one


@kernel_part
def _inter_neighbourhood_discovery(pricer: Pricer, generation: Generation, discoveries: int, trial: np.ndarray) -> None:
    for _ in range(discoveries):
        one = _roulette_wheel(generation)
        copy(generation.orders[one], trial)
        i, j, operator = (
            pick(generation.random, len(trial)),
            pick(generation.random, len(trial)),
            pick(generation.random, 3),
        )
        if operator == 0:
            flip(trial, i, j)
        elif operator == 1:
            guided_swap(trial, i, generation.best)
        else:
            inversion(trial, i, j)
        tried = price(pricer, trial)
        if tried <= generation.prices[one]:
            copy(trial, generation.orders[one])
            generation.prices[one] = tried


@kernel_part
def _intra_neighbourhood_discovery(pricer: Pricer, generation: Generation, trial: np.ndarray) -> None:
    """Stuck means that as many tries in a row as there are tracks have failed."""
    failures = 0
    for _ in range(len(generation.orders)):
        copy(generation.best, trial)
        i, j = pick(generation.random, len(trial)), pick(generation.random, len(trial))
        if pick(generation.random, 2):
            swap(trial, i, j)
        else:
            flip(trial, i, j)
        failures = 0 if note_best(generation, trial, price(pricer, trial)) else failures + 1
        if failures == len(trial):
            break


@allocating_kernel
def _breed(
    discoveries: int, distribution_rate: float, pricer: Pricer, generation: Generation, generations: int
) -> None:
    size, tracks = generation.orders.shape
    trial, taken, ranked = generation.best.copy(), np.zeros(tracks, np.bool_), np.arange(size)
    selected, selected_prices = generation.orders[: size // 2].copy(), generation.prices.copy()
    elite = max(1, int(ELITE_SHARE * size))
    for _ in range(generations):
        by_distribution = uniform(generation.random) < distribution_rate
        rank(generation, ranked)
        for place in range(len(selected) if by_distribution else elite):
            copy(generation.orders[ranked[place]], selected[place])
            selected_prices[place] = generation.prices[ranked[place]]
        if by_distribution:
            _distribution_search(pricer, generation, selected, taken)
        else:
            _inter_neighbourhood_discovery(pricer, generation, min(discoveries, size), trial)
        rank(generation, ranked)
        if not note_best(generation, generation.orders[ranked[0]], generation.prices[ranked[0]]):
            _intra_neighbourhood_discovery(pricer, generation, trial)
        copy(generation.best, selected[0])
        selected_prices[0] = generation.best_price[0]
        for place in range(elite):
            copy(selected[place], generation.orders[ranked[-1 - place]])
            generation.prices[ranked[-1 - place]] = selected_prices[place]


def enda_as_printed(problem: Problem, costs: CostTable, budget: Budget, seed: int, levels: Levels = LEVELS) -> Tours:
    breed = partial(_breed, int(levels.discoveries * len(problem.load)), levels.distribution_rate)
    return search_orders(problem, costs, budget, seed, breed, levels)

"""Algorithm 1 of the paper, with Table 3's operators."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...compiled import kernel
from ..budget import Budget
from ..chance import pick, uniform
from ..graph import Graph, Tours
from ..jit import inlined, kernel_part
from ..problem import Problem
from .orders import ELITE_SHARE, Herd, Pricer, copy, flip, note_best, price, search_orders, swap

DISCOVERIES_PER_TRACK = 2.5
DISTRIBUTION_SEARCH_RATE = 0.05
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
def _distribution_search(pricer: Pricer, herd: Herd, selected: np.ndarray, taken: np.ndarray) -> None:
    for one in range(len(herd.orders)):
        for track in range(len(taken)):
            taken[track] = False
        for place in range(len(taken)):
            herd.orders[one, place] = track = _track_for(place, selected, taken, herd.random)
            taken[track] = True
        herd.prices[one] = price(pricer, herd.orders[one])


@kernel
def _inter_neighbourhood_discovery(pricer: Pricer, herd: Herd, discoveries: int, trial: np.ndarray) -> None:
    wheel = np.cumsum(1 / np.maximum(herd.prices, 1e-9))
    for _ in range(discoveries):
        one = min(np.searchsorted(wheel, uniform(herd.random) * wheel[-1]), len(wheel) - 1)
        copy(herd.orders[one], trial)
        i, j, operator = pick(herd.random, len(trial)), pick(herd.random, len(trial)), pick(herd.random, 3)
        if operator == 0:
            flip(trial, i, j)
        elif operator == 1:
            guided_swap(trial, i, herd.best)
        else:
            inversion(trial, i, j)
        tried = price(pricer, trial)
        if tried <= herd.prices[one]:
            copy(trial, herd.orders[one])
            herd.prices[one] = tried


@kernel_part
def _intra_neighbourhood_discovery(pricer: Pricer, herd: Herd, trial: np.ndarray) -> None:
    """Stuck means that as many tries in a row as there are tracks have failed."""
    failures = 0
    for _ in range(len(herd.orders)):
        copy(herd.best, trial)
        i, j = pick(herd.random, len(trial)), pick(herd.random, len(trial))
        if pick(herd.random, 2):
            swap(trial, i, j)
        else:
            flip(trial, i, j)
        failures = 0 if note_best(herd, trial, price(pricer, trial)) else failures + 1
        if failures == len(trial):
            break


@kernel
def _breed(discoveries: int, distribution_rate: float, pricer: Pricer, herd: Herd, generations: int) -> None:
    size, tracks = herd.orders.shape
    trial, taken = herd.best.copy(), np.zeros(tracks, np.bool_)
    for _ in range(generations):
        ranked = np.argsort(herd.prices)
        elite = ranked[: max(1, int(ELITE_SHARE * size))]
        elite_orders, elite_prices = herd.orders[elite], herd.prices[elite]
        if uniform(herd.random) < distribution_rate:
            _distribution_search(pricer, herd, herd.orders[ranked[: size // 2]], taken)
        else:
            _inter_neighbourhood_discovery(pricer, herd, min(discoveries, size), trial)
        ranked = np.argsort(herd.prices)
        if not note_best(herd, herd.orders[ranked[0]], herd.prices[ranked[0]]):
            _intra_neighbourhood_discovery(pricer, herd, trial)
        copy(herd.best, elite_orders[0])
        elite_prices[0] = herd.best_price[0]
        for rank in range(len(elite)):
            copy(elite_orders[rank], herd.orders[ranked[-1 - rank]])
            herd.prices[ranked[-1 - rank]] = elite_prices[rank]


def enda_as_printed(problem: Problem, graph: Graph, budget: Budget, seed: int) -> Tours:
    discoveries = int(DISCOVERIES_PER_TRACK * len(problem.load))
    return search_orders(problem, graph, budget, seed, partial(_breed, discoveries, DISTRIBUTION_SEARCH_RATE))

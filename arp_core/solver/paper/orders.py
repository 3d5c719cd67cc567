"""What the paper's three algorithms share: the price of an order of tracks, their effort, and their last step."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..budget import Budget
from ..chance import stream
from ..conventional import conventional_order
from ..cost_table import FORBIDDEN, CostTable, Tours, cost
from ..fleet import tour_capacities
from ..problem import Problem
from ..split import split
from ..start import first_tours

ELITE_SHARE = 0.1
_LARGEST_POPULATION = 600
_MOST_VISITS = 1.2e9
"""Tracks priced in one search. Table 8's effort grows with the cube of their number, and passes this at about 190."""
_VISITS_A_SLICE = 2e6
_OVERLOAD_PRICE = 1e4


class Levels(NamedTuple):
    """The factors of the paper's Table 8. All but the last are for each track."""

    generations: int = 50
    population: int = 5
    discoveries: float = 2.5
    distribution_rate: float = 0.05


LEVELS = Levels()


class Pricer(NamedTuple):
    costs: CostTable
    load: np.ndarray
    capacities: np.ndarray
    group: np.ndarray
    """For each track, twice its field's index plus its stage. Empty if there are no stages."""
    group_starts: np.ndarray
    cursors: np.ndarray
    grouped: np.ndarray
    staged: np.ndarray


class Generation(NamedTuple):
    """A population of orders, and the best that has been seen."""

    orders: np.ndarray
    prices: np.ndarray
    best: np.ndarray
    best_price: np.ndarray
    random: np.ndarray


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def swap(order: np.ndarray, i: int, j: int) -> None:
    order[i], order[j] = order[j], order[i]


@inlined
def flip(order: np.ndarray, i: int, j: int) -> None:
    for step in range((abs(j - i) + 1) // 2):
        swap(order, min(i, j) + step, max(i, j) - step)


@kernel_part
def _keep_stages(pricer: Pricer, order: np.ndarray) -> None:
    """Fills `staged`: each field keeps its places in the order, and its first stage takes the earliest of them."""
    copy(order, pricer.staged)
    if len(pricer.group):
        copy(pricer.group_starts, pricer.cursors)
        for track in order:
            pricer.grouped[pricer.cursors[pricer.group[track]]] = track
            pricer.cursors[pricer.group[track]] += 1
        copy(pricer.group_starts, pricer.cursors)
        for place in range(len(order)):
            field = pricer.group[order[place]] & ~1
            pricer.staged[place] = pricer.grouped[pricer.cursors[field]]
            pricer.cursors[field] += 1


@inlined
def _go_on(costs: CostTable, last: int, so_far: tuple[float, float], following: int) -> tuple[float, float]:
    """From the least costs of entering one track at `last` and at its other end, to the same for the following."""
    if costs.ends[last].block == costs.ends[following].block and costs.ends[last].hubs < 0:
        from_0, from_1 = costs.ends[last + 1].row + following, costs.ends[last].row + following
        ways = costs.within[from_0], costs.within[from_1], costs.within[from_0 + 1], costs.within[from_1 + 1]
    else:
        ways = _looked_up(costs, last, following)
    forbidden = min(so_far[0], so_far[1]) + FORBIDDEN
    return (
        min(so_far[0] + ways[0], so_far[1] + ways[1], forbidden),
        min(so_far[0] + ways[2], so_far[1] + ways[3], forbidden),
    )


@inlined
def _looked_up(costs: CostTable, last: int, following: int) -> tuple[float, float, float, float]:
    return (
        cost(costs, last + 1, following),
        cost(costs, last, following),
        cost(costs, last + 1, following + 1),
        cost(costs, last, following + 1),
    )


@kernel_part
def price(pricer: Pricer, order: np.ndarray) -> float:
    """Machines fill up in turn, largest first, and every track is driven in the best direction."""
    _keep_stages(pricer, order)
    costs, capacities = pricer.costs, pricer.capacities
    last, so_far, tour, carried, place = costs.depot, (0.0, 0.0), 0, 0.0, 0
    while place < len(order) or last != costs.depot:
        track = pricer.staged[min(place, len(order) - 1)]
        if place == len(order):
            following = costs.depot
        elif carried + pricer.load[track] > capacities[tour] and tour + 1 < len(capacities):
            following, tour, carried = costs.depot, tour + 1, 0.0
        else:
            following, place, carried = 2 * track, place + 1, carried + pricer.load[track]
        last, so_far = following, _go_on(costs, last, so_far, following)
    return so_far[0] + (_OVERLOAD_PRICE * (1 + carried - capacities[tour]) if carried > capacities[tour] else 0.0)


@inlined
def note_best(generation: Generation, order: np.ndarray, its_price: float) -> bool:
    is_best = its_price < generation.best_price[0] - 1e-9
    if is_best:
        copy(order, generation.best)
        generation.best_price[0] = its_price
    return is_best


@kernel_part
def rank(generation: Generation, ranked: np.ndarray) -> None:
    """Sorts the individuals' numbers, cheapest first. A Shell sort compiles seconds sooner than numba's own."""
    for stride in (132, 57, 23, 10, 4, 1):
        for i in range(stride, len(ranked)):
            one = ranked[i]
            while i >= stride and generation.prices[ranked[i - stride]] > generation.prices[one]:
                ranked[i] = ranked[i - stride]
                i -= stride
            ranked[i] = one


@kernel
def _price_all(pricer: Pricer, generation: Generation) -> None:
    """Also leaves the best order, with its stages kept, in `pricer.staged`."""
    for one in range(len(generation.orders)):
        generation.prices[one] = price(pricer, generation.orders[one])
        note_best(generation, generation.orders[one], generation.prices[one])
    _keep_stages(pricer, generation.best)


def _pricer(problem: Problem, costs: CostTable) -> Pricer:
    group = 2 * np.unique(problem.field, return_inverse=True)[1] + (problem.stage > 0)
    sizes = np.bincount(group, minlength=group.max() + 2)
    group = group.astype(np.int64)[: len(group) * bool(problem.stage.any())]
    scratch = (np.zeros(size, np.int64) for size in (len(sizes), len(problem.load), len(problem.load)))
    load = np.array(problem.load, float)
    return Pricer(costs, load, tour_capacities(problem), group, np.cumsum(sizes) - sizes, *scratch)


def search_orders(
    problem: Problem,
    costs: CostTable,
    budget: Budget,
    seed: int,
    breed: Callable[[Pricer, Generation, int], None],
    levels: Levels = LEVELS,
) -> Tours:
    """`breed` runs a number of generations. They start from random orders and the conventional one."""
    rng, tracks = np.random.default_rng(seed), len(problem.load)
    size = min(levels.population * tracks, _LARGEST_POPULATION)
    orders = rng.permuted(np.tile(np.arange(tracks, dtype=np.int64), (size, 1)), axis=1)
    orders[0] = conventional_order(problem, costs)
    pricer, generation = (
        _pricer(problem, costs),
        Generation(orders, np.zeros(size), orders[0].copy(), np.full(1, np.inf), stream(rng)),
    )
    _price_all(pricer, generation)
    generations = min(levels.generations * tracks, _MOST_VISITS / (size * tracks))
    for count, _, _ in budget.whole(generations).slices(_VISITS_A_SLICE / (size * tracks)):
        breed(pricer, generation, count)
    _price_all(pricer, generation)
    tours = split(costs, pricer.staged, problem.load, pricer.capacities)
    tours = tours or split(costs, conventional_order(problem, costs), problem.load, pricer.capacities)
    return tours or first_tours(problem, costs, pricer.capacities)

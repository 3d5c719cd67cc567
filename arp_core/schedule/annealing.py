"""Anneals a list of visits: their order, their machines, and how the machines share a field."""

from __future__ import annotations

import numpy as np

from ..solver.budget import Allowance
from ..solver.chance import allowance_at, pick, stream, uniform
from ..support.compiled import inlined, kernel, kernel_part
from .evaluator import CHEAPEST, VISIT, Played, Tables, blank_played, play, score_of

_TASKS_A_SLICE = 2e6
_SPARE_VISITS_A_MACHINE = 3
_MOST_MOVED = 3
_COOLING = 0.01


@inlined
def _swap(visits: np.ndarray, i: int, j: int) -> None:
    one, other = visits[i], visits[j]
    one.field, other.field, one.tasks, other.tasks = other.field, one.field, other.tasks, one.tasks
    one.machine, other.machine = other.machine, one.machine


@kernel_part
def _reverse(visits: np.ndarray, first: int, stop: int) -> None:
    for k in range((stop - first) // 2):
        _swap(visits, first + k, stop - 1 - k)


@kernel_part
def _move(visits: np.ndarray, first: int, stop: int, gap: int) -> None:
    """To a gap outside them."""
    low, middle, high = (gap, first, stop) if gap < first else (first, stop, max(gap, stop))
    _reverse(visits, low, middle)
    _reverse(visits, middle, high)
    _reverse(visits, low, high)


@inlined
def _hand_over(visits: np.ndarray, count: int, giver: int, machine: int, random: np.ndarray) -> int:
    """Some of a visit's tasks, to the visit that the machine pays to that field, or to a new one. Returns the count."""
    taker = count
    for k in range(count):
        if k != giver and visits[k].field == visits[giver].field and visits[k].machine == machine:
            taker = k
    if taker == len(visits):
        return count
    tasks = min(int((2.0 * visits[giver].tasks) ** uniform(random)), visits[giver].tasks)
    visits[giver].tasks -= tasks
    if taker < count:
        visits[taker].tasks += tasks
    else:
        visits[taker].field, visits[taker].machine, visits[taker].tasks = visits[giver].field, machine, tasks
        _move(visits, taker, taker + 1, giver + pick(random, 2) if pick(random, 2) else pick(random, count + 1))
        count += 1
    for k in range(count):
        if not visits[k].tasks:
            _move(visits, k, k + 1, count)
            return count - 1
    return count


@inlined
def _change(visits: np.ndarray, count: int, machines: int, random: np.ndarray) -> int:
    first, kind, place = pick(random, count), pick(random, 4 if machines == 1 else 9), pick(random, count)
    stop = min(first + 1 + pick(random, _MOST_MOVED), count)
    own = visits[first].machine
    other = (own + 1 + pick(random, machines - 1)) % machines
    if kind < 2:
        for k in range(first, stop if pick(random, 2) else first):
            visits[k].machine = visits[place].machine
        _reverse(visits, first, stop if pick(random, 4) == 0 else first)
        _move(visits, first, stop, place + pick(random, 2))
    elif kind == 2:
        _reverse(visits, min(first, place), max(first, place) + 1)
    elif kind == 3:
        _swap(visits, first, place)
        visits[place].machine, visits[first].machine = visits[first].machine, own
    elif kind < 6:
        for k in range(first, stop if kind == 4 else count):
            if visits[k].machine == own or visits[k].machine == other:
                visits[k].machine = own + other - visits[k].machine
    else:
        return _hand_over(visits, count, first, other, random)
    return count


@kernel
def _trials(
    tables: Tables,
    played: Played,
    lists: np.ndarray,
    counts: np.ndarray,
    scores: np.ndarray,
    temperatures: np.ndarray,
    random: np.ndarray,
) -> None:
    """The three `lists` are the present one, the best that was met, and room for a new one."""
    for temperature in temperatures:
        for k in range(counts[0]):
            lists[2, k] = lists[0, k]
        count = _change(lists[2], counts[0], len(tables.machines), random)
        score = score_of(tables, played, lists[2][:count], np.int64(CHEAPEST))
        if score < scores[0] + allowance_at(temperature, random):
            for kept in range(1 + (score < scores[1] - 1e-6)):
                scores[kept], counts[kept] = score, count
                for k in range(count):
                    lists[kept, k] = lists[2, k]


def annealed(
    tables: Tables, start: np.ndarray, hot: float, seed: int, allowance: Allowance
) -> tuple[float, np.ndarray]:
    """The best list that was met, after its score. Each of the allowance's steps is one trial."""
    played, random = blank_played(tables), stream(np.random.default_rng(seed))
    lists = np.zeros((3, len(start) + _SPARE_VISITS_A_MACHINE * len(tables.machines)), VISIT)
    lists[:, : len(start)], counts = start, np.full(2, len(start))
    scores = np.full(2, play(tables, played, start, CHEAPEST))
    for trials, before, after in allowance.slices(_TASKS_A_SLICE / tables.depot):
        _trials(tables, played, lists, counts, scores, hot * _COOLING ** np.linspace(before, after, trials), random)
    return float(scores[1]), lists[1, : counts[1]].copy()

"""Annealing a roster: which machine takes which stints, in what order, and where it unloads."""

from __future__ import annotations

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..budget import Allowance
from ..chance import allowance_at, pick, stream
from .roster import Roster, play, price_of

_SLOTS_A_SLICE = 5e6
_NEAR_SLOTS = 6
_MOST_VISITS_MOVED = 3


@inlined
def _copy(source: np.ndarray, target: np.ndarray, first: int, stop: int, to: int) -> int:
    for k in range(first, stop):
        target[to + k - first] = source[k]
    return to + stop - first


@inlined
def _is_one_visit(roster: Roster, slots: np.ndarray, k: int) -> bool:
    """Whether slot `k` goes on in the field and with the machine of the one before."""
    if not 0 < k < len(slots):
        return False
    is_same_field = roster.stints[slots[k].stint].field == roster.stints[slots[k - 1].stint].field
    return bool(is_same_field and slots[k].machine == slots[k - 1].machine)


@kernel_part
def _edge(roster: Roster, slots: np.ndarray, k: int, step: np.int64) -> int:
    """The nearest gap between two visits, in that direction."""
    while _is_one_visit(roster, slots, k):
        k += int(step)
    return k


@inlined
def _some_slots(roster: Roster, slots: np.ndarray, random: np.ndarray) -> tuple[int, int]:
    """A few in a row, the start or the end of a visit, or whole visits."""
    first, kind = pick(random, len(slots)), pick(random, 6)
    stop = min(first + 1 + pick(random, _NEAR_SLOTS) * (kind == 1), len(slots))
    if kind == 2 or kind > 3:
        first = _edge(roster, slots, first, np.int64(-1))
    for _ in range(0 if kind < 3 else 1 if kind < 5 else 2 + pick(random, _MOST_VISITS_MOVED)):
        stop = _edge(roster, slots, stop, np.int64(1)) + 1
    return first, min(stop - (kind > 2), len(slots))


@inlined
def _move(roster: Roster, now: np.ndarray, new: np.ndarray, first: int, stop: int, random: np.ndarray) -> None:
    """To another place, where they mostly go to the machine that is there."""
    gap = pick(random, len(now) + 1)
    if not pick(random, 4):
        gap = max(first - 1 - pick(random, _NEAR_SLOTS), 0) if gap < first else min(stop + 1, len(now))
    elif pick(random, 4):
        gap = _edge(roster, now, gap, np.int64(1))
    if gap < first:
        _copy(now, new, gap, first, _copy(now, new, first, stop, gap))
    elif gap > stop:
        _copy(now, new, first, stop, _copy(now, new, stop, gap, first))
    at = gap if gap < first else gap - stop + first if gap > stop else first
    beside = now[min(max(gap - pick(random, 2), 0), len(now) - 1)].machine
    for k in range(at, at + stop - first if pick(random, 8) else at):
        new[k].machine = beside


@inlined
def _reverse(roster: Roster, now: np.ndarray, new: np.ndarray, first: int, stop: int) -> None:
    """The order of whole visits. Within each, the stages keep theirs."""
    to = first
    while stop > first:
        start = max(_edge(roster, now, stop - 1, np.int64(-1)), first)
        to, stop = _copy(now, new, start, stop, to), start


@inlined
def _change(roster: Roster, now: np.ndarray, new: np.ndarray, random: np.ndarray) -> None:
    _copy(now, new, 0, len(now), 0)
    (first, stop), kind, machines = _some_slots(roster, now, random), pick(random, 16), len(roster.machines)
    if kind < 2:
        new[first].unloads_first ^= 1
        new[min(first + 1, len(now) - 1)].unloads_first ^= kind
    elif kind == 2 and roster.stints[now[first].stint].rank < 0:
        for k in range(first, stop):
            new[k] = now[first + stop - 1 - k]
            new[k].is_flipped ^= 1
            new[k].unloads_first = now[first + stop - k if k > first else first].unloads_first
    elif kind < 6:
        _reverse(roster, now, new, first, _edge(roster, now, stop + pick(random, len(now) - stop + 1), np.int64(1)))
    elif kind < 9 and machines > 1:
        one, other = now[first].machine, (now[first].machine + 1 + pick(random, machines - 1)) % machines
        for k in range(first, stop if kind < 8 else len(now)):
            if now[k].machine == one or now[k].machine == other:
                new[k].machine = one + other - now[k].machine
    else:
        _move(roster, now, new, first, stop, random)


@kernel
def _trials(roster: Roster, slots: np.ndarray, prices: np.ndarray, heats: np.ndarray, random: np.ndarray) -> None:
    """`slots` and `prices` have the roster as it is, then the best one met, and `slots` room for a new one."""
    now, best, new = slots[0], slots[1], slots[2]
    for heat in heats:
        _change(roster, now, new, random)
        price = price_of(roster, new)
        if price < prices[0] + allowance_at(heat, random):
            prices[0] = price
            _copy(new, now, 0, len(now), 0)
            if price < prices[1] - 1e-7:
                prices[1] = price
                _copy(new, best, 0, len(now), 0)


def shuffled(
    roster: Roster, start: np.ndarray, hot: float, cold: float, seed: int, allowance: Allowance
) -> tuple[float, np.ndarray]:
    """The best roster that was met, with its price first. Each of the allowance's steps is one slot played."""
    own = {name: getattr(roster, name).copy() for name in ("stints", "machines", "fields", "played")}
    roster, random = roster._replace(**own), stream(np.random.default_rng(seed))
    slots, prices = np.tile(start, (3, 1)), np.full(2, play(roster, start))
    for steps, before, after in allowance.slices(_SLOTS_A_SLICE):
        done = np.linspace(before, after, steps // len(start) + 1)
        _trials(roster, slots, prices, hot * (cold / hot) ** done, random)
    return float(prices[1]), slots[1].copy()

"""The first generation: plans that are fair, and unlike each other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..chance import pick, uniform
from ..cost_table import FORBIDDEN
from ..table.link_table import NEAR, LinkTable, note_neighbour, note_stages, relink
from .chains import Descent, wake

_TURN_NOISE, _LEAP_NOISE = 0.3, 3.5
"""By up to this share of its cost, a way seems longer to a founder than it is."""
_JUMP_CHANCE, _JUMP_ENDS = 0.03, 100
"""Without jumps within a field, all founders would leave the same corner of it for last."""
_WHIM = 400
"""Over the square of the ends, the chance of a jump to any field. A small job has too few greedy plans."""


class Waiting(NamedTuple):
    is_open: np.ndarray
    """For each end, whether it may be entered next."""
    unopened: np.ndarray
    """For each field, how many ends of its first stage are left."""


def blank_waiting(table: LinkTable) -> Waiting:
    return Waiting(np.zeros(table.depot, np.bool_), np.zeros(table.depot, np.int64))


@inlined
def _next_end(table: LinkTable, is_open: np.ndarray, left: int, random: np.ndarray) -> int:
    """A near one in the same field, or else one in a near field."""
    ends, best, least = table.ends, -1, np.inf
    jump = (left + pick(random, 2 * _JUMP_ENDS) - _JUMP_ENDS) % table.depot
    is_at_home = ends[jump].field == ends[left].field
    if is_open[jump] and uniform(random) < _JUMP_CHANCE * is_at_home + _WHIM / table.depot**2:
        return jump
    for near in table.near[left]:
        if is_open[near.end] and ends[near.end].field == ends[left].field:
            price = near.cost * (1 + _TURN_NOISE * uniform(random))
            if price < least:
                best, least = near.end, price
    for end in range(table.depot if least >= FORBIDDEN else 0):
        if is_open[end] and ends[end].field == ends[left].field and table.cost[left, end] < least:
            price = table.cost[left, end] * (1 + _LEAP_NOISE * uniform(random))
            if price < least:
                best, least = end, price
    field, factor = -1, 1.0
    for end in range(table.depot if least >= FORBIDDEN else 0):
        if ends[end].field != field:
            field, factor = ends[end].field, 1 + _LEAP_NOISE * uniform(random)
        if is_open[end] and table.cost[left, end] * factor < least:
            best, least = end, table.cost[left, end] * factor
    return best


@kernel_part
def drive_greedily(table: LinkTable, waiting: Waiting, capacities: np.ndarray, random: np.ndarray) -> None:
    """Each tour until it is full. The last one takes what is left."""
    ends, (is_open, unopened), bundles = table.ends, waiting, table.depot // 2
    for end in range(table.depot):
        unopened[ends[end].field] += ends[end].stage == 0
        is_open[end] = ends[end].stage <= 0
    for tour in range(len(capacities)):
        left, gap, room = table.depot + 1, 0, capacities[tour] if tour + 1 < len(capacities) else np.inf
        while bundles:
            entered = _next_end(table, is_open, left, random)
            room -= ends[entered].load
            if room < 0:
                break
            table.order[tour, gap], left = entered, entered ^ 1
            is_open[entered] = is_open[left] = False
            gap, bundles, field = gap + 1, bundles - 1, ends[entered].field
            if ends[entered].stage == 0:
                unopened[field] -= 2
                for end in range(0 if unopened[field] else table.depot):
                    is_open[end] |= ends[end].field == field and ends[end].stage == 1
        table.order[tour, gap], table.tours[tour].bundles = table.depot + 2 * tour, gap
        relink(table, tour, 0, gap)
        note_stages(table, tour)


@kernel_part
def wake_all(descent: Descent, random: np.ndarray) -> None:
    """Most of them in a random order."""
    ends = len(descent.awake)
    for end in range(-ends, ends):
        wake(descent, pick(random, ends) if end < 0 else end)


@kernel_part
def wake_leaps(table: LinkTable, descent: Descent) -> None:
    """The ends of the links between fields. Each gets the nearest of the others for its neighbours."""
    ends = table.ends
    for end in range(len(ends)):
        if ends[end].field != ends[ends[end].partner].field:
            wake(descent, end)
    leaps = descent.awake[: descent.state[0].awake]
    for a in leaps:
        found = 0
        for b in leaps:
            if ends[a].field != ends[b].field:
                found = note_neighbour(descent.near_leaps[a], found, b, float(table.cost[a, b]))
        for rank in range(found, NEAR):
            descent.near_leaps[a, rank].cost = np.inf

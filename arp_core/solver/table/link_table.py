"""A part of a plan, set out on its own so that it can be searched quickly.

A bundle is one track, or several in a row in one stage of a field that stay as they are. Bundle `p` has the ends `2p`
and `2p+1`. After them comes a copy of the depot for each tour. A link joins two ends, and a tour's links are its
gaps, from 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..cost_table import FORBIDDEN, CostTable, Tours, cost
from ..problem import Problem

NEAR = 16
"""How many neighbours each end has."""
DEPOT_FEE = 1e-4
"""Settles a tie in favour of fewer tours."""

_END = np.dtype(
    [
        ("link_m", np.float64),
        ("load", np.float64),  # of its bundle
        ("partner", np.int64),
        ("tour", np.int64),
        ("place", np.int32),  # twice its link's gap, plus 1 if the bundle is entered here
        ("field", np.int32),
        ("stage", np.int32),  # -1 in a field that has only one stage in this table
        ("bit", np.int32),  # its field's place in `LinkTable.stages`
    ]
)
_NEIGHBOUR = np.dtype([("cost", np.float64), ("end", np.int64)])
_TOUR = np.dtype([("load", np.float64), ("capacity", np.float64), ("bundles", np.int64)])


class LinkTable(NamedTuple):
    cost: np.ndarray
    near: np.ndarray
    ends: np.ndarray
    tours: np.ndarray
    order: np.ndarray
    """For each tour, the end that is entered after each gap."""
    carried: np.ndarray
    """For each tour, its load at each gap."""
    stages: np.ndarray
    """For each tour and stage, a bit for each field in which it works that stage."""
    depot: int
    """The first end that belongs to the depot."""


@dataclass(frozen=True)
class Part:
    """Whole tours and the capacities that they may use, or a stretch of one tour `between` two ends that stay."""

    tours: Tours
    capacities: np.ndarray
    between: tuple[int, int] | None = None
    glued: np.ndarray | None = None
    """For each track of the tours, whether it stays joined to the one before."""

    @property
    def tracks(self) -> int:
        return sum(map(len, self.tours))


def fork(table: LinkTable) -> LinkTable:
    """With the same costs, and a plan of its own."""
    return table._replace(
        **{name: getattr(table, name).copy() for name in ("ends", "tours", "order", "carried", "stages")}
    )


@inlined
def overloaded(table: LinkTable, tour: int) -> float:
    return max(0.0, table.tours[tour].load - table.tours[tour].capacity)


@inlined
def is_leap(ends: np.ndarray, end: int, long_m: float) -> bool:
    """Whether its link leads to another field or the depot, or is long."""
    return ends[end].field != ends[ends[end].partner].field or ends[end].link_m > long_m


@kernel_part
def relink(table: LinkTable, tour: int, first_gap: int, last_gap: int) -> None:
    """Bring the ends up to date with `table.order`."""
    order, carried = table.order[tour], table.carried[tour]
    left = order[first_gap - 1] ^ 1 if first_gap else table.depot + 2 * tour + 1
    load = carried[first_gap]
    for gap in range(first_gap, last_gap + 1):
        entered = order[gap]
        tail, head = table.ends[left], table.ends[entered]
        if tail.partner != entered or head.partner != left:
            tail.partner, head.partner = entered, left
            tail.link_m = head.link_m = table.cost[left, entered]
        tail.tour = head.tour = tour
        tail.place, head.place = 2 * gap, 2 * gap + 1
        carried[gap] = load
        load += head.load
        left = entered ^ 1
    table.tours[tour].load = carried[table.tours[tour].bundles]


@inlined
def bit_of(table: LinkTable, end: int) -> tuple[int, int]:
    """The word and the mask of its field in `LinkTable.stages`."""
    bit = table.ends[end].bit
    return bit >> 6, 1 << (bit & 63)


@kernel_part
def note_stages(table: LinkTable, tour: int) -> None:
    """Bring `table.stages` up to date with `table.order`."""
    for word in range(table.stages.shape[2]):
        table.stages[tour, 0, word] = table.stages[tour, 1, word] = 0
    for gap in range(table.tours[tour].bundles if table.stages.shape[2] else 0):
        for end in (table.order[tour, gap], table.order[tour, gap] ^ 1):
            if table.ends[end].stage >= 0:
                word, mask = bit_of(table, end)
                table.stages[tour, table.ends[end].stage, word] |= mask


@kernel_part
def set_links(table: LinkTable, partners: np.ndarray) -> None:
    """Put the tours that `partners` describes in the table. They may use the depot's copies in any way."""
    tour, tours = 0, len(table.tours)
    for number in range(2 * tours):
        start = table.depot + 2 * (number % tours) + (number < tours)
        entered, gap = partners[start], 0
        while entered < table.depot:
            table.order[tour, gap] = entered
            entered, gap = partners[entered ^ 1], gap + 1
        if start & 1 > entered & 1 or (start & 1 == entered & 1 and start < entered):  # Each is met from both sides.
            table.order[tour, gap], table.tours[tour].bundles = table.depot + 2 * tour, gap
            relink(table, tour, 0, gap)
            note_stages(table, tour)
            tour += 1
            if tour == tours:
                return


@inlined
def turn_round(entries: np.ndarray, start: int, stop: int) -> None:
    for i in range((stop - start + 1) // 2):
        entries[start + i], entries[stop - 1 - i] = entries[stop - 1 - i] ^ 1, entries[start + i] ^ 1


@inlined
def length_m(table: LinkTable) -> float:
    metres = 0.0
    for end in table.ends:
        metres += end.link_m
    return metres / 2


@inlined
def copy_partners(table: LinkTable, partners: np.ndarray) -> None:
    for end in range(len(partners)):
        partners[end] = table.ends[end].partner


@inlined
def note_neighbour(near: np.ndarray, found: int, end: int, price: float) -> int:
    """Keeps the cheapest in order. Returns how many there are now."""
    if found == NEAR and price >= near[-1].cost:
        return found
    rank = min(found, NEAR - 1)
    while rank and near[rank - 1].cost > price:
        near[rank].cost, near[rank].end = near[rank - 1].cost, near[rank - 1].end
        rank -= 1
    near[rank].cost, near[rank].end = price, end
    return min(found + 1, NEAR)


@kernel
def _fill(table: LinkTable, costs: CostTable, origin: np.ndarray, partners: np.ndarray) -> None:
    for a in range(len(origin)):
        for b in range(a + 1):
            price = min(cost(costs, origin[a], origin[b]), FORBIDDEN)
            table.cost[a, b] = table.cost[b, a] = price + (DEPOT_FEE if b < table.depot <= a else 0.0)
    for a in range(len(origin)):
        near, found = table.near[a], 0
        for b in range(table.depot):
            if a >> 1 != b >> 1:
                found = note_neighbour(near, found, b, table.cost[a, b])
        for rank in range(found, NEAR):
            near[rank].end = near[rank % found].end if found else table.depot
            near[rank].cost = table.cost[a, near[rank].end]
    set_links(table, partners)


class Bundles:
    """Turns a part into a table, and the table's links back into tours."""

    def __init__(self, problem: Problem, costs: CostTable, part: Part) -> None:
        entries = np.concatenate(part.tours)
        tour_of = np.repeat(np.arange(len(part.tours)), [len(tour) for tour in part.tours])
        field = problem.field[entries >> 1]
        begins = np.ones(len(entries), bool)
        if part.glued is not None:
            begins[1:] = ~part.glued[1:] | np.diff([tour_of, field, problem.stage[entries >> 1]]).any(axis=0)
        self.entries, self.first = entries, np.flatnonzero(begins)
        self._last = np.append(self.first[1:], len(entries)) - 1

        slots, depot = len(part.capacities), 2 * len(self.first)
        origin = np.empty(depot + 2 * slots, np.int64)
        origin[:depot:2], origin[1:depot:2] = entries[self.first], entries[self._last] ^ 1
        origin[depot + 1 :: 2], origin[depot::2] = part.between or (costs.depot, costs.depot)
        self.origin = origin
        """The problem's end that each end of the table stands for."""

        ends = np.zeros(len(origin), _END)
        ends["load"][:depot] = np.add.reduceat(problem.load[entries >> 1], self.first).repeat(2)
        ends["partner"] = ends["field"] = ends["stage"] = -1
        words = _mark_stages(ends[:depot], problem, origin[:depot] >> 1)
        tours = np.zeros(slots, _TOUR)
        tours["capacity"] = part.capacities
        self.table = LinkTable(
            np.empty((len(origin), len(origin))),
            np.zeros((len(origin), NEAR), _NEIGHBOUR),
            ends,
            tours,
            np.zeros((slots, depot // 2 + 1), np.int64),
            np.zeros((slots, depot // 2 + 1)),
            np.zeros((slots, 2, words), np.int64),
            depot,
        )
        _fill(self.table, costs, origin, _first_partners(tour_of[self.first], slots))

    def tours(self, partners: np.ndarray) -> Tours:
        """One for each of the table's tours, empty ones too. Each must start and end at its own copy of the depot."""
        depot, linked = self.table.depot, partners.tolist()
        entries, first, last = self.entries.tolist(), self.first.tolist(), self._last.tolist()
        tours = []
        for start in range(depot + 1, len(linked), 2):
            tour: list[int] = []
            end = linked[start]
            while end < depot:
                bundle = entries[first[end >> 1] : last[end >> 1] + 1]
                tour += [entry ^ 1 for entry in reversed(bundle)] if end & 1 else bundle
                end = linked[end ^ 1]
            tours.append(np.array(tour, np.int64))
        return tours


def _mark_stages(ends: np.ndarray, problem: Problem, tracks: np.ndarray) -> int:
    """Returns how many words it takes to give a bit to each field with two stages."""
    field = np.unique(problem.field[tracks], return_inverse=True)[1]
    stage = problem.stage[tracks]
    late = np.bincount(field, stage)
    has_both = (late > 0) & (late < np.bincount(field))
    ends["field"], ends["bit"] = field, np.cumsum(has_both)[field] - 1
    ends["stage"] = np.where(has_both[field], stage, -1)
    return -(-int(has_both.sum()) // 64)


def _first_partners(tour_of: np.ndarray, slots: int) -> np.ndarray:
    """Links that keep the bundles in the order, direction and tours that they came in."""
    depot = 2 * len(tour_of)
    entered = np.append(np.arange(0, depot, 2), depot + 2 * np.arange(slots))
    entered = entered[np.argsort(np.append(tour_of, np.arange(slots)), kind="stable")]
    left = np.append(depot, entered[:-1])
    left = np.where(left < depot, left, left + 2) ^ 1
    left[0] = depot + 1
    partners = np.empty(depot + 2 * slots, np.int64)
    partners[entered], partners[left] = left, entered
    return partners

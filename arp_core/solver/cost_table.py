"""A problem's costs, laid out for kernels.

Inside the solver tracks count from 0. Track `t` has the ends `2t` and `2t+1`, so `end ^ 1` is the other one, and the
depot is one more track after the last. A tour is an array of the ends at which its tracks are entered.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..support.compiled import inlined, kernel, kernel_part
from .problem import Block, NearAndFar, Problem

FORBIDDEN = 1e9
"""Stands in for `inf` where costs are subtracted from each other."""

Tours = list[np.ndarray]

_END = np.dtype(
    [
        ("row", np.int64),  # where its costs start in `within`
        ("block", np.int32),
        ("gates", np.int32),
        ("near", np.int32),  # how many ends its row lists, each with its cost; after them come the hubs
        ("hubs", np.int32),  # -1 in a block with a full matrix, where the cost to end `b` is at `row + b`
    ]
)
_EXIT = np.dtype([("cost", np.float64), ("gate", np.int64)])


class CostTable(NamedTuple):
    ends: np.ndarray
    within: np.ndarray
    exits: np.ndarray
    """For each end and each gate of its block, the cost of getting there and the gate's row of `between`."""
    between: np.ndarray
    depot: int


def cost_table(problem: Problem) -> CostTable:
    depot = Block(np.zeros((2, 2)), np.zeros((2, 1)), np.zeros(1, int))
    blocks = [*problem.costs.blocks, depot]
    count = 2 * (len(problem.length) + 1)
    ends = np.zeros(count, _END)
    exits = np.zeros((count, max(len(block.gates) for block in blocks)), _EXIT)
    first, offset, rows = 0, 0, []
    for number, block in enumerate(blocks):
        size, gates = block.to_gate.shape
        own = ends[first : first + size]
        if isinstance(block.within, NearAndFar):
            rows.append(_listed_rows(block.within, own, first))
        else:
            rows.append(block.within.ravel())
            own["row"], own["hubs"] = size * np.arange(size) - first, -1
        own["row"] += offset
        own["block"], own["gates"] = number, gates
        own_exits = exits[first : first + size, :gates]
        own_exits["cost"], own_exits["gate"] = block.to_gate, block.gates
        first, offset = first + size, offset + len(rows[-1])
    between = np.array(problem.costs.between, np.float64, order="C")
    return CostTable(ends, np.concatenate(rows, dtype=np.float64), exits, between, 2 * len(problem.length))


def _listed_rows(within: NearAndFar, ends: np.ndarray, first_end: int) -> np.ndarray:
    """Each has the near ends, their costs, and the costs to the hubs: first one way past each, then the other."""
    to_hub = np.hstack([within.to_hub[:, ::2], within.to_hub[:, 1::2]])
    ends["near"], ends["hubs"] = np.diff(within.first), to_hub.shape[1] // 2
    ends["row"] = 2 * within.first[:-1] + to_hub.shape[1] * np.arange(len(ends))
    near = (np.split(column, within.first[1:-1]) for column in (within.others + first_end, within.metres))
    return np.concatenate([part for row in zip(*near, to_hub, strict=True) for part in row])


@inlined
def _by_gates(costs: CostTable, a: int, b: int) -> float:
    least = np.inf
    for i in range(costs.ends[a].gates):
        out = costs.exits[a, i]
        for j in range(costs.ends[b].gates):
            into = costs.exits[b, j]
            least = min(least, out.cost + costs.between[out.gate, into.gate] + into.cost)
    return least


@inlined
def _near_or_by_hub(costs: CostTable, a: int, b: int) -> float:
    here, there, within = costs.ends[a], costs.ends[b], costs.within
    low, high = here.row, here.row + here.near
    while low < high:
        middle = (low + high) >> 1
        if within[middle] == b:
            return within[middle + here.near]
        low, high = (middle + 1, high) if within[middle] < b else (low, middle)
    least, out, into = np.inf, here.row + 2 * here.near, there.row + 2 * there.near
    for hub in range(here.hubs):
        one_way = within[out + hub] + within[into + here.hubs + hub]
        least = min(least, min(one_way, within[out + here.hubs + hub] + within[into + hub]))
    return least


@kernel_part
def cost(costs: CostTable, a: int, b: int) -> float:
    if costs.ends[a].block == costs.ends[b].block:
        if costs.ends[a].hubs < 0:
            return costs.within[costs.ends[a].row + b]
        least = _near_or_by_hub(costs, a, b)
        if least < np.inf:
            return least
    return _by_gates(costs, a, b)


@kernel
def _fill_costs(costs: CostTable, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = cost(costs, a[i], b[i])


def costs_between(costs: CostTable, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
    """The cost from each end in `a` to its counterpart in `b`. They broadcast."""
    pairs = np.empty((2, *np.broadcast(a, b).shape), np.int64)
    pairs[0], pairs[1] = a, b
    out = np.empty(pairs.shape[1:])
    _fill_costs(costs, pairs[0].ravel(), pairs[1].ravel(), out.ravel())
    return out


def links(costs: CostTable, tours: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The ends that the tours leave at, and those that they enter at next."""
    depot = np.array([costs.depot])
    entered = np.concatenate([depot, *(part for tour in tours for part in (tour, depot))])
    return entered[:-1] ^ 1, entered[1:]


def non_working_m(costs: CostTable, tours: Sequence[np.ndarray]) -> float:
    return math.fsum(costs_between(costs, *links(costs, tours)).tolist())

"""A problem's costs, laid out for kernels.

Inside the solver tracks count from 0. Track `t` has the ends `2t` and `2t+1`, so `end ^ 1` is the other one, and the
depot is one more track after the last. A tour is an array of the ends at which its tracks are entered.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from .jit import inlined
from .problem import Block, Problem

FORBIDDEN = 1e9
"""Stands in for `inf` where costs are subtracted from each other."""

Tours = list[np.ndarray]

_END = np.dtype([("row", np.int64), ("block", np.int32), ("gates", np.int32)])
_EXIT = np.dtype([("cost", np.float64), ("gate", np.int64)])


class Graph(NamedTuple):
    ends: np.ndarray
    """For each end its block, its number of gates, and `row`: the cost to end `b` is `within[row + b]`."""
    within: np.ndarray
    exits: np.ndarray
    """For each end and each gate of its block, the cost of getting there and the gate's row of `between`."""
    between: np.ndarray
    depot: int


def graph_of(problem: Problem) -> Graph:
    depot = Block(np.zeros((2, 2)), np.zeros((2, 1)), np.zeros(1, int))
    blocks = [*problem.costs.blocks, depot]
    count = 2 * len(problem.length) + 2
    ends = np.zeros(count, _END)
    exits = np.zeros((count, max(len(block.gates) for block in blocks)), _EXIT)
    first = offset = 0
    for number, block in enumerate(blocks):
        size, gates = len(block.within), len(block.gates)
        own = slice(first, first + size)
        ends["row"][own] = offset - first + size * np.arange(size)
        ends["block"][own], ends["gates"][own] = number, gates
        exits["cost"][own, :gates], exits["gate"][own, :gates] = block.to_gate, block.gates
        first, offset = first + size, offset + size * size
    within = np.concatenate([block.within.ravel() for block in blocks], dtype=np.float64)
    return Graph(ends, within, exits, np.array(problem.costs.between, np.float64, order="C"), count - 2)


@inlined
def gates_between(graph: Graph, a: int, b: int) -> tuple[float, float]:
    """The cost of the shortest way between ends in two blocks, and how much of it is road."""
    least, road = np.inf, 0.0
    for i in range(graph.ends[a].gates):
        out = graph.exits[a, i]
        for j in range(graph.ends[b].gates):
            into = graph.exits[b, j]
            way = out.cost + graph.between[out.gate, into.gate] + into.cost
            if way < least:
                least, road = way, graph.between[out.gate, into.gate]
    return least, road


@inlined
def cost(graph: Graph, a: int, b: int) -> float:
    if graph.ends[a].block == graph.ends[b].block:
        return graph.within[graph.ends[a].row + b]
    return gates_between(graph, a, b)[0]


@kernel
def _fill_costs(graph: Graph, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = cost(graph, a[i], b[i])


def costs(graph: Graph, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
    """The cost from each end in `a` to its counterpart in `b`. They broadcast."""
    pairs = np.empty((2, *np.broadcast(a, b).shape), np.int64)
    pairs[0], pairs[1] = a, b
    out = np.empty(pairs.shape[1:])
    _fill_costs(graph, pairs[0].ravel(), pairs[1].ravel(), out.ravel())
    return out


def links(graph: Graph, tours: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The ends that the tours leave at, and those that they enter at next."""
    depot = np.array([graph.depot])
    entered = np.concatenate([depot, *(part for tour in tours for part in (tour, depot))])
    return entered[:-1] ^ 1, entered[1:]


def non_working_m(graph: Graph, tours: Sequence[np.ndarray]) -> float:
    return math.fsum(costs(graph, *links(graph, tours)).tolist())

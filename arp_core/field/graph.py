"""Least-effort paths in a directed graph. Effort chooses the path, which then has a cost of its own."""

from __future__ import annotations

import math

import numpy as np

from ..support.compiled import inlined, kernel

_EDGE = np.dtype([("effort", np.float64), ("cost", np.float64), ("head", np.int32), ("number", np.int32)])
_NODE = np.dtype(
    [
        ("effort", np.float64),
        ("cost", np.float64),
        ("first_edge", np.int32),
        ("arrived_by", np.int32),  # an edge's number
        ("came_from", np.int32),
        ("is_wanted", np.int16),
        ("is_found", np.int16),
        ("before", np.int32),  # in its bucket's list, while it waits there
        ("after", np.int32),
    ],
    align=True,
)
_BUCKETS = 512
_BUCKETS_AN_EDGE = 12
_NONE = -1


class NoPathError(LookupError):
    pass


@inlined
def _leave_bucket(nodes: np.ndarray, node: int) -> None:
    before, after = nodes[node].before, nodes[node].after
    nodes[before].after, nodes[after].before, nodes[node].before = after, before, _NONE


@inlined
def _join_bucket(nodes: np.ndarray, node: int, bucket: int) -> None:
    """The last rows of `nodes` stand for the buckets, each on a ring with those that wait in it."""
    ring = len(nodes) - 1 - (bucket & (_BUCKETS - 1))
    last = nodes[ring].before
    nodes[node].before, nodes[node].after, nodes[last].after, nodes[ring].before = last, ring, node, node


@kernel
def _search(
    nodes: np.ndarray, edges: np.ndarray, per_effort: float, met: np.ndarray, source: int, found: np.ndarray
) -> int:
    """Dijkstra's search, until it has filled `found` with wanted nodes; returns their number.

    Nodes wait in buckets of nearly equal effort, which is quicker than a heap. Within one a node may come up twice.
    `met` lists the nodes that a search marks, up to a `_NONE`, so that the next one need clear no others.
    """
    for node in met:
        if node == _NONE:
            break
        if nodes[node].before != _NONE:
            _leave_bucket(nodes, node)
        nodes[node].effort, nodes[node].cost, nodes[node].is_found = math.inf, math.inf, 0
    nodes[source].effort, nodes[source].cost, met[0] = 0.0, 0.0, source
    bucket, waiting, marked, count = 0, 1, 1, 0
    _join_bucket(nodes, source, bucket)
    while waiting and count < len(found):
        ring = len(nodes) - 1 - (bucket & (_BUCKETS - 1))
        while nodes[ring].after != ring:
            node = nodes[ring].after
            _leave_bucket(nodes, node)
            here, waiting = nodes[node], waiting - 1
            if here.is_wanted > here.is_found and count < len(found):
                found[count], here.is_found, count = node, 1, count + 1
            for k in range(here.first_edge, nodes[node + 1].first_edge):
                edge, head = edges[k], nodes[edges[k].head]
                if here.effort + edge.effort < head.effort - 1e-9:
                    met[marked] = edge.head
                    marked += head.effort == math.inf
                    head.effort, head.cost = here.effort + edge.effort, here.cost + edge.cost
                    head.arrived_by, head.came_from = edge.number, node
                    if head.before == _NONE:
                        waiting += 1
                    else:
                        _leave_bucket(nodes, edge.head)
                    _join_bucket(nodes, edge.head, int(head.effort * per_effort))
        bucket += 1
    met[marked] = _NONE
    return count


class Graph:
    """Searches share its memory, so only one thread may use it at a time."""

    def __init__(
        self,
        nodes: int,
        tails: np.ndarray,
        heads: np.ndarray,
        efforts: np.ndarray,
        costs: np.ndarray,
        most: float = 1,
    ) -> None:
        """`most` is the greatest effort that an edge may be given later."""
        order = tails.argsort(kind="stable")
        edges = np.empty(len(order), _EDGE)
        edges["effort"], edges["cost"] = efforts[order], costs[order]
        edges["head"], edges["number"] = heads[order], order
        self._nodes = rows = np.zeros(nodes + 1 + _BUCKETS, _NODE)
        rows["first_edge"][1 : nodes + 1] = np.bincount(tails, minlength=nodes).cumsum()
        rows["before"] = rows["after"] = np.arange(len(rows))
        own = rows[:nodes]
        own["effort"], own["cost"], own["before"] = math.inf, math.inf, _NONE
        self._efforts, self._costs, self._is_wanted = own["effort"], own["cost"], own["is_wanted"]
        # The buckets are used round and round, so no edge may span them all.
        self._most = efforts.max(initial=most)
        bucket = max(self._most / (_BUCKETS - 2), costs.sum() / max(len(efforts), 1) / _BUCKETS_AN_EDGE)
        self._memory = rows, edges, 1 / float(bucket), np.full(nodes + 1, _NONE, np.int32)

    def set_efforts(self, efforts: np.ndarray) -> None:
        edges = self._memory[1]
        edges["effort"] = np.minimum(efforts, self._most)[edges["number"]]

    def set_costs(self, costs: np.ndarray) -> None:
        edges = self._memory[1]
        edges["cost"] = costs[edges["number"]]

    def efforts_from(self, source: int) -> np.ndarray:
        _search(*self._memory, int(source), np.empty(1, np.int64))
        return self._efforts.copy()

    def costs_from(self, source: int) -> np.ndarray:
        _search(*self._memory, int(source), np.empty(1, np.int64))
        return self._costs.copy()

    def costs(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        rows, found = np.empty((len(sources), len(targets))), np.empty(1, np.int64)
        for row, source in enumerate(sources.tolist()):
            _search(*self._memory, source, found)
            rows[row] = self._costs[targets]
        return rows

    def costs_between(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """From each source to its own target."""
        pairs = zip(sources.tolist(), targets.tolist(), strict=True)
        return np.array(
            [self._costs[target] if self._reaches(source, target) else math.inf for source, target in pairs]
        )

    def nearest(self, sources: np.ndarray, targets: np.ndarray, most: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each source, the `most` targets that take least effort, and the costs to them."""
        rows, found = [], np.empty(most, np.int64)
        self._is_wanted[targets] = 1
        for source in sources.tolist():
            near = found[: _search(*self._memory, source, found)].copy()
            rows.append((near, self._costs[near]))
        self._is_wanted[targets] = 0
        return rows

    def path(self, source: int, target: int) -> list[int]:
        """The edges, numbered as they were given, of the path that `costs` measures."""
        if not self._reaches(source, target):
            raise NoPathError(f"no path from node {source} to node {target}")
        edges, arrived_by, came_from = [], self._nodes["arrived_by"], self._nodes["came_from"]
        while target != source:
            edges.append(arrived_by.item(target))
            target = came_from.item(target)
        return edges[::-1]

    def _reaches(self, source: int, target: int) -> bool:
        self._is_wanted[target] = 1
        found = _search(*self._memory, int(source), np.empty(1, np.int64))
        self._is_wanted[target] = 0
        return bool(found)


def symmetric(costs: np.ndarray) -> np.ndarray:
    """Paths are drawn from the lower index, so its figure holds both ways, even where two paths tie in effort."""
    return np.where(np.tri(len(costs), dtype=bool), costs.T, costs)

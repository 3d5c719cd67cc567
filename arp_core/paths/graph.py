"""Least-effort paths in a directed graph. Effort chooses the path; metres are what it then costs."""

from __future__ import annotations

import math

import numpy as np

from ..compiled import inlined, kernel


@inlined
def _push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> None:
    slot = size
    while slot and keys[(slot - 1) >> 1] > key:
        keys[slot], items[slot] = keys[(slot - 1) >> 1], items[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    keys[slot], items[slot] = key, item


@inlined
def _drop_least(keys: np.ndarray, items: np.ndarray, size: int) -> None:
    """`size` is that of the heap afterwards."""
    key, slot, child = keys[size], 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[slot], items[slot] = keys[child], items[child]
        slot, child = child, 2 * child + 1
    keys[slot], items[slot] = key, items[size]


@kernel
def _search(
    first: np.ndarray, heads: np.ndarray, efforts: np.ndarray, lengths: np.ndarray, source: int, target: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Dijkstra's search: each node's effort, metres and arriving edge. It ends early at `target`."""
    effort, metres = np.full(len(first) - 1, math.inf), np.full(len(first) - 1, math.inf)
    arrived_by = np.full(len(first) - 1, -1, np.int64)
    keys, items = np.empty(len(heads) + 1), np.empty(len(heads) + 1, np.int32)
    effort[source] = metres[source] = keys[0] = 0.0
    items[0], size = source, 1
    while size:
        key, node = keys[0], items[0]
        size -= 1
        _drop_least(keys, items, size)
        if node == target:
            break
        if key > effort[node]:
            continue
        for edge in range(first[node], first[node + 1]):
            head, total = heads[edge], key + efforts[edge]
            if total < effort[head] - 1e-9:
                effort[head], metres[head], arrived_by[head] = total, metres[node] + lengths[edge], edge
                _push(keys, items, size, total, head)
                size += 1
    return effort, metres, arrived_by


class Graph:
    def __init__(self, nodes: int, tails: np.ndarray, heads: np.ndarray, efforts: np.ndarray, lengths: np.ndarray):
        self._edge = np.argsort(tails, kind="stable").astype(np.int32)
        self._tails = tails[self._edge].astype(np.int32)
        first = np.searchsorted(self._tails, np.arange(nodes + 1))
        self._arrays = first, heads[self._edge].astype(np.int32), efforts[self._edge], lengths[self._edge]

    def efforts_from(self, source: int) -> np.ndarray:
        return _search(*self._arrays, int(source), -1)[0]

    def metres(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        rows = [_search(*self._arrays, int(source), -1)[1][targets] for source in sources]
        return np.array(rows).reshape(len(sources), len(targets))

    def path(self, source: int, target: int) -> list[int]:
        """The edges, numbered as they were given, of the path that `metres` measures."""
        arrived_by = _search(*self._arrays, int(source), int(target))[2]
        edges = []
        while target != source:
            if arrived_by[target] < 0:
                raise LookupError(f"no path from node {source} to node {target}")
            edges.append(int(self._edge[arrived_by[target]]))
            target = self._tails[arrived_by[target]]
        return edges[::-1]


def symmetric(metres: np.ndarray) -> np.ndarray:
    """Paths are drawn from the lower index, so its figure holds both ways, even where two paths tie in effort."""
    return np.triu(metres) + np.triu(metres, 1).T

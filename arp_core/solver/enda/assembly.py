"""Edge assembly, after Nagata and Kobayashi: a child is one parent with a ring of links taken from the other.

Every end has one link in each parent, so the links on which they differ fall into rings that alternate between the
two. Taking over a ring may leave loops that miss the depot, and each is spliced in where that is cheapest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..chance import pick
from ..table.link_table import LinkTable

_SPLICED_NEIGHBOURS = 8
_RING = np.dtype([("first", np.int64), ("added", np.float64)])
_LOOP = np.dtype([("start", np.int64), ("stop", np.int64), ("size", np.int64), ("root", np.int64)])


class Child(NamedTuple):
    partners: np.ndarray
    touched: np.ndarray
    """The ends whose link may not be the parent's, with their number last."""
    is_touched: np.ndarray
    walk: np.ndarray
    """The ends that are entered, loop after loop."""
    loop_of: np.ndarray
    """For each bundle."""
    loops: np.ndarray
    other: np.ndarray
    """The second parent's partners, with the depot's copies used as the first parent uses them."""
    rings: np.ndarray
    """Those that have not been tried."""
    spare: np.ndarray


def blank_child(table: LinkTable) -> Child:
    ends = len(table.ends)
    (partners, other, spare), (walk, loop_of) = np.zeros((3, ends), np.int64), np.zeros((2, ends // 2), np.int64)
    touched, loops, rings = np.zeros(ends + 1, np.int64), np.zeros(ends // 2, _LOOP), np.zeros(ends, _RING)
    return Child(partners, touched, np.zeros(ends, np.bool_), walk, loop_of, loops, other, rings, spare)


@inlined
def _link(child: Child, a: int, b: int) -> None:
    child.partners[a], child.partners[b] = b, a
    for end in (a, b):
        if not child.is_touched[end]:
            child.is_touched[end], child.touched[child.touched[-1]] = True, end
            child.touched[-1] += 1


@inlined
def revert(child: Child, parent: np.ndarray) -> None:
    for i in range(child.touched[-1]):
        end = child.touched[i]
        child.partners[end], child.is_touched[end] = parent[end], False
    child.touched[-1] = 0


@inlined
def _align(table: LinkTable, child: Child, parent: np.ndarray, mate: np.ndarray, random: np.ndarray) -> None:
    """Gives an end that both link to the depot the same copy. The mate's other tours get copies at random."""
    depot, other, spare, count = table.depot, child.other, child.spare, 0
    for copy in range(depot, len(mate)):
        end = parent[copy]
        if end < depot and mate[end] >= depot:
            other[end], other[copy] = copy, end
        elif end < depot:
            slot = pick(random, count + 1)
            spare[count] = spare[slot]
            spare[slot], count = copy, count + 1
    for copy in range(depot, len(mate)):  # Those of empty tours come last, and so stay empty if they can.
        if copy < parent[copy]:
            spare[count], spare[count + 1], count = copy, parent[copy], count + 2
    used = 0
    for end in mate[depot:]:
        if end < depot and parent[end] < depot:
            other[end], other[spare[used]], used = spare[used], end, used + 1
    for i in range(used, count, 2):
        other[spare[i]], other[spare[i + 1]] = spare[i + 1], spare[i]


@kernel_part
def list_rings(
    table: LinkTable, child: Child, parent: np.ndarray, mate: np.ndarray, most: float, random: np.ndarray
) -> int:
    """Those that add less than `most`. The child starts as the parent."""
    other, count = child.other, 0
    for end in range(len(parent)):
        child.partners[end], other[end] = parent[end], mate[end]
    if len(table.tours) > 1:
        _align(table, child, parent, mate, random)
    for first in range(len(parent)):
        if parent[first] != other[first] and not child.is_touched[first]:
            end, added = first, 0.0
            while not child.is_touched[end]:
                child.is_touched[end] = child.is_touched[other[end]] = True
                added += table.cost[end, other[end]] - table.cost[end, parent[end]]
                end = parent[other[end]]
            if added < most:
                child.rings[count].first, child.rings[count].added = first, added
                count += 1
    for end in range(len(parent)):
        child.is_touched[end] = False
    return count


@inlined
def _walk(child: Child, end: int, loop: int, filled: int) -> int:
    while child.loop_of[end >> 1] < 0:
        child.walk[filled], child.loop_of[end >> 1] = end, loop
        end, filled = child.partners[end ^ 1], filled + 1
    return filled


@inlined
def _find_loops(table: LinkTable, child: Child) -> int:
    """All that is joined to the depot counts as the first."""
    bundles, loops, filled = len(child.walk), 0, 0
    for bundle in range(bundles):
        child.loop_of[bundle] = -1
    for first in range(table.depot, 2 * bundles, 2):
        filled = _walk(child, first, 0, filled)
    start, i = 0, 0
    while True:
        loop = child.loops[loops]
        loop.start, loop.stop, loop.size, loop.root = start, filled, filled - start, loops
        start, loops = filled, loops + 1
        if filled == bundles:
            return loops
        while filled == start:
            filled, i = _walk(child, child.touched[i], loops, filled), i + 1


@inlined
def _root(child: Child, end: int) -> int:
    return child.loops[child.loop_of[end >> 1]].root


@inlined
def _cheapest_splice(table: LinkTable, child: Child, loops: int, root: int) -> tuple[float, int, int]:
    """What it adds, and the ends to join: one in the loop `root` and one outside. Their partners are joined too."""
    cost, partners = table.cost, child.partners
    least, inside, outside = np.inf, -1, -1
    for loop in child.loops[:loops]:
        for i in range(2 * loop.start, 2 * loop.stop if loop.root == root else 0):
            a = child.walk[i >> 1] ^ (i & 1)
            b = partners[a]
            saved = cost[a, b]
            for rank in range(_SPLICED_NEIGHBOURS):
                near = table.near[a, rank]
                if _root(child, near.end) != root:
                    d = partners[near.end]
                    added = near.cost + cost[b, d] - saved - cost[near.end, d]
                    if added < least:
                        least, inside, outside = added, a, near.end
    if inside >= 0:
        return least, inside, outside
    for c in range(len(partners)):  # The loop is whole fields, so no list of neighbours leads out of it.
        d = partners[c]
        if table.ends[c].field != table.ends[d].field or c >= table.depot or inside < 0:
            for loop in child.loops[: loops if _root(child, c) != root else 0]:
                for a in child.walk[loop.start : loop.stop if loop.root == root else 0]:
                    added = cost[c, a] + cost[d, partners[a]] - cost[a, partners[a]] - cost[c, d]
                    if added < least:
                        least, inside, outside = added, a, c
    return least, inside, outside


@kernel_part
def take_ring(table: LinkTable, child: Child, parent: np.ndarray, number: int, untried: int, most: float) -> float:
    """Takes it off the list too. Returns what it adds with its loops spliced in, or `inf` once that is `most`."""
    ring, last = child.rings[number], child.rings[untried - 1]
    end, added = ring.first, ring.added
    ring.first, ring.added = last.first, last.added
    while not child.is_touched[end]:
        _link(child, end, child.other[end])
        end = parent[child.other[end]]
    loops = _find_loops(table, child)
    for _ in range(loops - 1):
        root = -1  # The smallest, which is the quickest to look through.
        for number in range(loops):
            if child.loops[number].root == number and (root < 0 or child.loops[number].size < child.loops[root].size):
                root = number
        price, inside, outside = _cheapest_splice(table, child, loops, root)
        added += price
        if added >= most:
            return np.inf
        host, one, other = _root(child, outside), child.partners[inside], child.partners[outside]
        _link(child, inside, outside)
        _link(child, one, other)
        child.loops[host].size += child.loops[root].size
        for loop in child.loops[:loops]:
            if loop.root == root:
                loop.root = host
    return added


@kernel_part
def adopt_links(table: LinkTable, child: Child) -> None:
    for end in range(len(table.ends)):
        if child.partners[end] != table.ends[end].partner:
            _link(child, end, table.ends[end].partner)

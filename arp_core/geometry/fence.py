"""The outline of an area, indexed on a grid so that a path is quickly tested against it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from ..support.compiled import inlined, kernel
from .shapes import edges_of

_MOST_CELLS_A_SIDE = 400
_MARGIN = 1e-6
"""Of a cell, against rounding."""


class Fence(NamedTuple):
    """A path that crosses no edge stays on the side of each outline that it starts on."""

    edges: np.ndarray
    first: np.ndarray
    """For each cell, where its edges start in `members`."""
    members: np.ndarray
    x: float
    y: float
    cell_m: float
    columns: int
    rows: int
    implements_first: int
    """The edges from this one on bound the implement, and those before it the axle."""


def fence_of(areas: Sequence[Geometry], cell_m: float, for_implement: Geometry | None = None) -> Fence:
    """Of all their outlines."""
    edges = edges_of(*areas)
    if for_implement is None:
        return indexed(edges, cell_m)
    return indexed(np.concatenate([edges, edges_of(for_implement)]), cell_m)._replace(implements_first=len(edges))


def indexed(edges: np.ndarray, cell_m: float) -> Fence:
    x, y = (edges[:, axis::2] if len(edges) else np.zeros(1) for axis in (0, 1))
    west, south, east, north = float(x.min()), float(y.min()), float(x.max()), float(y.max())
    cell_m = float(max(cell_m, math.sqrt((east - west) * (north - south)) / _MOST_CELLS_A_SIDE))
    columns, rows = int((east - west) / cell_m) + 1, int((north - south) / cell_m) + 1
    first = np.zeros(columns * rows + 1, np.int32)
    fence = Fence(edges, first, np.empty(0, np.int32), west, south, cell_m, columns, rows, len(edges))
    _index(fence)
    first.cumsum(out=first)
    fence = fence._replace(members=np.empty(first[-1], np.int32))
    _index(fence)
    return fence


@kernel
def _index(fence: Fence) -> None:
    """Counts each cell's edges; or, given room for them, fills each cell from its end."""
    edges, scale = fence.edges, 1 / fence.cell_m
    for edge in range(len(edges)):
        u, v = (edges[edge, 0] - fence.x) * scale, (edges[edge, 1] - fence.y) * scale
        du, dv = (edges[edge, 2] - edges[edge, 0]) * scale, (edges[edge, 3] - edges[edge, 1]) * scale
        for row in range(max(int(min(v, v + dv)), 0), min(int(max(v, v + dv)) + 1, fence.rows)):
            enter, leave = 0.0, 1.0
            if abs(dv) > _MARGIN:
                enter, leave = min(max((row - v) / dv, 0.0), 1.0), min(max((row + 1 - v) / dv, 0.0), 1.0)
            west, east = u + min(du * enter, du * leave) - _MARGIN, u + max(du * enter, du * leave) + _MARGIN
            for cell in range(
                row * fence.columns + max(int(west), 0), row * fence.columns + min(int(east) + 1, fence.columns)
            ):
                if len(fence.members):
                    fence.first[cell] -= 1
                    fence.members[fence.first[cell]] = edge
                else:
                    fence.first[cell] += 1


@inlined
def _meets(edges: np.ndarray, edge: np.uint64, x: float, y: float, dx: float, dy: float) -> bool:
    ax, ay, bx, by = edges[edge, 0] - x, edges[edge, 1] - y, edges[edge, 2] - x, edges[edge, 3] - y
    if (dx * ay - dy * ax > 0) == (dx * by - dy * bx > 0):
        return False
    side = ax * by - ay * bx
    return (side > 0) != (side + dx * (ay - by) - dy * (ax - bx) > 0)


@kernel
def crosses(fence: Fence, points: np.ndarray, count: int, is_implement: bool | np.bool_) -> bool:
    """Whether the line through the first `count` points crosses the fence. Unsigned indices spare a test for each."""
    edges, first, members = fence.edges, fence.first, fence.members
    scale = 1 / fence.cell_m
    u, v = (points[0, 0] - fence.x) * scale, (points[0, 1] - fence.y) * scale
    for k in range(1, count):
        to_u, to_v = (points[k, 0] - fence.x) * scale, (points[k, 1] - fence.y) * scale
        du, dv, steps = to_u - u, to_v - v, 1
        if max(abs(du), abs(dv)) > 1:
            steps = int(max(abs(du), abs(dv))) + 1
            du, dv = du / steps, dv / steps
        for _ in range(steps):
            west, east = max(int(min(u, u + du)), 0), min(int(max(u, u + du)) + 1, fence.columns)
            for row in range(
                max(int(min(v, v + dv)), 0), min(int(max(v, v + dv)) + 1, fence.rows) if west < east else 0
            ):
                for slot in range(
                    first[np.uint64(row * fence.columns + west)], first[np.uint64(row * fence.columns + east)]
                ):
                    x, y = points[k - 1, 0], points[k - 1, 1]
                    edge = members[np.uint64(slot)]
                    is_own = (edge >= fence.implements_first) == is_implement
                    if is_own and _meets(edges, np.uint64(edge), x, y, points[k, 0] - x, points[k, 1] - y):
                        return True
            u, v = u + du, v + dv
        u, v = to_u, to_v
    return False

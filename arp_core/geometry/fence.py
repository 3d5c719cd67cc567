"""The outline of an area, indexed on a grid so that a path is quickly tested against it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..compiled import inlined, kernel
from .shapes import edges_of

_MOST_CELLS_A_SIDE = 400


class Fence(NamedTuple):
    """A path that starts inside the area and crosses no edge stays inside."""

    edges: np.ndarray
    first: np.ndarray
    """For each cell, where its edges start in `members`."""
    members: np.ndarray
    x: float
    y: float
    cell_m: float
    columns: int
    rows: int


def fence_of(area: Geometry, cell_m: float) -> Fence:
    edges = edges_of(area)
    west, south, east, north = shapely.bounds(area) if len(edges) else np.zeros(4)
    cell_m = float(max(cell_m, math.sqrt((east - west) * (north - south)) / _MOST_CELLS_A_SIDE))
    columns, rows = int((east - west) / cell_m) + 1, int((north - south) / cell_m) + 1
    # Cut to the size of a cell, an edge lies in the cells of its box's corners and no others.
    parts = np.ceil(np.hypot(*(edges[:, 2:] - edges[:, :2]).T) / cell_m).astype(np.int64)
    owner = np.repeat(np.arange(len(edges)), parts)
    part = np.arange(len(owner)) - np.repeat(np.cumsum(parts) - parts, parts)
    step = (edges[owner, 2:] - edges[owner, :2]) / parts[owner, None]
    ends = [edges[owner, :2] + step * (part + k)[:, None] - (west, south) for k in (0, 1)]
    cells = [np.clip(end // cell_m, 0, (columns - 1, rows - 1)).astype(np.int64) for end in ends]
    keys = np.unique([(a[:, 1] * columns + b[:, 0]) * len(edges) + owner for a in cells for b in cells])
    cell, members = np.divmod(keys, max(len(edges), 1))
    first = np.zeros(columns * rows + 1, np.int32)
    np.cumsum(np.bincount(cell, minlength=columns * rows), out=first[1:])
    return Fence(edges, first, members.astype(np.int32), float(west), float(south), cell_m, columns, rows)


@inlined
def _meets(edges: np.ndarray, edge: int, x: float, y: float, dx: float, dy: float) -> bool:
    ax, ay, bx, by = edges[edge, 0] - x, edges[edge, 1] - y, edges[edge, 2] - x, edges[edge, 3] - y
    if (dx * ay - dy * ax > 0) == (dx * by - dy * bx > 0):
        return False
    side = ax * by - ay * bx
    return (side > 0) != (side + dx * (ay - by) - dy * (ax - bx) > 0)


@kernel
def crosses(fence: Fence, points: np.ndarray, count: int) -> bool:
    """Whether the line through the first `count` points crosses the fence."""
    edges, first, members = fence.edges, fence.first, fence.members
    scale = 1 / fence.cell_m
    for k in range(1, count):
        x, y = points[k - 1, 0], points[k - 1, 1]
        dx, dy = points[k, 0] - x, points[k, 1] - y
        steps = int(max(abs(dx), abs(dy)) * scale) + 1
        u, v, du, dv = (x - fence.x) * scale, (y - fence.y) * scale, dx * scale / steps, dy * scale / steps
        for _ in range(steps):
            for row in range(max(int(min(v, v + dv)), 0), min(int(max(v, v + dv)) + 1, fence.rows)):
                west, east = max(int(min(u, u + du)), 0), min(int(max(u, u + du)) + 1, fence.columns)
                if west < east:
                    for slot in range(first[row * fence.columns + west], first[row * fence.columns + east]):
                        if _meets(edges, members[slot], x, y, dx, dy):
                            return True
            u, v = u + du, v + dv
    return False

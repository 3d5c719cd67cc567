"""Finds the directions and sideways offsets in which an area is cheap to work."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from shapely import Polygon

from ..geometry.shapes import edges_of
from .bands import cut_bands, estimate
from .parts import Ground

_COARSE_ANGLES = 24
_LONG_EDGES = 6
_FINE_OFFSETS = 3
_FINE_TURNS = np.radians([-3.0, -1.0, 0.0, 1.0, 3.0])
_ASKEW_SURCHARGE = 0.005
"""Rows along one of the two longest edges are easier to line up and to come back to."""
_DISTINCT = math.radians(8)


class Block(NamedTuple):
    """Parallel tracks over one area."""

    edges: np.ndarray
    angle: float
    offset: float
    work_m: float
    turns_m: float

    @property
    def estimate_m(self) -> float:
        return self.work_m + self.turns_m

    def pieces(self, ground: Ground) -> np.ndarray:
        return cut_bands(self.edges, self.angle, self.offset, ground.pitch, ground.radius)


def best_blocks(
    ground: Ground, area: Polygon, count: int = 1, rough: bool = False, near: Sequence[float] = ()
) -> list[Block]:
    """The `count` best in clearly different directions, cheapest first. `near` spares the search all round."""
    area = area.simplify(ground.width / 200)
    edges = edges_of(area)
    along_edges = _edge_angles(area, ground.width)

    def priced(trials: np.ndarray) -> Iterator[Block]:
        costs = estimate(edges, trials, area.area, ground.pitch, ground.radius, bool(ground.options.reverse))
        askew = np.abs(np.sin(trials[:, :1] - along_edges[:2])).min(axis=1) > 1e-5
        order = (costs.sum(axis=1) * (1 + _ASKEW_SURCHARGE * askew)).argsort(kind="stable")
        return (Block(edges, *trials[k], *costs[k]) for k in order)

    if (line := ground.field.ab_line) is not None:
        (x, y), (to_x, to_y) = line.coords[0][:2], line.coords[-1][:2]
        angle = math.atan2(to_y - y, to_x - x)
        return list(priced(np.array([[angle, y * math.cos(angle) - x * math.sin(angle)]])))
    if ground.field.bearing_deg is not None:
        angles = np.radians([90 - ground.field.bearing_deg])
        return list(priced(_trials(edges, angles, ground.width, 2 * _FINE_OFFSETS)))[:count]

    if not near:
        coarse = np.append(along_edges, np.arange(_COARSE_ANGLES) * math.pi / _COARSE_ANGLES)
        leaders = _distinct(priced(_trials(edges, coarse, ground.width, 0)), count + (not rough))
        if rough:
            return leaders
        near = [leader.angle for leader in leaders]
    refined = []
    for angle in near:
        close = along_edges[np.abs(np.sin(along_edges - angle)) < math.sin(_DISTINCT / 2)]
        trials = _trials(edges, np.append(close, angle + _FINE_TURNS), ground.width, _FINE_OFFSETS)
        refined.append(next(priced(trials)))
    return sorted(refined, key=lambda block: block.estimate_m)[:count]


def _distinct(blocks: Iterator[Block], count: int) -> list[Block]:
    found: list[Block] = []
    for block in blocks:
        if all(abs(math.sin(block.angle - other.angle)) > math.sin(_DISTINCT) for other in found):
            found.append(block)
            if len(found) == count:
                break
    return found


def _edge_angles(area: Polygon, width: float) -> np.ndarray:
    """Those of the longest straight edges, and of the longest sides that are only roughly straight."""
    edges = np.vstack([own[_longest(own)] for own in (edges_of(area), edges_of(area.simplify(width / 4)))])
    return np.arctan2(*(edges[:, 2:] - edges[:, :2]).T[::-1])


def _longest(edges: np.ndarray) -> np.ndarray:
    return np.argsort(-np.hypot(*(edges[:, 2:] - edges[:, :2]).T), kind="stable")[:_LONG_EDGES]


def _trials(edges: np.ndarray, angles: np.ndarray, width: float, between: int) -> np.ndarray:
    """Each angle with a band flush with either side; and, if any, at offsets `between` and on the longest edges."""
    across = np.outer(np.cos(angles), edges[:, 1]) - np.outer(np.sin(angles), edges[:, 0])
    low, high = across.min(axis=1) + width / 2, across.max(axis=1) - width / 2
    offsets = [low, high, *(low + width * (k + 1) / (between + 1) for k in range(between))]
    if between:
        offsets += list(across[:, _longest(edges)[:2]].T + width / 2)
    return np.column_stack([np.repeat(angles, len(offsets)), np.column_stack(offsets).ravel()])

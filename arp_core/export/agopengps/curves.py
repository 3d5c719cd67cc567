"""The curves to store, so that AgOpenGPS's offset of half a width gives back the plan's.

That offset drops every point that comes nearer to the stored curve than half a width. So a curve cannot bend towards
its stored edge more tightly than that, and one that does so on both sides has to be stored in parts.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np
import shapely
from shapely import LineString, Polygon

from ...geometry.curves import evenly
from ...read.programs.agopengps_plane import CLOSED_CURVE, CURVE
from .poses import as_written, to_the_right, with_headings
from .references import Reference

PART_LETTERS = ascii_lowercase
_TRUE_M = 0.4
_HAIR_M = 0.01
_EXTENSION_M = 200
_FEWEST_POINTS = 10
_ROOM_TO_SPARE_M = 0.3
_CATMULL_ROM = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2


def curves(points: np.ndarray, width: float) -> list[Reference]:
    """The one line to store for a curve; or, if none gives it back, a few parts that do, in their order."""
    whole = _curve(points, width)
    if whole.miss_m <= _TRUE_M:
        return [whole]
    parts: list[Reference] = []
    rest = evenly(points, _step_m(width) / 4, _FEWEST_POINTS)
    while len(rest) > 1 and len(parts) < len(PART_LETTERS):
        count = _longest_true_start(rest, width)
        parts.append(_curve(rest[:count], width))
        rest = rest[count - 1 :]
    return parts if len(rest) <= 1 and max(part.miss_m for part in parts) < whole.miss_m else [whole]


def _longest_true_start(points: np.ndarray, width: float) -> int:
    """How many of the first points one line gives back. What is left is nothing, or long enough to be a curve."""
    if len(points) < 2 * _FEWEST_POINTS or _curve(points, width).miss_m <= _TRUE_M:
        return len(points)
    true, untrue = _FEWEST_POINTS, len(points) - _FEWEST_POINTS + 1
    while untrue - true > 1 + true // 100:
        middle = (true + untrue) // 2
        true, untrue = (middle, untrue) if _curve(points[:middle], width).miss_m <= _TRUE_M else (true, middle)
    return true


def _least_step_squared(width: float) -> float:
    return min(max(0.48 * width, 1.0), 4.0)


def _step_m(width: float) -> float:
    """AgOpenGPS thins out a curve's points to about this spacing. Given them so, it keeps them all."""
    return 1.05 * math.sqrt(_least_step_squared(width))


def _curve(points: np.ndarray, width: float) -> Reference:
    is_closed = math.dist(points[0], points[-1]) < _HAIR_M
    places, found = shapely.points(np.vstack([points[::2], points[-1]])), []
    for way in _ways(points, is_closed, width / 2 + _ROOM_TO_SPARE_M):
        even = evenly(way, _step_m(width), _FEWEST_POINTS)
        poses = np.resize(with_headings(even[:-1], True), (len(even), 3)) if is_closed else with_headings(even)
        edge = as_written(to_the_right(poses, -width / 2))
        steered = _steered(edge, is_closed, width)
        miss_m = math.inf if steered is None else _farthest_m(places, steered)
        found.append(Reference(CLOSED_CURVE if is_closed else CURVE, edge, miss_m))
        if miss_m <= _TRUE_M / 2:
            break
    return min(found, key=lambda each: each.miss_m)


def _farthest_m(places: np.ndarray, line: np.ndarray) -> float:
    sparse = shapely.simplify(shapely.linestrings(line), _HAIR_M, preserve_topology=False)
    return float(shapely.distance(places, sparse).max())


def _ways(points: np.ndarray, is_closed: bool, radius: float) -> Iterator[np.ndarray]:
    """A curve can be driven either way, so its edge may lie on either side; and its bends that way may be eased."""
    yield from (points, points[::-1])
    sparse = shapely.get_coordinates(LineString(points).simplify(_HAIR_M))
    for way in (sparse, sparse[::-1]) if len(sparse) > 3 else ():
        if is_closed:
            is_left_inside = shapely.is_ccw(shapely.linearrings(way))
            grow_m = -radius if is_left_inside else radius
            area = Polygon(way).buffer(grow_m).buffer(-grow_m)
            if isinstance(area, Polygon) and not area.is_empty:
                yield shapely.get_coordinates(shapely.orient_polygons(area, exterior_cw=not is_left_inside).exterior)
        elif isinstance(edge := shapely.line_merge(LineString(way).offset_curve(radius), directed=True), LineString):
            eased = shapely.line_merge(edge.offset_curve(-radius), directed=True)
            if isinstance(eased, LineString) and eased.length:
                yield shapely.get_coordinates(eased)


def _steered(edge: np.ndarray, is_closed: bool, width: float) -> np.ndarray | None:
    """The points of the line that AgOpenGPS makes of it: a spline through those that it keeps."""
    if not is_closed:  # It runs an open curve on straight from both ends.
        metres = np.arange(1, _EXTENSION_M)
        before, after = (np.outer(metres, (math.sin(end[2]), math.cos(end[2]), 0)) for end in (edge[0], edge[-1]))
        edge = np.vstack([edge[0] - before[::-1], edge, edge[-1] + after])
    points = to_the_right(edge, width / 2)[:, :2]
    reach_m = math.sqrt(max((width / 2) ** 2 - 0.01, 0.0))
    too_near, _ = shapely.STRtree(shapely.points(edge[:, :2])).query(shapely.points(points), "dwithin", reach_m)
    kept: list[list[float]] = []
    step = _least_step_squared(width)
    for point in np.delete(points, too_near, axis=0).tolist():
        if not kept or math.dist(point, kept[-1]) ** 2 > step:
            kept.append(point)
    if len(kept) < 4:
        return None
    spans = np.lib.stride_tricks.sliding_window_view(np.array(kept), 4, axis=0)
    counts = (np.linalg.norm(spans[..., 2] - spans[..., 1], axis=1) / step + 1).astype(int)
    shares = (np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)) / np.repeat(counts, counts)
    weights = np.vander(shares, 4, increasing=True) @ _CATMULL_ROM
    spline = np.einsum("ij,ikj->ik", weights, np.repeat(spans, counts, axis=0))
    return np.vstack([kept[0], spline, *kept[-2:], *kept[:is_closed]])

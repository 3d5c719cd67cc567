"""Straight tracks among curved ones: over the gaps that their corners leave, and out to the rings that they enclose.

Where parallel tracks round a corner, each leaves a crescent. These lie in a row, which one track across them picks up.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ...geometry.poses import ahead, straight_between, thinned
from ...geometry.shapes import polygons_of, probes_in, rings_of
from ...model import Track
from ..ground import Ground
from .bands import LOST_GROUND_PRICE
from .directions import best_sets
from .straight import clear_of_obstacles, tracks_of

_ANGLES = np.radians(np.arange(0, 180, 1.0))
_BINS_A_WIDTH = 6
_PROBES_A_WIDTH = 6
_MOST_PROBES = 4000
_MOST_MISSES = 3
_DETOUR_RADII = 8
_SLIVER_WIDTHS = 0.02
_PATCH_REACHES = 4
"""By a bend's width. A larger gap gets tracks of its own."""
_SPOKES_TRIED = 32
_OPEN_REACHES = 2
"""Rings that run this far along the headland can be joined from it."""


class Nest(NamedTuple):
    """Rings that lie side by side."""

    ground: Polygon
    rings: list[Track]
    """From the outermost."""


def run_out(ground: Ground, crop: Geometry, track: Track) -> Track:
    """An end that lies in the crop goes straight on, until the whole implement has cleared it."""
    vehicle, poses = ground.vehicle, ground.vehicle.poses_of(track)
    added = []
    for end, way in ((poses[0], -1), (poses[-1], 1)):
        start = ahead(end, way * 10 * vehicle.slack)
        added.append(poses[:0])
        if shapely.contains_xy(crop, *start[:2]):
            ray = LineString([start[:2], ahead(end, way * ground.field.shape.length)[:2]])
            parts = polygons_of(crop & ray.buffer(vehicle.width / 2 - vehicle.slack, cap_style="flat"))
            own = min(parts, key=shapely.Point(start[:2]).distance)
            metres = (shapely.get_coordinates(own) - end[:2]) @ (math.cos(end[2]), math.sin(end[2]))
            added[-1] = ahead(end, way * np.abs(metres).max())[None]
    if not len(added[0]) + len(added[1]):
        return track
    parts = clear_of_obstacles(ground, thinned(np.concatenate([added[0], poses, added[1]])))
    longer = max((ground.track("track", part) for part in parts), key=lambda each: each.line.length, default=track)
    return replace(longer, band=track.band)


def gap_tracks(ground: Ground, crop: Geometry, gaps: Geometry) -> list[Track]:
    """Those that pay. Each runs right through the crop, since there is no turning in it."""
    vehicle, found = ground.vehicle, []
    parts = [part for part in polygons_of(gaps) if part.area > _SLIVER_WIDTHS * vehicle.width * part.length]
    gaps = shapely.MultiPolygon(parts)

    def take(lines: Sequence[Track]) -> bool:
        nonlocal gaps
        longer = [replace(run_out(ground, crop, each), band=None) for each in lines]
        left = gaps - vehicle.swath(longer)
        price_m = sum(each.line.length + math.pi * vehicle.radius for each in longer) + _DETOUR_RADII * vehicle.radius
        if pays := LOST_GROUND_PRICE * (gaps.area - left.area) / vehicle.width > price_m:
            gaps = left
            found.extend(longer)
        return bool(pays)

    for patch in (part for part in parts if part.area > _PATCH_REACHES * vehicle.reach * vehicle.bend_m):
        is_wide = not patch.buffer(-vehicle.width / 2, quad_segs=2).is_empty
        if is_wide and (rest := patch & gaps).area > patch.area / 2:
            take(tracks_of(ground, best_sets(ground, max(polygons_of(rest), key=shapely.area))[0]))
    points, misses = _probes(gaps, vehicle.width), 0
    while len(points) and misses < _MOST_MISSES:
        poses, is_taken = _fullest_strip(points, vehicle.width, vehicle.reach)
        misses += not take([ground.track("track", part) for part in clear_of_obstacles(ground, poses)])
        points = points[~is_taken & shapely.contains_xy(gaps, points.real, points.imag)]
    return found


def _probes(gaps: Geometry, width: float) -> np.ndarray:
    """Evenly over the gaps, as complex numbers."""
    step_m = max(width / _PROBES_A_WIDTH, math.sqrt(gaps.area / _MOST_PROBES))
    return np.concatenate([np.empty(0, complex), *(probes_in(part, step_m) for part in polygons_of(gaps))])


def _fullest_strip(points: np.ndarray, width: float, break_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The poses of the line whose swath holds the most points without a long break, and which points those are."""
    across = (points * np.exp(-1j * _ANGLES[:, None])).imag
    bins = ((across - across.min(axis=1, keepdims=True)) * _BINS_A_WIDTH / width).astype(np.int64)
    counts = np.zeros((len(_ANGLES), bins.max() + 2 * _BINS_A_WIDTH))
    np.add.at(counts, (np.arange(len(_ANGLES))[:, None], bins + _BINS_A_WIDTH), 1)
    totals = counts.cumsum(axis=1)
    held = totals[:, _BINS_A_WIDTH:] - totals[:, :-_BINS_A_WIDTH]
    turn, last = np.unravel_index(held.argmax(), held.shape)
    inside = np.flatnonzero((bins[turn] > last - _BINS_A_WIDTH) & (bins[turn] <= last))
    forward = np.exp(1j * _ANGLES[turn])
    seen = points[inside] / forward
    order = seen.real.argsort()
    own = max(np.split(order, np.flatnonzero(np.diff(seen.real[order]) > break_m) + 1), key=len)
    margin_m, middle = width / _PROBES_A_WIDTH, (seen.imag[own].min() + seen.imag[own].max()) / 2
    ends = (np.array([seen.real[own[0]] - margin_m, seen.real[own[-1]] + margin_m]) + 1j * middle) * forward
    return np.column_stack([ends.real, ends.imag, [_ANGLES[turn]] * 2]), np.isin(np.arange(len(points)), inside[own])


def spokes(ground: Ground, area: Polygon, nests: Sequence[Nest]) -> list[Track]:
    """From the headland to each nest that tracks enclose. A sprayer needs one to the middle of any."""
    vehicle, found = ground.vehicle, []
    reached: Geometry = area.exterior
    for nest in sorted(nests, key=lambda each: area.exterior.distance(each.ground.exterior)):
        outline, edge = Polygon(nest.ground.exterior), reached
        if ground.options.operation == "spray":
            outline, edge = nest.rings[-1].line.convex_hull.buffer(vehicle.reach / 2) & outline, area.exterior
        along_edge_m = (outline.boundary & edge.buffer(vehicle.width / 2, quad_segs=2)).length
        if along_edge_m < _OPEN_REACHES * vehicle.reach:
            found += _spoke(ground, outline, edge)
        reached = reached | nest.ground.exterior
    return found


def _spoke(ground: Ground, nest: Geometry, edge: Geometry) -> list[Track]:
    """The shortest that is clear, and long enough to be a track."""
    outline = shapely.linestrings(rings_of(nest)[0])
    starts = shapely.line_interpolate_point(outline, np.arange(_SPOKES_TRIED) / _SPOKES_TRIED, normalized=True)
    lines = shapely.shortest_line(starts, edge)
    is_fit = (shapely.length(lines) > ground.vehicle.width) & shapely.contains(ground.drivable, lines)
    if not is_fit.any():
        return []
    ends = shapely.get_coordinates(min(lines[is_fit], key=shapely.length))
    return [ground.track("track", straight_between(ends))]

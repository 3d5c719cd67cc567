"""Bends a track round the small obstacles in its way."""

from __future__ import annotations

import math
from itertools import pairwise, product

import numpy as np
import shapely
from shapely import LineString, Polygon

from ...geometry.curves import beside
from ...geometry.fence import crosses
from ...geometry.poses import along, poses_at, thinned
from ...geometry.shapes import diameter, polygons_of
from ..ground import Ground

_LEADS = (1.0, 1.4, 2.5)
"""On a curve, some of the lock is taken already, so a swerve may have to be longer."""


def swerved(ground: Ground, track: np.ndarray) -> np.ndarray:
    """Where no swerve fits, the track stays as it is, to be cut at the obstacle."""
    metres, poses, reached = along(track), [], -math.inf
    for outline in _obstacles_in_the_way(ground, track):
        if (found := _swerve(ground, track, outline, reached)) is not None:
            first, back, swerve = found
            poses += [track[(metres > reached) & (metres < first)], swerve]
            reached = back
    return thinned(np.vstack([*poses, track[metres > reached]]))


def _obstacles_in_the_way(ground: Ground, track: np.ndarray) -> list[np.ndarray]:
    """Their outlines with the clearance, as metres along and left of the track. Close ones count as one."""
    line, outlines = LineString(track[:, :2]), []
    for ring in (ring for part in polygons_of(ground.room) for ring in part.interiors):
        if ring.dwithin(line, ground.vehicle.clearance) and diameter(ring) <= ground.small_obstacle_m:
            grown = Polygon(ring).convex_hull.buffer(ground.vehicle.clearance + ground.vehicle.slack, quad_segs=8)
            points = shapely.get_coordinates(grown)
            metres = shapely.line_locate_point(line, shapely.points(points))
            nearest = poses_at(track, metres)
            seen = (points - nearest[:, :2]) @ (1, 1j) * np.exp(-1j * nearest[:, 2])
            outlines.append(np.column_stack([metres + seen.real, seen.imag]))
    groups: list[np.ndarray] = []
    for outline in sorted(outlines, key=lambda points: points[:, 0].min()):
        if groups and outline[:, 0].min() - groups[-1][:, 0].max() < 4 * ground.vehicle.radius:
            groups[-1] = np.vstack([groups[-1], outline])
        else:
            groups.append(outline)
    return groups


def _swerve(
    ground: Ground, track: np.ndarray, outline: np.ndarray, earliest: float
) -> tuple[float, float, np.ndarray] | None:
    """Where it leaves the track, where it is back, and its poses: the shortest that fits, on the nearer side."""
    radius = ground.vehicle.radius
    leads = _LEADS if np.ptp(track[:, 2]) else _LEADS[:1]
    for peak, aside in sorted(outline[[outline[:, 1].argmin(), outline[:, 1].argmax()]], key=lambda p: abs(p[1])):
        shift = min(abs(aside), 2 * radius)
        shortest = math.sqrt(shift * (4 * radius - shift)) + ground.vehicle.slack
        for lead, share in product(shortest * np.array(leads), np.linspace(0, 1, 5)):
            out, back = (peak + share * (limit - peak) for limit in (outline[:, 0].min(), outline[:, 0].max()))
            if out - lead < earliest:
                continue
            marks = beside(
                poses_at(track, np.array([out - lead, out, back, back + lead])), aside * np.array([0, 1, 1, 0])
            )
            curves = [ground.vehicle.turn(ground.fence, a, b) for a, b in pairwise(marks)]
            fitted = [curve[1:, :3] for curve in curves if curve is not None]
            if len(fitted) == len(curves):
                poses = np.vstack([marks[0], *fitted])
                direct = along(poses)[-1] < back - out + 2 * lead + 2 * abs(aside) + ground.vehicle.slack
                if (
                    direct
                    and shapely.contains_xy(ground.drivable, *marks[0][:2])
                    and not crosses(ground.fence, poses, len(poses), False)
                ):
                    return out - lead, back + lead, poses
    return None

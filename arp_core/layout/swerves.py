"""Bends a straight track round the small obstacles in its way."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString, Polygon

from ..geometry.fence import crosses
from ..geometry.poses import ahead, along, thinned
from ..geometry.shapes import diameter, polygons_of
from .ground import Ground


def swerved(ground: Ground, track: np.ndarray) -> np.ndarray:
    """Where no swerve fits, the track stays straight, to be cut at the obstacle."""
    start, length = track[0], along(track)[-1]
    poses = [start[None]]
    reached = -math.inf
    for outline in _obstacles_in_the_way(ground, track):
        if (found := _swerve(ground, start, outline, reached)) is not None:
            first, reached, swerve = found
            poses = [swerve] if first <= 0 else [*poses, swerve]
    if reached < length:
        poses.append(track[1:])
    return thinned(np.vstack(poses))


def _obstacles_in_the_way(ground: Ground, track: np.ndarray) -> list[np.ndarray]:
    """Their outlines with the clearance, as metres along and left of the track. Close ones count as one."""
    line = LineString(track[:, :2])
    cos, sin = math.cos(track[0, 2]), math.sin(track[0, 2])
    outlines = []
    for ring in (ring for part in polygons_of(ground.room) for ring in part.interiors):
        if ring.dwithin(line, ground.vehicle.clearance) and diameter(ring) <= ground.small_obstacle_m:
            grown = Polygon(ring).convex_hull.buffer(ground.vehicle.clearance + ground.vehicle.slack, quad_segs=8)
            outlines.append((shapely.get_coordinates(grown) - track[0, :2]) @ np.array([[cos, -sin], [sin, cos]]))
    groups: list[np.ndarray] = []
    for outline in sorted(outlines, key=lambda points: points[:, 0].min()):
        if groups and outline[:, 0].min() - groups[-1][:, 0].max() < 4 * ground.vehicle.radius:
            groups[-1] = np.vstack([groups[-1], outline])
        else:
            groups.append(outline)
    return groups


def _swerve(
    ground: Ground, start: np.ndarray, outline: np.ndarray, earliest: float
) -> tuple[float, float, np.ndarray] | None:
    """Where it leaves the track, where it is back, and its poses: the shortest that fits, on the nearer side."""
    radius = ground.vehicle.radius
    left = np.array([-math.sin(start[2]), math.cos(start[2]), 0.0])
    for peak, aside in sorted(outline[[outline[:, 1].argmin(), outline[:, 1].argmax()]], key=lambda p: abs(p[1])):
        shift = min(abs(aside), 2 * radius)
        lead = math.sqrt(shift * (4 * radius - shift)) + ground.vehicle.slack
        for share in np.linspace(0, 1, 5):
            out, back = (peak + share * (limit - peak) for limit in (outline[:, 0].min(), outline[:, 0].max()))
            if out - lead < earliest:
                break
            marks = [ahead(start, out - lead), ahead(start, out) + aside * left]
            marks += [ahead(start, back) + aside * left, ahead(start, back + lead)]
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

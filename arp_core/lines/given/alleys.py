"""The alleys between and beside rows of vines or trees, which may be uneven, broken and not quite parallel."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, MultiLineString

from ...geometry.curves import beside, smoothed
from ...geometry.poses import runs_of
from ...model import Layout, Track
from ...support.progress import Advance
from ..chains import chained
from ..ground import Ground
from ..tracks.straight import drivable_parts
from .around import layout_around
from .steerable import steerable

ROW_REACH_M = 0.5
"""A side of a row is served if the implement comes this near to the row's line."""
_SAME_ALLEY_M = 0.4
_SHORTEST_M = 1.0
_IN_LINE = math.radians(25)
_STEADYING_WIDTHS = 1.5


def alley_layout(ground: Ground, advance: Advance) -> Layout:
    vehicle = ground.vehicle

    def fits(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        seen = (b[:, :2] - a[:, :2]) @ (1, 1j) * np.exp(-1j * a[:, 2])
        is_in_line = (seen.real > -vehicle.width) & (np.abs(seen.imag) < vehicle.width / 3)
        return is_in_line & ~shapely.crosses(ground.near_rows, shapely.linestrings(np.stack([a, b], axis=1)[:, :, :2]))

    alleys = []
    for chain in chained(_pieces(ground), vehicle.reach, _IN_LINE, fits):
        points = _onward(np.concatenate(chain.parts))
        if len(points) > 1 and (poses := _steady(ground, points)) is not None:
            alleys += [ground.track("track", part) for part in drivable_parts(ground, poses)]
    return layout_around(ground, _side_by_side(alleys), advance)


def _pieces(ground: Ground) -> list[np.ndarray]:
    """Along each side of each row, where no longer row has an alley there yet."""
    vehicle, same_m = ground.vehicle, _SAME_ALLEY_M * ground.vehicle.scale
    # A row may be drawn from post to post.
    whole = shapely.get_parts(shapely.line_merge(MultiLineString([row.line for row in ground.field.rows])))
    rows = shapely.STRtree(sorted(whole, key=lambda line: -line.length))
    pieces: list[np.ndarray] = []
    lines: list[LineString] = []
    for number, row in enumerate(rows.geometries):
        if row.length < _SHORTEST_M * vehicle.scale:
            continue
        poses = smoothed(shapely.get_coordinates(row), vehicle.width / 2, _STEADYING_WIDTHS * vehicle.width)
        for side in (1, -1):
            middle = beside(poses, side * _out_m(ground, rows, number, poses, side))
            points = shapely.points(middle[:, :2])
            near = np.array(lines, object)[shapely.dwithin(lines, row, vehicle.implement_width + 1)]
            is_new = ~shapely.dwithin(MultiLineString(list(near)), points, same_m)
            tips = shapely.MultiPoint([*shapely.get_point(near, 0), *shapely.get_point(near, -1)])
            for first, stop in runs_of(~is_new):
                # Where two alleys run into one, as past the end of a short row, both go on to the headland.
                joints = points[[k for k in (first, stop - 1) if 0 < k < len(points) - 1]]
                is_new[first:stop] = not shapely.dwithin(tips, joints, vehicle.width).all()
            for first, stop in runs_of(is_new):
                pieces.append(middle[max(first - 1, 0) : stop + 1])
                lines.append(LineString(pieces[-1][:, :2]))
    return pieces


def _out_m(ground: Ground, rows: shapely.STRtree, own: int, poses: np.ndarray, side: int) -> np.ndarray:
    """Half way to the next row, if one drive serves both. Past that row's ends and gaps, the alley keeps its line."""
    vehicle = ground.vehicle
    alone_m = max(vehicle.implement_width / 2, vehicle.clearance + 2 * vehicle.slack)
    widest_m = max(vehicle.implement_width + 1.8 * ROW_REACH_M * vehicle.scale, alone_m + vehicle.clearance)
    rays = shapely.linestrings(np.stack([poses[:, :2], beside(poses, side * widest_m)[:, :2]], axis=1))
    ray, row = rows.query(rays, "intersects")
    ray, row = ray[row != own], row[row != own]
    hits_m = shapely.distance(shapely.points(poses[ray, :2]), shapely.intersection(rays[ray], rows.geometries[row]))
    gaps_m = np.full(len(poses), math.inf)
    np.minimum.at(gaps_m, ray, np.where(hits_m > vehicle.clearance / 2, hits_m, math.inf))
    known = np.flatnonzero(np.isfinite(gaps_m))
    return np.interp(np.arange(len(poses)), known, gaps_m[known] / 2) if len(known) else np.full(len(poses), alone_m)


def _onward(poses: np.ndarray) -> np.ndarray:
    """Without the points at which one piece goes back over the last."""
    kept = [poses[0]]
    for pose in poses[1:]:
        if (pose[:2] - kept[-1][:2]) @ (math.cos(pose[2]), math.sin(pose[2])) > 1e-3:
            kept.append(pose)
    return np.array(kept)[:, :2]


def _steady(ground: Ground, points: np.ndarray) -> np.ndarray | None:
    """Straight if that is as good, since a terminal then needs only its ends."""
    vehicle, line = ground.vehicle, LineString(points)
    chord = LineString(points[[0, -1]])
    if shapely.hausdorff_distance(line, chord) < 2 * vehicle.slack and not chord.intersects(ground.near_rows):
        return steerable(vehicle, chord)[0]
    calm = smoothed(points, vehicle.bend_m / 4, _STEADYING_WIDTHS * vehicle.width)
    tries = [LineString(calm[:, :2]), line]
    clear = next((each for each in tries if not each.intersects(ground.near_rows)), tries[0])
    return steerable(vehicle, clear.simplify(vehicle.slack / 8))[0]


def _side_by_side(alleys: Sequence[Track]) -> list[Track]:
    """Across the longest."""
    if not alleys:
        return []
    ends = shapely.get_coordinates(max(alleys, key=lambda each: each.line.length).line)[[0, -1]]
    across = (ends[1] - ends[0])[::-1] * (1, -1)
    return sorted(alleys, key=lambda each: float(across @ each.line.centroid.coords[0]))

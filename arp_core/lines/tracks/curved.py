"""Cuts a curve's offsets to an area: as tracks where they reach its edge, and as rings where they close within it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon, Polygon

from ...geometry.curves import beside, is_closed
from ...geometry.poses import along, parted, poses_at, runs_of
from ...geometry.shapes import polygons_of
from ...model import RING, Track
from ..ground import Ground
from .bands import LOST_GROUND_PRICE
from .gaps import Nest, gap_tracks, run_out, spokes
from .offsets import Offsets
from .rounding import started_at
from .straight import clear_of_obstacles

_ACROSS = np.array([-0.49, -0.38, -0.2, 0, 0.2, 0.38, 0.49])
_SHARES = np.array([0.06, 0.15, 0.19, 0.2, 0.19, 0.15, 0.06])
"""Points on the implement, in widths from its middle, and how much of it each stands for."""
_END_STEPS = np.linspace(0, 1, 9)
_RING_SHARE = 0.75
"""A loop that is needed for this much of its length is driven right round."""
_BESIDE_WIDTHS = 1.5


class CurveSet(NamedTuple):
    """The lines over one area, with what they cost."""

    tracks: list[Track]
    rings: list[Track]
    ring_ground: Geometry
    work_m: float
    turns_m: float


def curve_set(ground: Ground, area: Polygon, offsets: Offsets) -> CurveSet:
    vehicle, lines = ground.vehicle, lines_along(ground, area, offsets)
    nests = _nests(ground, area, [each for each in lines if each.kind == RING])
    rings, ring_ground = [ring for nest in nests for ring in nest.rings], MultiPolygon([nest.ground for nest in nests])
    left = area - ring_ground
    tracks = [
        run_out(ground, left, each) for each in _side_by_side(ground, [each for each in lines if not each.is_pass])
    ]
    tracks += spokes(ground, area, nests)
    gaps = left - vehicle.under_curves(tracks)
    tracks += (filling := gap_tracks(ground, left, gaps))
    lost_m2 = (gaps - vehicle.swath(filling)).area
    turn_m = math.pi * vehicle.bend_m + 2 * vehicle.lead_m
    way_out_m = max((area.exterior.distance(nest.rings[-1].line) for nest in nests), default=0.0)
    work_m = sum(each.line.length for each in tracks + rings) + turn_m * len(rings) + way_out_m
    return CurveSet(
        tracks,
        rings,
        ring_ground,
        work_m + LOST_GROUND_PRICE * lost_m2 / vehicle.width,
        vehicle.idle_price * turn_m * len(tracks),
    )


def lines_along(ground: Ground, area: Geometry, offsets: Offsets) -> list[Track]:
    shapely.prepare(area)
    found = []
    for band, line in offsets.lines_over(area):
        for needed in _needed_parts(ground, area, line):
            parts = clear_of_obstacles(ground, needed)
            if is_closed(needed) and len(parts) > 1 and is_closed(np.concatenate(parts)):
                parts[0] = np.concatenate([parts.pop()[:-1], parts[0]])
            found += [replace(ground.track(RING if is_closed(part) else "track", part), band=band) for part in parts]
    return found


def _shares_in(ground: Ground, area: Geometry, line: np.ndarray, marks_m: np.ndarray) -> np.ndarray:
    """How much of the implement is over the area at each mark."""
    poses = poses_at(line, marks_m)
    points = beside(poses.repeat(len(_ACROSS), axis=0), np.tile(_ACROSS, len(poses)) * ground.vehicle.width)
    return shapely.contains_xy(area, points[:, 0], points[:, 1]).reshape(-1, len(_ACROSS)) @ _SHARES


def _needed_parts(ground: Ground, area: Geometry, line: np.ndarray) -> list[np.ndarray]:
    """Each runs on until the whole implement has cleared the area. A gap that is shorter than a turn is bridged."""
    vehicle, length_m = ground.vehicle, along(line)[-1]
    marks_m, step_m = np.linspace(
        0, length_m, math.ceil(2 * length_m / max(vehicle.width, vehicle.radius)) + 2, retstep=True
    )
    shares = _shares_in(ground, area, line, marks_m)
    if is_closed(line) and shares.any():
        is_clear = ground.drivable.contains(shapely.linestrings(line[:, :2]))
        if shares.all() or (is_clear and np.count_nonzero(shares) > _RING_SHARE * len(shares)):
            return [_started_clear(ground, line)] if LOST_GROUND_PRICE * shares.mean() > 1 else []
        idle = runs_of(shares == 0)
        start_m = marks_m[idle[np.diff(idle).argmax()].sum() // 2 - 1]
        before, after, _ = parted(line, start_m, length_m)
        line = np.concatenate([after, before[1:]])
        shares = _shares_in(ground, area, line, marks_m)
    is_needed = shares > 0
    for first, stop in runs_of(~is_needed):
        if first and stop < len(shares) and (stop - first) * step_m < max(math.pi * vehicle.radius, vehicle.width):
            is_needed[first:stop] = shapely.contains_xy(
                ground.drivable, *poses_at(line, marks_m[first:stop])[:, :2].T
            ).all()
    parts = []
    for first, stop in runs_of(is_needed):
        if LOST_GROUND_PRICE * shares[first:stop].sum() * step_m > (stop - first) * step_m + math.pi * vehicle.radius:
            ends_m = []
            for mark_m, way in ((marks_m[first], -1), (marks_m[stop - 1], 1)):
                further_m = (mark_m + way * step_m * _END_STEPS).clip(0, length_m)
                ends_m.append(further_m[(_shares_in(ground, area, line, further_m[:-1]) > 0).sum()])
            parts.append(parted(line, *ends_m)[1])
    return parts


def _started_clear(ground: Ground, ring: np.ndarray) -> np.ndarray:
    """No swerve can span a ring's start."""
    holes = shapely.MultiLineString([each for part in polygons_of(ground.room) for each in part.interiors])
    if holes.is_empty:
        return ring
    return started_at(ring, int(shapely.distance(holes, shapely.points(ring[:-1, :2])).argmax()))


def _nests(ground: Ground, area: Polygon, rings: Sequence[Track]) -> list[Nest]:
    """A few rings amid the tracks give too little room to get on and off them. Their ground is then a gap."""
    vehicle, nests = ground.vehicle, []
    for part in polygons_of(vehicle.under_curves(rings)):
        depth_m = part.area / part.exterior.length
        if area.exterior.dwithin(part.exterior, vehicle.width / 2) or depth_m > vehicle.radius + vehicle.lead_m / 2:
            shapely.prepare(part)
            own = [ring for ring in rings if part.intersects(shapely.get_point(ring.line, 0))]
            nests.append(Nest(part, sorted(own, key=lambda ring: -ring.line.length)))
    return nests


def _side_by_side(ground: Ground, tracks: Sequence[Track]) -> list[Track]:
    """In a driver's order: where the bands part, one branch and then the other."""
    groups: list[list[Track]] = []
    for track in tracks:
        middle, near_m = track.line.interpolate(0.5, normalized=True), _BESIDE_WIDTHS * ground.vehicle.width
        beside_it = (own for own in groups if own[-1].band != track.band and own[-1].line.dwithin(middle, near_m))
        if (group := next(beside_it, None)) is None:
            groups.append(group := [])
        group.append(track)
    return [track for group in groups for track in group]

"""Finds the directions and sideways offsets in which an area is cheap to work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import LineString, Polygon

from ...geometry.shapes import edges_of, roughly
from ..ground import Ground
from .bands import LOST_GROUND_PRICE, Bands

_COARSE_ANGLES = np.arange(24) * math.pi / 24
_ROUGH_STRIDE = 4
_LONG_EDGES = 6
_FINE_OFFSETS = 3
_FINE_TURNS = np.radians([-3.0, -1.0, 0.0, 1.0, 3.0])
_ASKEW_SURCHARGE = 0.005
"""Rows along one of the two longest edges are easier to line up and to come back to."""
_SAME = 1e-5
_DISTINCT = math.radians(8)


class TrackSet(NamedTuple):
    """Parallel tracks over one area."""

    bands: Bands
    angle: float
    offset: float
    work_m: float = 0.0
    turns_m: float = 0.0
    left_out: tuple[int, ...] = ()
    """Among its runs."""

    @property
    def estimate_m(self) -> float:
        return self.work_m + self.turns_m

    def runs(self) -> np.ndarray:
        runs = self.bands.runs(self.angle, self.offset)
        return np.delete(runs, self.left_out) if self.left_out else runs


class _Directions:
    def __init__(self, ground: Ground, area: Polygon) -> None:
        self._width = ground.vehicle.width
        area = roughly(area, self._width / 200)
        self._bands = Bands(edges_of(area), area.area, ground)
        self._long_edges = _longest(self._bands.edges)
        sides = np.concatenate(
            [self._long_edges, _longest(edges_of(area.simplify(self._width / 4, preserve_topology=False)))]
        )
        angles = np.arctan2(sides[:, 3] - sides[:, 1], sides[:, 2] - sides[:, 0])
        self._longest_two = angles[:2]
        self.along_edges = angles[~np.tril(np.abs(np.sin(angles[:, None] - angles)) < _SAME, -1).any(axis=1)]
        """Those of the longest straight edges, and of the longest sides that are only roughly straight."""

    def best(self, angles: np.ndarray, offsets: np.ndarray, count: int) -> list[TrackSet]:
        """In clearly different directions."""
        grids = self._bands.priced(angles, offsets)
        askew = np.abs(np.sin(angles[:, None] - self._longest_two)).min(axis=1) > 1e-5
        found: list[TrackSet] = []
        for k in ((grids["work_m"] + grids["turns_m"]) * (1 + _ASKEW_SURCHARGE * askew)).argsort(kind="stable"):
            if all(abs(math.sin(angles[k] - other.angle)) > math.sin(_DISTINCT) for other in found):
                found.append(TrackSet(self._bands, *grids[k].item()))
                if len(found) == count:
                    break
        return found

    def grids(self, angles: np.ndarray, between: int) -> tuple[np.ndarray, np.ndarray]:
        """Each angle with a band flush with either side; and, if any, at offsets `between` and on the longest edges."""
        normals = np.array([-np.sin(angles), np.cos(angles)])
        across, half = self._bands.edges[:, :2] @ normals, self._width / 2
        low = across.min(axis=0) + half
        offsets = [low, across.max(axis=0) - half]
        if between:
            offsets += [low + self._width * (k + 1) / (between + 1) for k in range(between)]
            offsets += list(self._long_edges[:2, :2] @ normals + half)
        return angles.repeat(len(offsets)), np.array(offsets).T.ravel()


def best_sets(
    ground: Ground,
    area: Polygon,
    count: int = 1,
    rough: bool = False,
    near: Sequence[float] = (),
    line: LineString | None = None,
) -> list[TrackSet]:
    """The `count` best in clearly different directions, cheapest first; or the one with a track on `line`.

    `near` spares the search all round.
    """
    directions = _Directions(ground, area)
    if line is not None:
        (x, y), (to_x, to_y) = line.coords[0][:2], line.coords[-1][:2]
        angle = math.atan2(to_y - y, to_x - x)
        (on_line,) = directions.best(np.array([angle]), np.array([y * math.cos(angle) - x * math.sin(angle)]), 1)
        return [_evened(ground, on_line)]
    if ground.field.bearing_deg is not None:
        return directions.best(*directions.grids(np.radians([90 - ground.field.bearing_deg]), 2 * _FINE_OFFSETS), 1)
    along_edges = directions.along_edges
    turns = _FINE_TURNS[1:-1] if near else _FINE_TURNS
    if not near:
        leaders = directions.best(
            *directions.grids(np.append(along_edges, _COARSE_ANGLES[:: _ROUGH_STRIDE if rough else 1]), 0), count
        )
        if rough:
            return leaders
        near = [leader.angle for leader in leaders]
    close = np.abs(np.sin(along_edges[:, None] - near)).min(axis=1) < math.sin(_DISTINCT / 2)
    angles = np.append(along_edges[close], np.add.outer(near, turns))
    return directions.best(*directions.grids(angles, _FINE_OFFSETS), count)


def _evened(ground: Ground, track_set: TrackSet) -> TrackSet:
    """A fixed grid cannot shift to save an odd track. A stripe at its side is left if the way back would cost more."""
    runs, vehicle = track_set.runs(), ground.vehicle
    if len(runs) % 2 == 0 or len(runs) == 1:
        return track_set
    lengths = runs["last_u"] - runs["first_u"]
    gains_m = LOST_GROUND_PRICE * runs["area"] / vehicle.pitch - lengths
    least, saved_m = int(gains_m.argmin()), vehicle.idle_price * (lengths.min() + math.pi * vehicle.radius)
    if gains_m[least] >= saved_m:
        return track_set
    work_m, turns_m = track_set.work_m + gains_m[least], max(track_set.turns_m - saved_m, vehicle.radius)
    return track_set._replace(work_m=float(work_m), turns_m=float(turns_m), left_out=(least,))


def _longest(edges: np.ndarray) -> np.ndarray:
    lengths = np.hypot(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])
    return edges[(-lengths).argsort(kind="stable")[:_LONG_EDGES]]

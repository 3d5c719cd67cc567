"""A quick guess at what it costs to work an area parallel to a curve."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Polygon

from ...geometry.curves import beside, evenly, smoothed
from ...geometry.poses import along, wrapped
from ...geometry.shapes import probes_in, rings_of
from ...geometry.slopes import slopes_at
from ..ground import Ground
from .bands import LOST_GROUND_PRICE
from .offsets import elbow_room, reaching_over

_CLIMB_PRICE = 20.0
"""On the contour, a metre climbed or descended counts as this many driven."""
_CURVE_STEPS = 80
_EDGE_STEPS = 160
_PROBES = 500
_FLUSH = 0.05
"""The sine of an angle to the edge, within which tracks run along it."""
_LONGEST_SEAM_STEPS = 3
_CROSS_TRACK_PRICE = 6.0
"""For each metre of a row of gaps, since the track that picks them up has to cross the whole field."""


class CurvePrice:
    def __init__(self, ground: Ground, area: Polygon, counts_climbs: bool = False) -> None:
        self._vehicle, self._area = ground.vehicle, area
        shapely.prepare(area)
        rings = [evenly(ring, area.length / _EDGE_STEPS) @ (1, 1j) for ring in rings_of(area)]
        self._edges = np.concatenate([np.diff(ring) for ring in rings])
        self._points = np.concatenate([(ring[1:] + ring[:-1]) / 2 for ring in rings])
        self._rises = np.empty(0, complex)
        """For each probe after those on the edge, what a track straight up the slope would climb on its ground."""
        if counts_climbs and (terrain := ground.field.terrain):
            step_m = math.sqrt(area.area / _PROBES)
            probes = probes_in(area, step_m)
            east_rise, north_rise = (slopes_at(terrain, probes, way * terrain.step_m) for way in (1, 1j))
            self._rises = np.nan_to_num(east_rise + 1j * north_rise) * step_m**2 / ground.vehicle.width
            self._points = np.append(self._points, probes)

    def of(self, points: np.ndarray) -> float:
        """In metres of driving, for the curve through these points."""
        vehicle, step_m = self._vehicle, along(points)[-1] / _CURVE_STEPS
        curve = reaching_over(smoothed(points, step_m, 0), self._area, max(step_m, self._area.length / _CURVE_STEPS))
        apart = self._points[:, None] - curve[:, :2] @ (1, 1j)
        nearest = (apart.real**2 + apart.imag**2).argmin(axis=1)
        onward = np.exp(-1j * curve[nearest, 2])
        edges, lefts_m = self._edges * onward[: len(self._edges)], (apart[np.arange(len(apart)), nearest] * onward).imag
        # A loop has no ends, but it takes as long to get onto the next.
        tracks = max(np.abs(edges.imag).sum() / 2, np.ptp(lefts_m)) / vehicle.width
        skip = math.ceil(2 * vehicle.radius / vehicle.width)
        turn_m = (math.pi - 2) * vehicle.radius + skip * vehicle.width + 2 * vehicle.lead_m
        slanted_m = np.abs(edges.real) @ (np.abs(np.sin(np.angle(edges))) / _FLUSH).clip(max=1) * (1 + skip / 2) / 2
        climb_m = np.abs((self._rises * onward[len(self._edges) :]).real).sum()
        driving_m = (
            self._area.area / vehicle.width
            + vehicle.idle_price * (tracks * turn_m + slanted_m)
            + self._corners_m(curve)
        )
        return float(driving_m + _CLIMB_PRICE * climb_m)

    def _corners_m(self, curve: np.ndarray) -> float:
        """Along the lines where the offsets have corners: the gaps there, or the tracks that pick those up."""
        vehicle, elbow, total = self._vehicle, elbow_room(curve), 0.0
        longest_m = _LONGEST_SEAM_STEPS * np.diff(along(curve)).max()
        for room_m, blocker, side in zip(elbow.room_m, elbow.blocker, (1, -1), strict=True):
            corners = beside(curve, side * room_m)
            is_inside = shapely.contains_xy(self._area, corners[:, 0], corners[:, 1])
            half = np.abs(wrapped(curve[blocker, 2] - curve[:, 2])) / 2
            gaps = 2 * vehicle.radius / vehicle.width * (np.sin(half) - half * np.cos(half))
            prices = np.minimum(LOST_GROUND_PRICE * gaps, _CROSS_TRACK_PRICE * (1 + gaps)) * is_inside
            total += np.diff(along(corners)).clip(max=longest_m) @ (prices[1:] + prices[:-1]) / 4
        return total

"""AgOpenGPS's own flat map of a field, in metres east and north of the origin in its Field.txt."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

AB_LINE, CURVE, CLOSED_CURVE, PIVOT = 2, 4, 32, 64
"""The modes of a track in TrackLines.txt."""


@dataclass(frozen=True)
class Plane:
    """It scales each point's longitude at that point's latitude, not the origin's."""

    lon: float
    lat: float

    def points(self, places: np.ndarray) -> np.ndarray:
        lon, lat = places.T
        return np.column_stack([(lon - self.lon) * _metres_east(lat), (lat - self.lat) * _metres_north(self.lat)])

    def places(self, points: np.ndarray) -> np.ndarray:
        lat = self.lat + points[:, 1] / _metres_north(self.lat)
        return np.column_stack([self.lon + points[:, 0] / _metres_east(lat), lat])


def _metres_north(lat: float) -> float:
    """The length of a degree of latitude."""
    return float(np.cos(np.radians(lat) * np.array([0, 2, 4, 6])) @ (111132.92, -559.82, 1.175, -0.0023))


def _metres_east(lat: np.ndarray) -> np.ndarray:
    return np.cos(np.outer(np.radians(lat), [1, 3, 5])) @ (111412.84, -93.5, 0.118)

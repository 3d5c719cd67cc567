"""Lines on AgOpenGPS's map: rows of easting, northing and the heading in radians, clockwise from north."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from ...read.programs.agopengps_plane import Plane
from ...read.projection import Frame


class FieldMap:
    """The plane about one field's middle."""

    def __init__(self, frame: Frame, field: Geometry) -> None:
        self.frame = frame
        self.plane = Plane(*frame.lonlat_points(shapely.get_coordinates(field.centroid))[0].round(7))

    def points(self, shape: Geometry) -> np.ndarray:
        return self.plane.points(self.frame.lonlat_points(shapely.get_coordinates(shape)))

    def dense(self, line: Geometry, step_m: float) -> np.ndarray:
        """A line's own points, with more between them: at least nine in all."""
        step_m = min(step_m, line.length / 8)
        return self.points(shapely.remove_repeated_points(line.segmentize(step_m), min(0.002, step_m / 4)))


def with_headings(points: np.ndarray, is_ring: bool = False) -> np.ndarray:
    """A ring does not repeat its first point."""
    ahead = np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0) if is_ring else np.gradient(points, axis=0)
    return np.column_stack([points, np.arctan2(*ahead.T) % math.tau])


def to_the_right(poses: np.ndarray, metres: float) -> np.ndarray:
    headings = poses[:, 2]
    return poses + metres * np.column_stack([np.cos(headings), -np.sin(headings), np.zeros(len(poses))])


def as_written(poses: np.ndarray) -> np.ndarray:
    return np.column_stack([poses[:, :2].round(3), poses[:, 2].round(5)])


def listed(poses: np.ndarray) -> list[str]:
    """A count, and then a line for each."""
    return [str(len(poses)), *(f"{east:.3f},{north:.3f},{heading:.5f}" for east, north, heading in poses.tolist())]

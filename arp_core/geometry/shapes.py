"""Small helpers over shapely."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon


def polygons_of(area: Geometry) -> list[Polygon]:
    if isinstance(area, Polygon):
        return [] if area.is_empty else [area]
    return [polygon for part in getattr(area, "geoms", ()) for polygon in polygons_of(part)]


def rings_of(area: Geometry) -> list[np.ndarray]:
    """The closed outlines, each with the area on its left."""
    if not (polygons := polygons_of(area)):
        return []
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(polygons))]


def edges_of(area: Geometry) -> np.ndarray:
    """Rows of x0, y0, x1, y1, each with the area on its left."""
    return np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in rings_of(area))])


def swath(line: LineString, width: float) -> Geometry:
    """The ground that the implement sweeps."""
    return line.buffer(width / 2, cap_style="flat", quad_segs=8)


def diameter(shape: Geometry) -> float:
    return 2 * float(shapely.minimum_bounding_radius(shape))

"""Small helpers over shapely."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry, Polygon

SWATH_HAIR_M = 1e-4
"""Swaths grow by this much. GEOS can lose whole polygons from a union of those that abut exactly."""


def polygons_of(area: Geometry) -> list[Polygon]:
    if isinstance(area, Polygon):
        return [] if area.is_empty else [area]
    return [polygon for part in getattr(area, "geoms", ()) for polygon in polygons_of(part)]


def rings_of(area: Geometry) -> list[np.ndarray]:
    """The closed outlines, each with the area on its left."""
    rings = []
    for polygon in polygons_of(area):
        has_holes = shapely.get_num_interior_rings(polygon)
        for k, ring in enumerate(shapely.get_rings(polygon) if has_holes else [polygon]):
            points = shapely.get_coordinates(ring)
            x, y = points[:, 0] - points[0, 0], points[:, 1]
            is_anticlockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
            rings.append(points if is_anticlockwise != bool(k) else points[::-1].copy())
    return rings


def edges_of(*areas: Geometry) -> np.ndarray:
    """Rows of x0, y0, x1, y1, each with its area on its left."""
    edges = [np.concatenate([ring[:-1], ring[1:]], axis=1) for area in areas for ring in rings_of(area)]
    return np.concatenate([np.empty((0, 4)), *edges])


def probes_in(area: Polygon, step_m: float) -> np.ndarray:
    """The points of a square grid that lie in it, as complex numbers."""
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.arange(west + step_m / 2, east, step_m), np.arange(south + step_m / 2, north, step_m))
    return (x + 1j * y)[shapely.contains_xy(area, x, y)]


def roughly(area: Geometry, tolerance_m: float) -> Geometry:
    """Simplified by the quick method, unless that would lose a part or a hole."""
    rough = shapely.simplify(area, tolerance_m, preserve_topology=False)
    shapes = [[shapely.get_num_interior_rings(part) for part in polygons_of(each)] for each in (area, rough)]
    return rough if shapes[0] == shapes[1] else area.simplify(tolerance_m)


def sound(buffered: Geometry) -> Geometry:
    """Where swaths just touch, GEOS can return a speck inside another part, which breaks any later overlay."""
    if isinstance(buffered, Polygon) or buffered.is_valid:
        return buffered
    return shapely.make_valid(buffered, method="structure", keep_collapsed=False)


def diameter(shape: Geometry) -> float:
    return 2 * float(shapely.minimum_bounding_radius(shape))

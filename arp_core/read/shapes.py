"""Gets the polygons, lines or points out of whatever geometry a row holds."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon


def parts(shape: Geometry) -> list[Geometry]:
    if hasattr(shape, "geoms"):
        return [simple for part in shape.geoms for simple in parts(part)]
    return [] if shape.is_empty else [shape]


def polygons_in(shape: Geometry) -> list[Polygon]:
    return [part for part in parts(shape) if isinstance(part, Polygon)]


def lines_in(shape: Geometry) -> list[LineString]:
    return [part for part in parts(shape) if isinstance(part, LineString) and part.length > 0]


def points_in(shape: Geometry) -> list[Point]:
    return [part for part in parts(shape) if isinstance(part, Point)]


def closed_lines_in(shape: Geometry) -> list[LineString]:
    """A boundary that was driven or walked may stop just short of its start."""
    lines = lines_in(shape)
    if len(lines) > 1:
        lines = lines_in(shapely.line_merge(shapely.MultiLineString(lines)))
    return [
        line
        for line in lines
        if len(line.coords) > 3
        and np.hypot(*np.subtract(line.coords[0], line.coords[-1])[:2]) <= 0.01 * line.length
        and line.convex_hull.area > 0
    ]


def repaired(shape: Geometry) -> Geometry:
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)

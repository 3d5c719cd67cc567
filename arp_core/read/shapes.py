"""Gets the polygons, lines or points out of whatever geometry a row holds."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ..geometry.shapes import polygons_of
from ..support.errors import FieldrouteError
from . import limits

_EDGES_AT_ONCE = 20


def shape_from(geometry: Any) -> Geometry | None:
    """A GeoJSON geometry's shape, without heights, and without rings and lines that have too few points."""
    if not geometry:
        return None
    kind = geometry["type"].strip().lower()
    if kind == "geometrycollection":
        return shapely.GeometryCollection([shape_from(part) for part in geometry["geometries"]])
    given = (geometry["coordinates"] or []) if kind.startswith("multi") else [geometry["coordinates"] or []]
    with np.errstate(invalid="ignore"):
        simple, gather = _simple_shapes(kind.removeprefix("multi"), given)
    return simple[0] if len(simple) == 1 else gather(simple)


def _simple_shapes(kind: str, given: Any) -> tuple[list[Geometry], type]:
    def flat(points: Any) -> np.ndarray:
        return np.array([point[:2] for point in points], float)

    if kind == "polygon":
        ringed = [rings for rings in given if rings and len(rings[0]) > 2]
        polygons = [Polygon(flat(outer), [flat(hole) for hole in holes if len(hole) > 2]) for outer, *holes in ringed]
        return polygons, shapely.MultiPolygon
    if kind == "linestring":
        return [LineString(flat(line)) for line in given if len(line) > 1], shapely.MultiLineString
    if kind == "point":
        return [Point(flat([point])[0]) for point in given if point], shapely.MultiPoint
    raise ValueError(f"a shape of the unknown kind {kind}")


def parts(shape: Geometry) -> list[Geometry]:
    if hasattr(shape, "geoms"):
        return [simple for part in shape.geoms for simple in parts(part)]
    return [] if shape.is_empty else [shape]


def lines_in(shape: Geometry) -> list[LineString]:
    return [part for part in parts(shape) if isinstance(part, LineString) and part.length > 0]


def points_in(shape: Geometry) -> list[Point]:
    return [part for part in parts(shape) if isinstance(part, Point)]


def repaired(shape: Geometry) -> Geometry:
    if shape.is_valid:
        return shape
    _check_crossings(shape)
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _check_crossings(shape: Geometry) -> None:
    """Points in random order cross millions of times, and the repair would take gigabytes."""
    points, rings = shapely.get_coordinates(shapely.get_rings(polygons_of(shape)), return_index=True)
    edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[rings[:-1] == rings[1:]])
    tree, crossings = shapely.STRtree(edges), 0
    for start in range(0, len(edges), _EDGES_AT_ONCE):
        crossings += tree.query(edges[start : start + _EDGES_AT_ONCE], "crosses").shape[1] // 2
        if crossings > limits.MOST_CROSSINGS:
            raise FieldrouteError(
                f"The outline that starts at ({points[0, 0]:.10g}, {points[0, 1]:.10g}) crosses itself more than "
                f"{limits.MOST_CROSSINGS:,} times, the limit. Its points may be out of order: draw it again."
            )

"""Outlines as they were driven or walked: left open, overshot, or crossing themselves in the receiver's jitter."""

from __future__ import annotations

from typing import NamedTuple

import shapely
from shapely import Geometry, LineString, MultiPolygon, Polygon
from shapely.ops import substring

from ..geometry.shapes import polygons_of
from .shapes import lines_in, repaired

WIDEST_GAP = 0.2
"""Of the line's length. Three sides of a square leave a third."""
_NEARLY_CLOSED = 0.01
_END_SHARE = 0.4
_LONGEST_IN_HULLS = 2.5
"""A longer line goes to and fro: it is a day's work, not a boundary."""
_SPECK_SHARE = 1e-3


class Ring(NamedTuple):
    line: LineString
    """Its two ends are still apart by the gap."""
    gap: float
    cut: float
    """The length left off before its start and after its end."""


def rings_in(shape: Geometry) -> list[Ring]:
    """The lines of a shape that go round something. Lengths are in the shape's own units."""
    lines = lines_in(shape)
    if len(lines) > 1:
        lines = lines_in(shapely.line_merge(shapely.MultiLineString(lines)))
    return [ring for line in lines if (ring := _ring_of(line))]


def _ring_of(line: LineString) -> Ring | None:
    """Closed where its end comes nearest to its start, unless that is only across a narrow part."""
    hull = line.convex_hull
    if len(line.coords) < 4 or not hull.area > 0:
        return None
    whole = Ring(line, shapely.distance(*shapely.get_point(line, [0, -1])), 0.0)
    if not whole.gap:
        return whole
    head, tail = (substring(line, start, start + _END_SHARE, normalized=True) for start in (0, 1 - _END_SHARE))
    link = shapely.shortest_line(head, tail)
    start = head.project(shapely.get_point(link, 0))
    end = line.length - tail.length + tail.project(shapely.get_point(link, 1))
    rings = [whole]
    if link.length < whole.gap / 2 and end - start > _END_SHARE * line.length:
        lap = Ring(substring(line, start, end), link.length, line.length - (end - start))
        is_most = lap.line.convex_hull.area > 0.7 * hull.area
        rings = [lap, whole] if is_most else [whole, lap]
    return next(filter(_is_boundary, rings), None)


def _is_boundary(ring: Ring) -> bool:
    if ring.gap <= _NEARLY_CLOSED * ring.line.length and not ring.cut:
        # A day's work ends at the gate too, but it crosses itself into many strips.
        areas = shapely.area(polygons_of(repaired(Polygon(ring.line.coords))))
        if areas.max(initial=0) > areas.sum() / 2:
            return True
    around = ring.line.convex_hull.length
    length = ring.line.simplify(around / 200).length
    return bool(ring.gap <= WIDEST_GAP * length and length <= _LONGEST_IN_HULLS * around)


def mended(polygon: Polygon, largest_speck: float) -> Geometry:
    """The polygon made valid, without the specks of land and of hole that the crossings of its outline cut off."""
    if polygon.is_valid:
        return polygon
    parts = polygons_of(repaired(polygon))
    speck = min(largest_speck, _SPECK_SHARE * sum(part.area for part in parts))
    drawn = shapely.STRtree([Polygon(ring).envelope for ring in polygon.interiors])

    def is_real(hole: Polygon) -> bool:
        return bool(hole.area > speck or len(drawn.query(hole)))

    kept = [
        Polygon(part.exterior, [ring for ring in part.interiors if is_real(Polygon(ring))])
        for part in parts
        if part.area > speck
    ]
    return kept[0] if len(kept) == 1 else MultiPolygon(kept)

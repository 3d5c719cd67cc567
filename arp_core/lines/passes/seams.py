"""Parts the arms of a bent field by a seam of straight passes, so that each arm can have its own direction.

The seam runs on from an edge at the inside of the bend. It is headland: the tracks on both sides turn on it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Point, Polygon

from ...geometry.poses import wrapped
from ...geometry.shapes import edges_of, polygons_of, rings_of, roughly
from ..ground import Ground
from ..tracks.bands import LOST_GROUND_PRICE, Bands
from ..tracks.directions import TrackSet, best_sets
from ..tracks.straight import tracks_of
from .headland import Headland, without_small_obstacles

_MOST_BENDS = 2
_LEAST_BEND = math.radians(20)
_SAME_DIRECTION = math.radians(4)
_LEAST_BAY_WIDTHS = 3
_DETOUR_SHARE = 0.05
"""Of the outline's length: the drive to a seam and back, as it is worked with the other passes."""


def with_seam(ground: Ground, headland: Headland) -> Headland | None:
    """The headland with the most promising seam added, if one promises to drive less."""
    areas = polygons_of(headland.inner)
    if not areas or not headland.passes or not ground.may_add_passes:
        return None
    largest = max(areas, key=lambda area: area.area)
    area = without_small_obstacles(ground, largest)
    if not (seams := list(_seams(ground, area))):
        return None
    prices = [_price_m(ground, area, strip, seam) for strip, seam in seams]
    if min(prices) >= best_sets(ground, area, rough=True)[0].estimate_m:
        return None
    strip, seam = seams[int(np.argmin(prices))]
    passes = tuple(replace(each, band=None) for each in tracks_of(ground, seam, "headland"))
    inner = shapely.MultiPolygon([*(other for other in areas if other is not largest), *polygons_of(largest - strip)])
    detour_m = headland.detour_m + _DETOUR_SHARE * area.length
    return replace(headland, passes=headland.passes + passes, inner=inner, detour_m=detour_m)


def _price_m(ground: Ground, area: Polygon, strip: Polygon, seam: TrackSet) -> float:
    runs = seam.runs()
    price = float((runs["last_u"] - runs["first_u"] + math.pi * ground.vehicle.radius).sum())
    for part in polygons_of(area - strip):
        is_speck = part.area < ground.vehicle.width**2
        price += (
            LOST_GROUND_PRICE * part.area / ground.vehicle.width
            if is_speck
            else best_sets(ground, part, rough=True)[0].estimate_m
        )
    return price + _DETOUR_SHARE * area.length


def _seams(ground: Ground, area: Polygon) -> Iterator[tuple[Polygon, TrackSet]]:
    # An even number, so that the machine ends the seam on the side where it began.
    count = 2 * math.ceil(
        (ground.vehicle.radius + ground.vehicle.lead_m + ground.vehicle.width / 2) / ground.vehicle.width / 2
    )
    for corner, angle, side in _edges_at_bends(ground, area):
        forward, inward = np.array([math.cos(angle), math.sin(angle)]), np.array([-math.sin(angle), math.cos(angle)])
        centre = corner + inward * count * ground.vehicle.pitch / 2
        band = LineString([centre - area.length * forward, centre + area.length * forward])
        band = band.buffer(count * ground.vehicle.pitch / 2, cap_style="flat")
        beyond = Point(centre + side * ground.vehicle.width * forward)
        for part in polygons_of(area & band):
            if part.contains(beyond):
                offset = float(corner @ inward) + ground.vehicle.pitch / 2
                # Grown along its edges, the cut leaves no hairline of ground behind.
                yield (
                    part.buffer(1e-3, join_style="mitre"),
                    TrackSet(Bands(edges_of(part), part.area, ground), angle, offset),
                )


def _edges_at_bends(ground: Ground, area: Polygon) -> Iterator[tuple[np.ndarray, float, int]]:
    """The inner corners of the deepest bays; each edge's direction; and 1 if it arrives there or -1 if it leaves."""
    corners = rings_of(Polygon(area.exterior).simplify(ground.vehicle.width))[0][:-1]
    leaving = np.arctan2(*(np.roll(corners, -1, axis=0) - corners).T[::-1])
    arriving = np.roll(leaving, 1)
    depths = shapely.distance(shapely.points(corners), area.convex_hull.exterior)
    depths[wrapped(leaving - arriving) > -_LEAST_BEND] = 0
    for k in np.argsort(-depths, kind="stable")[:_MOST_BENDS]:
        if depths[k] > _LEAST_BAY_WIDTHS * ground.vehicle.width:
            yield *_on_straight_edge(ground, area, corners[k], arriving[k]), 1
            yield *_on_straight_edge(ground, area, corners[k], leaving[k]), -1


def _on_straight_edge(ground: Ground, area: Polygon, corner: np.ndarray, angle: float) -> tuple[np.ndarray, float]:
    """Rounded corners skew a simplified edge, so corner and angle come from the true edge if it is straight."""
    edges = edges_of(roughly(area, ground.vehicle.width / 200))
    steps = edges[:, 2:] - edges[:, :2]
    lengths, angles = np.hypot(*steps.T), np.arctan2(steps[:, 1], steps[:, 0])
    lefts = np.column_stack([-np.sin(angles), np.cos(angles)])
    aside = ((corner - edges[:, :2]) * lefts).sum(axis=1)
    lengths[(np.abs(aside) > ground.vehicle.width) | (np.abs(wrapped(angles - angle)) > _SAME_DIRECTION)] = 0
    k = lengths.argmax()
    if lengths[k] < _LEAST_BAY_WIDTHS * 2 * ground.vehicle.width:
        return corner, float(angle)
    return corner - aside[k] * lefts[k], float(angles[k])

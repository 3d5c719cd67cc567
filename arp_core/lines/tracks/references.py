"""The curve that an area's tracks are best laid parallel to: a stretch of the boundary, all of it, or a contour."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import shapely
from shapely import LineString, Polygon

from ...geometry.curves import beside, circle_along, evenly, is_closed, smoothed
from ...geometry.poses import along, runs_of
from ...geometry.shapes import rings_of
from ...geometry.slopes import grid_of
from ...model import GuidanceLine, Terrain
from ...vehicle import Vehicle
from ..ground import Ground, straight_line
from .curve_price import CurvePrice
from .offsets import Offsets, step_for

Guide: TypeAlias = LineString | Offsets
"""What tracks run parallel to. A `LineString` is straight, and has a track on it."""

_CIRCLE_M = 0.05
_ROUND_WIDTHS = 0.35
_CORNER = math.radians(25)
_MOST_CORNERS = 10
_MOST_SIDES = 3
_MOST_BEND = math.radians(170)
_SHORTEST_SHARE = 0.12
_MOST_STRETCHES = 10
_SMOOTHING_BENDS = (0.5, 3.0)
_FLUSH_PERCENTILE = 20
_LEVELS = 16
_CONTOUR_SMOOTHINGS = (0.02, 0.06)
"""As shares of the area's size."""
_REFINED = 3
_HANDLES = 9
_NUDGES = (0.08, 0.05, 0.03, 0.02, 0.01)


def along_given(ground: Ground, given: GuidanceLine) -> Guide:
    vehicle, points = ground.vehicle, shapely.get_coordinates(shapely.remove_repeated_points(given.line))
    if (line := straight_line(given, vehicle.implement_width)) is not None:
        return line
    circle = circle_along(points)
    if is_closed(points) and circle.misses_m(points).max() < _CIRCLE_M * vehicle.scale + circle.radius / 1000:
        # Its corners lie on the circle, and its sides within it.
        radius = float(np.hypot(*(points - circle[:2]).T).mean())
        left_m = -given.offset_m if shapely.is_ccw(given.line) else given.offset_m
        return Offsets(vehicle, circle._replace(radius=radius).poses(360), ground.field.shape, left_m)
    step_m = step_for(vehicle, given.line.length)
    return Offsets(vehicle, smoothed(points, step_m, 1.5 * step_m), ground.field.shape, -given.offset_m)


def along_outline(ground: Ground, area: Polygon) -> Guide:
    """Circles in a field that is round, and else the boundary's own shape."""
    vehicle, outline = ground.vehicle, rings_of(ground.field.shape)[0]
    circle, edge = circle_along(outline), evenly(rings_of(area)[0], vehicle.width)
    if np.percentile(circle.misses_m(evenly(outline, vehicle.width)), 95) < _ROUND_WIDTHS * vehicle.width:
        radius = float(np.percentile(np.hypot(*(edge - circle[:2]).T), 100 - _FLUSH_PERCENTILE))
        return Offsets(vehicle, circle._replace(radius=radius).poses(360), ground.field.shape, vehicle.width / 2)
    step_m = step_for(vehicle, ground.field.shape.exterior.length)
    return flush_with(ground, area, smoothed(outline, step_m, max(vehicle.bend_m / 2, 2 * step_m)))


def along_a_side(ground: Ground, area: Polygon) -> tuple[float, np.ndarray]:
    """The price of the best stretch of the boundary, and its poses."""
    price, vehicle = CurvePrice(ground, area), ground.vehicle
    curves = [
        smoothed(stretch, step_for(vehicle, along(stretch)[-1]), bends * vehicle.bend_m)
        for stretch in _stretches(vehicle, rings_of(ground.field.shape)[0])
        for bends in _SMOOTHING_BENDS
    ]
    return min(((price.of(curve), curve) for curve in curves), key=lambda pair: pair[0])


def flush_with(ground: Ground, area: Polygon, curve: np.ndarray) -> Guide:
    """The first track's swath starts where the headland ends."""
    away_m = shapely.distance(area, shapely.points(evenly(curve, ground.vehicle.width)))
    left_m = float(np.percentile(away_m, _FLUSH_PERCENTILE)) + ground.vehicle.width / 2
    line = straight_line(GuidanceLine("", LineString(curve[:, :2]), -left_m), ground.vehicle.width)
    return Offsets(ground.vehicle, curve, ground.field.shape, left_m) if line is None else line


def _stretches(vehicle: Vehicle, ring: np.ndarray) -> list[np.ndarray]:
    """The longest that run from corner to corner over a few sides. A round outline is given four corners."""
    poses = smoothed(ring, step_for(vehicle, along(ring)[-1]) * 2, vehicle.bend_m)[:-1]
    count, step_m = len(poses), along(ring)[-1] / len(poses)
    reach = max(min(round(2 * vehicle.bend_m / step_m), count // 16), 1)
    bends = np.abs(np.angle(np.exp(1j * (np.roll(poses[:, 2], -reach) - np.roll(poses[:, 2], reach)))))
    peaks = [int(first + bends[first:stop].argmax()) for first, stop in runs_of(bends > _CORNER)]
    corners = sorted(sorted(peaks, key=lambda k: -bends[k])[:_MOST_CORNERS])
    if len(corners) < 2:
        corners = [(sum(corners) + k * count // 4) % count for k in range(4)]
    even, found = evenly(ring, math.inf, count)[:-1], []
    for k, first in enumerate(corners):
        for sides in range(1, min(_MOST_SIDES, len(corners) - 1) + 1):
            own = (first + np.arange(reach, (corners[(k + sides) % len(corners)] - first) % count - reach)) % count
            if len(own) > 3:
                is_fit = np.ptp(np.unwrap(poses[own, 2])) < _MOST_BEND and len(own) > _SHORTEST_SHARE * count
                found.append((is_fit, len(own) / sides, even[own]))
    found.sort(key=lambda each: each[:2], reverse=True)
    best = [stretch for is_fit, _, stretch in found[:_MOST_STRETCHES] if is_fit == found[0][0]]
    return best or [even[: count // 4 + 1]]


def across_the_slope(ground: Ground, area: Polygon, terrain: Terrain, straight: LineString) -> Guide | None:
    """The best contours are bent further for as long as that pays. None if a straight line does as well."""
    price, size_m = CurvePrice(ground, area, counts_climbs=True), math.sqrt(area.area)
    seeds = [
        smoothed(line, size_m / 50, share * size_m)
        for line in _contours(terrain, area, size_m)
        for share in _CONTOUR_SMOOTHINGS
    ]
    middle = complex(*area.centroid.coords[0])
    for way in np.exp(1j * np.radians(np.arange(0, 180, 10))) * size_m / 2:
        seeds.append(smoothed(np.array([[end.real, end.imag] for end in (middle - way, middle + way)]), size_m / 50, 0))
    bent = (_refined(price, seed, size_m) for seed in sorted(seeds, key=price.of)[:_REFINED])
    price_m, curve = min(bent, key=lambda pair: pair[0])
    if price_m >= price.of(shapely.get_coordinates(straight)):
        return None
    step_m = step_for(ground.vehicle, along(curve)[-1])
    return Offsets(ground.vehicle, smoothed(curve, step_m, max(size_m / 50, ground.vehicle.bend_m)), ground.field.shape)


def _contours(terrain: Terrain, area: Polygon, size_m: float) -> Iterator[np.ndarray]:
    from contourpy import contour_generator

    x, y = grid_of(terrain)
    heights = np.ma.masked_where(~shapely.contains_xy(area.convex_hull, x, y), np.ma.masked_invalid(terrain.heights))
    if heights.count():
        generator = contour_generator(x, y, heights, line_type="Separate")
        for level in np.quantile(heights.compressed(), (np.arange(_LEVELS) + 0.5) / _LEVELS):
            lines = sorted(map(np.asarray, generator.lines(level)), key=lambda line: -along(line)[-1])
            yield from (line for line in lines[:2] if along(line)[-1] > size_m / 3)


def _refined(price: CurvePrice, curve: np.ndarray, size_m: float) -> tuple[float, np.ndarray]:
    """By pushing one part of it after another sideways, less and less far."""
    least = price.of(curve)
    for nudge in _NUDGES:
        for handle in np.linspace(0, 1, _HANDLES):
            for side in (1, -1):
                apart = np.linspace(0, 1, len(curve)) - handle
                apart = (apart + 0.5) % 1 - 0.5 if is_closed(curve) else apart
                pushed = beside(curve, side * nudge * size_m * np.exp(-((apart * _HANDLES) ** 2) / 2))
                if (own := price.of(pushed)) < least:
                    least, curve = own, smoothed(pushed, size_m / 50, 0)
                    break
    return least, curve

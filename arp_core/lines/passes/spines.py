"""Works a long, thin, bent leftover by one pass down its middle, where straight tracks would chop it up."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Polygon

from ...geometry.poses import along
from ...geometry.samples import samples_along
from ...geometry.shapes import polygons_of
from ...model import Track
from ..ground import Ground
from ..tracks.bands import LOST_GROUND_PRICE
from ..tracks.directions import best_sets
from .follow import follow
from .headland import Headland

_THICKEST_WIDTHS = 1.2
_SHORTEST_RADII = 6
_OUTLINE_POINTS = 128
_WAY_BACK = 0.7
"""Of its length: the idle driving that a lone pass takes, since it ends far from where it began."""


def with_spines(ground: Ground, headland: Headland) -> Headland:
    if not headland.passes or not ground.may_add_passes:
        return headland
    passes, areas = list(headland.passes), []
    for area in polygons_of(headland.inner):
        length_m = area.length / 2
        is_thin = (
            length_m > _SHORTEST_RADII * ground.vehicle.bend_m
            and area.area < _THICKEST_WIDTHS * ground.vehicle.width * length_m
        )
        found = _spine_that_pays(ground, area) if is_thin else None
        if found:
            passes.append(found[0])
        areas += found[1] if found else [area]
    back_m = _WAY_BACK * sum(each.line.length for each in passes[len(headland.passes) :])
    return replace(
        headland, passes=tuple(passes), inner=shapely.MultiPolygon(areas), detour_m=headland.detour_m + back_m
    )


def _spine_that_pays(ground: Ground, area: Polygon) -> tuple[Track, list[Polygon]] | None:
    """The pass, and what it leaves."""
    tracks = best_sets(ground, area, rough=True)[0]
    if len(tracks.runs()) == 1 and tracks.work_m < 0.6 * area.length:
        return None
    middle = LineString(_middle_of(area)).simplify(ground.vehicle.width / 20)
    if middle.length < ground.vehicle.bend_m:
        return None
    samples = samples_along(shapely.get_coordinates(middle), ground.vehicle.bend_m / 4)
    breaks = np.full(len(samples), ground.vehicle.bend_m * ground.vehicle.width)
    poses = max(follow(ground, samples, breaks), key=lambda part: along(part)[-1])
    if len(poses) < 2 or not shapely.contains_xy(ground.drivable, *poses[0, :2]):
        return None
    spine = ground.track("headland", ground.run_on(poses, ground.vehicle.width))
    left = area - ground.vehicle.swath([spine])
    price_m = spine.line.length + LOST_GROUND_PRICE * left.area / ground.vehicle.width
    price_m += ground.vehicle.idle_price * (2 * math.pi * ground.vehicle.radius + _WAY_BACK * spine.line.length)
    return (spine, polygons_of(left)) if price_m < tracks.estimate_m else None


def _middle_of(area: Polygon) -> np.ndarray:
    """A thin shape's two tips are where its outline can be folded so that the halves lie closest."""
    shares = np.arange(_OUTLINE_POINTS) / _OUTLINE_POINTS
    points = shapely.get_coordinates(shapely.line_interpolate_point(area.exterior, shares, normalized=True))
    if area.interiors:
        one_side, other_side = points, max(area.interiors, key=lambda ring: ring.length)
    else:
        tips, steps = np.arange(_OUTLINE_POINTS // 2)[:, None], np.arange(_OUTLINE_POINTS // 2 + 1)
        tip = np.linalg.norm(points[tips + steps] - points[tips - steps], axis=2).sum(axis=1).argmin()
        one_side, other_side = points[tip + steps], LineString(points[tip - steps])
    facing = shapely.get_coordinates(shapely.shortest_line(shapely.points(one_side), other_side))[1::2]
    middle = (one_side + facing) / 2
    # Across a blunt tip the midpoints run sideways, so they are left out.
    blunt = min(math.ceil(2 * area.area / area.length / (area.length / _OUTLINE_POINTS)), _OUTLINE_POINTS // 8)
    return middle[blunt:-blunt]

"""The headlands that are worth trying for a field, from shallow to deep."""

from __future__ import annotations

import math
from collections.abc import Iterator

import shapely
from shapely import Geometry, Polygon

from ..geometry.shapes import diameter, polygons_of, swath
from .parts import Ground, Headland, Line
from .passes import round_of_passes

_LEAST_NEW_GROUND = 0.55
"""An inner pass must newly work this share of its swath, or tracks do the job better."""

_EXTRA_ROUNDS_TO_FINISH = 2


def deepest_m(ground: Ground) -> float:
    if asked := ground.options.headland_passes:
        return asked * ground.width
    return ground.clearance + 3 * ground.options.radius + ground.width


def _pass_counts(ground: Ground) -> range:
    if asked := ground.options.headland_passes:
        return range(asked, asked + 1)
    width, radius = ground.width, ground.options.radius
    side = min(ground.clearance, width / 2)
    square_turn = side + radius - (width / 2 if ground.options.reverse else 0)
    any_turn = side + 2 * radius + width / 2
    fewest = max(math.ceil(square_turn / width - 1e-6), 1)
    most = min(math.ceil(any_turn / width - 1e-6) + ground.works_headland, int((side + 3 * radius + width) / width))
    return range(fewest, max(most, fewest) + 1)


def headlands(ground: Ground) -> Iterator[Headland]:
    counts = _pass_counts(ground)
    rim_m = max(ground.clearance - ground.width / 2, 0.0)
    unworked: Geometry = ground.field.shape.buffer(-rim_m) if rim_m else ground.field.shape
    lost_m2 = 0.0
    passes: list[Line] = []
    for count in range(1, counts[-1] + _EXTRA_ROUNDS_TO_FINISH + 1):
        if count > counts[-1] and not _nearly_finished(ground, unworked, counts[-1] + _EXTRA_ROUNDS_TO_FINISH - count):
            break
        before = len(passes)
        for line in round_of_passes(ground, unworked, passes):
            left = unworked - swath(line.shape, ground.width)
            if not before or unworked.area - left.area > _LEAST_NEW_GROUND * line.length_m * ground.width:
                passes.append(line)
                unworked = _without_specks(ground, left)
                lost_m2 += left.area - unworked.area
        if count > counts[0] and len(passes) == before:
            break
        if count >= counts[0]:
            depth_m = min(rim_m + count * ground.width, deepest_m(ground))
            if ground.works_headland:
                yield Headland(depth_m, tuple(passes), unworked, lost_m2)
            else:
                yield Headland(depth_m, tuple(passes), inside_headland(ground, depth_m))


def _nearly_finished(ground: Ground, unworked: Geometry, rounds_after_next: int) -> bool:
    """Whether a few more passes would work a narrow field without any tracks."""
    if ground.options.headland_passes or not ground.may_add_passes:
        return False
    return bool(unworked.buffer(-(rounds_after_next + 1.5) * ground.width, quad_segs=2).is_empty)


def _without_specks(ground: Ground, area: Geometry) -> Geometry:
    return shapely.MultiPolygon([part for part in polygons_of(area) if part.area > ground.width**2 / 4])


def without_small_obstacles(ground: Ground, shape: Polygon) -> Polygon:
    return Polygon(shape.exterior, [ring for ring in shape.interiors if diameter(ring) > ground.small_obstacle_m])


def inside_headland(ground: Ground, depth_m: float) -> Geometry:
    return without_small_obstacles(ground, ground.field.shape).buffer(-depth_m) & ground.field.shape

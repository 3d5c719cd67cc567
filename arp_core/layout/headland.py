"""The headlands that are worth trying for a field, from shallow to deep."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import shapely
from shapely import Geometry, Polygon

from ..geometry.shapes import diameter, polygons_of
from ..model import Track
from ..support.progress import Advance
from .ground import Ground
from .passes import round_of_passes

_LEAST_NEW_GROUND = 0.55
"""An inner pass must newly work this share of its swath, or tracks do the job better."""

_EXTRA_ROUNDS_TO_FINISH = 2


@dataclass(frozen=True, eq=False)
class Headland:
    depth_m: float
    passes: tuple[Track, ...]
    inner: Geometry
    """The ground that is left for tracks."""
    lost_m2: float = 0.0
    """The specks between the passes, too small for a track."""
    detour_m: float = 0.0
    """A guess at the idle driving to passes that lie away from the edge."""


def deepest_m(ground: Ground) -> float:
    if asked := ground.options.headland_passes:
        return asked * ground.vehicle.width
    return ground.vehicle.clearance + 3 * ground.vehicle.stated_radius + ground.vehicle.width


def pass_counts(ground: Ground) -> range:
    if asked := ground.options.headland_passes:
        return range(asked, asked + 1)
    width, radius = ground.vehicle.width, ground.vehicle.stated_radius
    side = min(ground.vehicle.clearance, width / 2)
    square_turn = side + radius - (width / 2 if ground.vehicle.may_reverse else 0)
    any_turn = side + 2 * radius + width / 2
    fewest = max(math.ceil(square_turn / width - 1e-6), 1)
    most = min(math.ceil(any_turn / width - 1e-6) + ground.works_headland, int((side + 3 * radius + width) / width))
    return range(fewest, max(most, fewest) + 1)


def likeliest_count(ground: Ground) -> int:
    """The most passes that a half circle and the clearance still span. One that is not worked should be shallow."""
    vehicle, counts = ground.vehicle, pass_counts(ground)
    if vehicle.may_reverse or not ground.works_headland:
        return counts[0]
    return min(max(int((vehicle.width / 2 + 2 * vehicle.stated_radius) / vehicle.width), counts[0]), counts[-1])


def headlands(ground: Ground, advance: Advance) -> Iterator[Headland]:
    counts = pass_counts(ground)
    rim_m = max(ground.vehicle.clearance - ground.vehicle.width / 2, 0.0)
    unworked: Geometry = ground.field.shape.buffer(-rim_m) if rim_m else ground.field.shape
    lost_m2 = 0.0
    passes: list[Track] = []
    for count in range(1, counts[-1] + _EXTRA_ROUNDS_TO_FINISH + 1):
        if count > counts[-1] and not _nearly_finished(ground, unworked, counts[-1] + _EXTRA_ROUNDS_TO_FINISH - count):
            break
        before = len(passes)
        advance(1 / (counts[-1] + _EXTRA_ROUNDS_TO_FINISH))
        for each in round_of_passes(ground, unworked, passes):
            left = unworked - ground.vehicle.swath([each], roughly=True)
            if not before or unworked.area - left.area > _LEAST_NEW_GROUND * each.line.length * ground.vehicle.width:
                passes.append(each)
                unworked = _without_specks(ground, left)
                lost_m2 += left.area - unworked.area
        if count > counts[0] and len(passes) == before:
            break
        if count >= counts[0]:
            depth_m = min(rim_m + count * ground.vehicle.width, deepest_m(ground))
            if ground.works_headland:
                yield Headland(depth_m, tuple(passes), unworked, lost_m2)
            else:
                yield Headland(depth_m, tuple(passes), inside_headland(ground, depth_m))


def _nearly_finished(ground: Ground, unworked: Geometry, rounds_after_next: int) -> bool:
    """Whether a few more passes would work a narrow field without any tracks."""
    if ground.options.headland_passes or not ground.may_add_passes:
        return False
    return bool(unworked.buffer(-(rounds_after_next + 1.5) * ground.vehicle.width, quad_segs=2).is_empty)


def _without_specks(ground: Ground, area: Geometry) -> Geometry:
    return shapely.MultiPolygon([part for part in polygons_of(area) if part.area > ground.vehicle.width**2 / 4])


def without_small_obstacles(ground: Ground, shape: Polygon) -> Polygon:
    return Polygon(shape.exterior, [ring for ring in shape.interiors if diameter(ring) > ground.small_obstacle_m])


def inside_headland(ground: Ground, depth_m: float) -> Geometry:
    return without_small_obstacles(ground, ground.field.shape).buffer(-depth_m) & ground.field.shape

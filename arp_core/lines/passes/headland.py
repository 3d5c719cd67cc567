"""The headlands that are worth trying for a field, from shallow to deep."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ...geometry.poses import wrapped
from ...geometry.shapes import diameter, polygons_of
from ...model import Track
from ...support.progress import Advance
from ..ground import Ground
from .rounds import round_of_passes

_LEAST_NEW_GROUND = 0.55
"""An inner pass must newly work this share of its swath, or tracks do the job better."""

_EXTRA_ROUNDS_TO_FINISH = 2
_MARGIN_PROBES = 50
_MADE_UP_BY_THE_NEXT = 0.5
"""Of what an implement misses in a pass's bends. The pass inside it swings out too, but bends in other places."""


@dataclass(frozen=True, eq=False)
class Headland:
    depth_m: float
    passes: tuple[Track, ...]
    inner: Geometry
    """The ground that is left for tracks."""
    lost_m2: float = 0.0
    """What is left between the passes: specks too small for a track, and slivers in the bends."""
    detour_m: float = 0.0
    """A guess at the idle driving to passes that lie away from the edge."""
    around: tuple[Track, ...] = ()
    """Lines along the far edge of the strip outside or of a grass margin, which are not worked."""
    rings: tuple[Track, ...] = ()
    verge_m2: float = 0.0
    """What is left outside the passes, where they keep to a sprayer's wheel lines."""

    @property
    def lanes(self) -> tuple[Track, ...]:
        return self.passes + self.rings + self.around


def deepest_m(ground: Ground) -> float:
    options = ground.options
    if options.headland_passes is not None:
        return options.headland_passes * options.width
    manoeuvre_m = 3 * options.radius + options.implement_reach_m + options.steering_distance
    return options.clearance_m + manoeuvre_m + options.width


def _beyond_the_turn_m(ground: Ground) -> float:
    """What a turn needs of the headland besides its arcs and its clearance, less what the strip outside gives."""
    return ground.vehicle.lead_m + ground.vehicle.swing_m - ground.options.turn_outside


def depth_to_start_m(ground: Ground) -> float:
    """With less it cannot turn round off the crop, and the last pass may leave it facing away from the tracks."""
    vehicle = ground.vehicle
    is_bound = ground.options.spares_headland and not vehicle.may_reverse
    return (vehicle.clearance + 2 * vehicle.stated_radius - ground.options.turn_outside) * is_bound


def pass_counts(ground: Ground) -> range:
    if (asked := ground.options.headland_passes) is not None:
        return range(asked, asked + 1)
    vehicle, strip_m = ground.vehicle, ground.options.turn_outside
    width, radius = vehicle.width, vehicle.radius if vehicle.stated_radius else 0.0
    side = min(vehicle.clearance, width / 2)
    square_turn = side + radius + _beyond_the_turn_m(ground) - (width / 2 if vehicle.may_reverse else 0)
    # The strip may be taken up by neighbours, so it does not lower the most.
    any_turn = side + 2 * radius + width / 2 + _beyond_the_turn_m(ground) + strip_m
    allowed = int((deepest_m(ground) - vehicle.clearance + side) / width)
    fewest = max(min(math.ceil(square_turn / width - 1e-6), allowed), int(strip_m <= vehicle.clearance))
    fewest = max(fewest, ground.tramline_round or 0)
    return range(fewest, max(min(math.ceil(any_turn / width - 1e-6) + ground.works_headland, allowed), fewest) + 1)


def likeliest_count(ground: Ground) -> int:
    """The most passes that a half circle and the clearance still span. One that is not worked should be shallow."""
    vehicle, counts = ground.vehicle, pass_counts(ground)
    if vehicle.may_reverse or not ground.works_headland:
        return counts[0]
    span_m = vehicle.width / 2 + 2 * vehicle.stated_radius + _beyond_the_turn_m(ground)
    to_start = math.ceil(
        (depth_to_start_m(ground) - max(vehicle.clearance - vehicle.width / 2, 0)) / vehicle.width - 1e-6
    )
    return min(max(int(span_m / vehicle.width), to_start, counts[0]), counts[-1])


def headlands(ground: Ground, advance: Advance) -> Iterator[Headland]:
    counts = pass_counts(ground)
    has_verge = ground.has_strip or ground.arable is not None
    around = tuple(round_of_passes(ground, ground.room.buffer(ground.vehicle.width), ())) if has_verge else ()
    if not counts[0]:
        yield Headland(0.0, (), ground.field.shape, around=around)
    ground = ground.without_strip
    margin_m = 0.0 if ground.arable is None else _margin_m(ground.field.shape, ground.arable)
    rim_m = max(ground.vehicle.clearance - ground.vehicle.width / 2, 0.0)
    unworked: Geometry = ground.field.shape.buffer(-rim_m) if rim_m else ground.field.shape
    unworked = unworked if ground.arable is None else unworked & ground.arable
    # Where a sprayer is an even number of widths wide, only a second pass of half the width puts one on its centre.
    half_m = ground.vehicle.width / 2 * bool(ground.tramline_round and ground.options.tracks_a_tramline % 2 == 0)
    lost_m2 = verge_m2 = 0.0
    passes: list[Track] = []
    for count in range(1, counts[-1] + _EXTRA_ROUNDS_TO_FINISH + 1):
        if count > counts[-1] and not _nearly_finished(ground, unworked, counts[-1] + _EXTRA_ROUNDS_TO_FINISH - count):
            break
        before = len(passes)
        advance(1 / (counts[-1] + _EXTRA_ROUNDS_TO_FINISH))
        for each in round_of_passes(
            ground.under_the_boom if count == ground.tramline_round else ground, unworked, passes
        ):
            left = unworked - ground.vehicle.swath([each], roughly=True)
            if not before or unworked.area - left.area > _LEAST_NEW_GROUND * each.line.length * ground.vehicle.width:
                passes.append(replace(each, band=count))
                unworked = _without_specks(ground, left)
                lost_m2 += left.area - unworked.area + _missed_in_bends_m2(ground, each)
        if count == 1 and passes and ground.wheel_line is not None:
            inside = unworked & shapely.union_all([each.line.convex_hull for each in passes])
            unworked, verge_m2 = inside, unworked.area - inside.area
        if count == 1 and half_m:
            unworked = unworked.buffer(half_m, quad_segs=4) & ground.field.shape
        if count > counts[0] and len(passes) == before:
            break
        if count >= counts[0]:
            depth_m = min(margin_m + rim_m + count * ground.vehicle.width - half_m * (count > 1), deepest_m(ground))
            if ground.works_headland:
                yield Headland(depth_m, tuple(passes), unworked, lost_m2, around=around, verge_m2=verge_m2)
            else:
                yield Headland(depth_m, tuple(passes), inside_headland(ground, depth_m), around=around)


def _missed_in_bends_m2(ground: Ground, line: Track) -> float:
    """What a mounted implement misses of the axle's swath. It swings out by the same area at any radius."""
    vehicle = ground.vehicle
    turned = float(np.abs(wrapped(np.diff(vehicle.poses_of(line)[:, 2]))).sum())
    return (1 - _MADE_UP_BY_THE_NEXT) * turned * vehicle.body.offset_m**2 / 2


def _margin_m(field: Polygon, arable: Geometry) -> float:
    """How wide the passable ground along the edge mostly is."""
    probes = shapely.line_interpolate_point(field.exterior, np.linspace(0, 1, _MARGIN_PROBES), normalized=True)
    return 0.0 if arable.is_empty else float(np.median(shapely.distance(arable, probes)))


def _nearly_finished(ground: Ground, unworked: Geometry, rounds_after_next: int) -> bool:
    """Whether a few more passes would work a narrow field without any tracks."""
    if ground.options.headland_passes is not None or not ground.may_add_passes:
        return False
    return bool(unworked.buffer(-(rounds_after_next + 1.5) * ground.vehicle.width, quad_segs=2).is_empty)


def _without_specks(ground: Ground, area: Geometry) -> Geometry:
    return shapely.MultiPolygon([part for part in polygons_of(area) if part.area > ground.vehicle.width**2 / 4])


def without_small_obstacles(ground: Ground, shape: Polygon) -> Polygon:
    return Polygon(shape.exterior, [ring for ring in shape.interiors if diameter(ring) > ground.small_obstacle_m])


def inside_headland(ground: Ground, depth_m: float) -> Geometry:
    return without_small_obstacles(ground, ground.field.shape).buffer(-depth_m) & ground.field.shape

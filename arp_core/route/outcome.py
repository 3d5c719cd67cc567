"""What became of each field, and the plan's totals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import shapely
from shapely import Geometry, Polygon

from ..geometry.shapes import polygons_of, swath
from ..layout.headland import inside_headland
from ..layout.parts import Ground
from ..model import WORK_KINDS, FieldOutcome, Segment, Totals, Tour, Track, Unworked

_SMALLEST_PATCH_M2 = 1.0
_SLIVER_M = 0.05
_WORTH_A_WARNING = 0.15


def why_no_work(ground: Ground, has_layout: bool, has_gate: bool, has_given_entrance: bool) -> str:
    if ground.drivable.is_empty:
        return f"too narrow for the machine to keep {ground.clearance:g} m from its edges"
    if not has_layout:
        return "too small for the machine" if ground.works_headland else "nothing lies inside its headland"
    if has_gate:
        asked = ground.options.headland_passes
        return "no room to turn in it" + (f" with {asked} headland passes; ask for more" if asked else "")
    if has_given_entrance:
        return "the machine cannot get from the depot through its given entrances; move one or add another"
    return "no way in from the depot, by road or through a neighbour; give it an entrance that the machine can reach"


def outcome_of(
    ground: Ground, depth_m: float, tracks: Sequence[Track], reason: str
) -> tuple[FieldOutcome, float, float]:
    """And the square metres that should be worked, and those of them that are not."""
    field = ground.field
    inner = inside_headland(ground, depth_m)
    target = field.shape if ground.works_headland else inner
    if reason:
        return FieldOutcome(field, reason, 0.0, Polygon(), (Unworked(field.shape, reason),)), target.area, target.area
    left = target - shapely.union_all([swath(track.line, ground.width) for track in tracks])
    least_m2, sliver_m = _SMALLEST_PATCH_M2 * ground.options.scale**2, _SLIVER_M * ground.options.scale
    patches = [patch for patch in polygons_of(left) if patch.area > max(least_m2, sliver_m * patch.length / 2)]
    unworked = tuple(Unworked(patch, _why_unworked(ground, patch)) for patch in patches)
    headland: Geometry = shapely.MultiPolygon(polygons_of(field.shape - inner))
    return FieldOutcome(field, "", depth_m, headland, unworked), target.area, left.area


def shortfall_of(outcome: FieldOutcome, target_m2: float, left_m2: float) -> str:
    """What to tell the user about a planned field of which much is left; or nothing."""
    if not outcome.unworked or left_m2 < _WORTH_A_WARNING * target_m2:
        return ""
    largest = max(outcome.unworked, key=lambda patch: patch.shape.area)
    return f"{left_m2 / target_m2:.0%} is left unworked, and the largest patch is {largest.reason}"


def _why_unworked(ground: Ground, patch: Polygon) -> str:
    shape = ground.field.shape
    is_wide = not patch.buffer(-ground.width).is_empty
    if is_wide and ground.options.headland_passes and patch.intersects(shape.buffer(-2 * ground.width)):
        return "ground whose tracks have no room to turn; ask for more headland passes"
    if not is_wide and any(ring.dwithin(patch, ground.width / 2) for ring in shape.interiors):
        return "ground too near an obstacle to steer to"
    if shape.exterior.dwithin(patch, _SLIVER_M * ground.options.scale):
        return "a corner or edge that the machine cannot steer into"
    if patch.buffer(-ground.width / 2).is_empty:
        return "a gap between passes, too small for one of its own"
    return "ground with no room to turn, or no way to it"


def tours_of(route: Sequence[Segment]) -> tuple[Tour, ...]:
    tours = []
    for (number, machine), group in groupby(route, lambda segment: (segment.tour, segment.machine)):
        metres = [(segment.kind in WORK_KINDS, segment.line.length) for segment in group]
        tours.append(
            Tour(number, machine, sum(m for works, m in metres if works), sum(m for works, m in metres if not works))
        )
    return tuple(tours)


def totals_of(
    outcomes: Sequence[tuple[FieldOutcome, float, float]],
    tracks: Sequence[Track],
    route: Sequence[Segment],
    conventional_m: float,
) -> Totals:
    target_m2, left_m2 = sum(target for _, target, _ in outcomes), sum(left for _, _, left in outcomes)
    working_m = sum((track.line.length for track in tracks), 0.0)
    idle_m = sum((segment.line.length for segment in route if segment.kind not in WORK_KINDS), 0.0)
    return Totals(
        fields=len(outcomes),
        skipped=sum(bool(outcome.reason) for outcome, _, _ in outcomes),
        tracks=len(tracks),
        tours=len({segment.tour for segment in route}),
        area_ha=sum(outcome.field.shape.area for outcome, _, _ in outcomes) / 1e4,
        coverage=1 - left_m2 / target_m2 if target_m2 else 0.0,
        working_m=working_m,
        non_working_m=idle_m,
        total_m=working_m + idle_m,
        conventional_non_working_m=conventional_m,
        saving=1 - idle_m / conventional_m if conventional_m else 0.0,
        duration_s=max((segment.end_s for segment in route), default=0.0),
    )

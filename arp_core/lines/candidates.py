"""The few layouts within a headland that look cheapest, to be tried."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from ..geometry.shapes import polygons_of
from ..model import Track
from .ground import Ground
from .passes.headland import Headland, depth_to_start_m, without_small_obstacles
from .patterns import Pattern
from .tracks.bands import LOST_GROUND_PRICE
from .tracks.curved import CurveSet, curve_set
from .tracks.directions import TrackSet, best_sets
from .tracks.offsets import Offsets
from .tracks.straight import tracks_of

_DIRECTIONS = 2
_DETOUR_RADII = 8
"""The idle driving that a patch of ground apart from the others takes."""
_NO_ROOM_TO_START = 0.8
"""In tracks: the idle driving that it is likely to cost."""
_UNWORKED_HEADLAND_PRICE = 3.0
"""A headland that the plan does not work is not free: someone has to, so a shallow one is better."""


@dataclass(frozen=True, eq=False)
class Candidate:
    ground: Ground
    headland: Headland
    sets: tuple[TrackSet | CurveSet, ...]
    """The largest first."""
    work_m: float
    """The passes and tracks, with the price of any ground that they leave."""

    @property
    def turns_m(self) -> float:
        """A quick guess at the idle driving between the tracks."""
        return sum(track_set.turns_m for track_set in self.sets)

    @cached_property
    def by_set(self) -> list[list[Track]]:
        """With the rings."""
        return [
            tracks_of(self.ground, each) if isinstance(each, TrackSet) else each.rings + each.tracks
            for each in self.sets
        ]

    @cached_property
    def tracks(self) -> list[Track]:
        return [each for own in self.by_set for each in own if not each.is_pass]


def areas_within(ground: Ground, headland: Headland) -> list[Polygon]:
    """The largest first."""
    inner = headland.inner - ground.meadows if ground.meadows.area else headland.inner
    return sorted((without_small_obstacles(ground, part) for part in polygons_of(inner)), key=lambda area: -area.area)


def candidates_within(
    ground: Ground, pattern: Pattern, headland: Headland, angles: Sequence[float] = ()
) -> list[Candidate]:
    """Cheapest first, by the estimate. `angles`, if any, are the only directions to look near."""
    vehicle, headland = ground.vehicle, pattern.parted(headland)
    areas = areas_within(ground, headland)
    worth_a_track = vehicle.width * (_DETOUR_RADII * vehicle.radius + vehicle.width) / LOST_GROUND_PRICE
    fixed_m = _headland_cost_m(ground, headland)
    fixed_m += LOST_GROUND_PRICE * sum(area.area for area in areas if area.area <= worth_a_track) / vehicle.width
    areas = [area for area in areas if area.area > worth_a_track]
    if not areas:
        return [Candidate(ground, headland, (), fixed_m)]

    def sets_over(area: Polygon, **search: Any) -> Sequence[TrackSet | CurveSet]:
        guide = pattern.guide_for(area)
        if isinstance(guide, Offsets):
            return [curve_set(ground, area, guide)]
        return best_sets(ground, area, line=guide, **search)

    main = sets_over(areas[0], count=_DIRECTIONS, near=angles)
    lesser = [sets_over(area, rough=area.area < 10 * vehicle.width**2)[0] for area in areas[1:]]
    fixed_m += sum(track_set.work_m for track_set in lesser)
    curved = [each for each in (main[0], *lesser) if isinstance(each, CurveSet)]
    rings = tuple(ring for each in curved for ring in each.rings)
    if rings or ground.meadows.area:
        taken = shapely.union_all([ground.meadows, *(each.ring_ground for each in curved)])
        headland = replace(headland, rings=rings, inner=headland.inner - taken)
    if headland.depth_m < depth_to_start_m(ground) and not rings and len(lengths := _lengths_m(main[0])):
        fixed_m += vehicle.idle_price * _NO_ROOM_TO_START * float(np.median(lengths))
    return [Candidate(ground, headland, (track_set, *lesser), fixed_m + track_set.work_m) for track_set in main]


def _lengths_m(track_set: TrackSet | CurveSet) -> np.ndarray:
    if isinstance(track_set, CurveSet):
        return np.array([track.line.length for track in track_set.tracks])
    runs = track_set.runs()
    return runs["last_u"] - runs["first_u"]


def _headland_cost_m(ground: Ground, headland: Headland) -> float:
    """Its passes, the changes between them, and the price of what they lose."""
    if not ground.works_headland:
        return _UNWORKED_HEADLAND_PRICE * (ground.field.shape.area - headland.inner.area) / ground.vehicle.width
    change_m = math.pi * ground.vehicle.radius
    driving = sum(each.line.length for each in headland.passes)
    driving += ground.vehicle.idle_price * (change_m * len(headland.passes) + headland.detour_m)
    return driving + LOST_GROUND_PRICE * headland.lost_m2 / ground.vehicle.width

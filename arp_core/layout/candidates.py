"""The few layouts within a headland that look cheapest, to be tried."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.shapes import polygons_of
from ..model import Track
from .bands import LOST_GROUND_PRICE
from .directions import TrackSet, best_sets
from .ground import Ground
from .headland import Headland, depth_to_start_m, without_small_obstacles
from .tracks import tracks_of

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
    sets: tuple[TrackSet, ...]
    """The largest first."""
    work_m: float
    """The passes and tracks, with the price of any ground that they leave."""

    @property
    def turns_m(self) -> float:
        """A quick guess at the idle driving between the tracks."""
        return sum(track_set.turns_m for track_set in self.sets)

    @cached_property
    def tracks(self) -> list[Track]:
        return [each for track_set in self.sets for each in tracks_of(self.ground, track_set)]


def candidates_within(ground: Ground, headland: Headland, angles: Sequence[float] = ()) -> list[Candidate]:
    """Cheapest first, by the estimate. `angles`, if any, are the only directions to look near."""
    areas = [without_small_obstacles(ground, part) for part in polygons_of(headland.inner)]
    areas.sort(key=lambda area: -area.area)
    worth_a_track = (
        ground.vehicle.width * (_DETOUR_RADII * ground.vehicle.radius + ground.vehicle.width) / LOST_GROUND_PRICE
    )
    fixed_m = _headland_cost_m(ground, headland)
    fixed_m += LOST_GROUND_PRICE * sum(area.area for area in areas if area.area <= worth_a_track) / ground.vehicle.width
    areas = [area for area in areas if area.area > worth_a_track]
    if not areas:
        return [Candidate(ground, headland, (), fixed_m)]
    lesser = [best_sets(ground, area, rough=area.area < 10 * ground.vehicle.width**2)[0] for area in areas[1:]]
    fixed_m += sum(track_set.work_m for track_set in lesser)
    main = best_sets(ground, areas[0], _DIRECTIONS, near=angles)
    if headland.depth_m < depth_to_start_m(ground) and len(runs := main[0].runs()):
        fixed_m += _NO_ROOM_TO_START * float(np.median(runs["last_u"] - runs["first_u"]))
    return [Candidate(ground, headland, (track_set, *lesser), fixed_m + track_set.work_m) for track_set in main]


def _headland_cost_m(ground: Ground, headland: Headland) -> float:
    """Its passes, the changes between them, and the price of what they lose."""
    if not ground.works_headland:
        return _UNWORKED_HEADLAND_PRICE * (ground.field.shape.area - headland.inner.area) / ground.vehicle.width
    driving = sum(each.line.length + math.pi * ground.vehicle.radius for each in headland.passes) + headland.detour_m
    return driving + LOST_GROUND_PRICE * headland.lost_m2 / ground.vehicle.width

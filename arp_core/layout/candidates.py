"""The few layouts within a headland that look cheapest, for the routing to choose among."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..geometry.shapes import polygons_of
from .bands import LOST_GROUND_PRICE
from .directions import Block, best_blocks
from .headland import without_small_obstacles
from .parts import Ground, Headland, Line
from .tracks import tracks_of

_DIRECTIONS = 3
_DETOUR_RADII = 8
"""The idle driving that a patch of ground apart from the others takes."""
_UNWORKED_HEADLAND_PRICE = 3.0
"""A headland that the plan does not work is not free: someone has to, so a shallow one is better."""


@dataclass(frozen=True, eq=False)
class Layout:
    ground: Ground
    headland: Headland
    blocks: tuple[Block, ...]
    """The largest first."""
    work_m: float
    """The passes and tracks, with the price of any ground that they leave."""

    @property
    def turns_m(self) -> float:
        """A quick guess at the idle driving between the tracks."""
        return sum(block.turns_m for block in self.blocks)

    @cached_property
    def tracks(self) -> list[Line]:
        return [line for block in self.blocks for line in tracks_of(self.ground, block)]


def layouts_within(ground: Ground, headland: Headland, angles: Sequence[float] = ()) -> list[Layout]:
    """Cheapest first, by the estimate. `angles`, if any, are the only directions to look near."""
    areas = [without_small_obstacles(ground, part) for part in polygons_of(headland.inner)]
    areas.sort(key=lambda area: -area.area)
    worth_a_track = ground.width * (_DETOUR_RADII * ground.radius + ground.width) / LOST_GROUND_PRICE
    fixed_m = _headland_cost_m(ground, headland)
    fixed_m += LOST_GROUND_PRICE * sum(area.area for area in areas if area.area <= worth_a_track) / ground.width
    areas = [area for area in areas if area.area > worth_a_track]
    if not areas:
        return [Layout(ground, headland, (), fixed_m)]
    lesser = [best_blocks(ground, area, rough=area.area < 10 * ground.width**2)[0] for area in areas[1:]]
    fixed_m += sum(block.work_m for block in lesser)
    main = best_blocks(ground, areas[0], _DIRECTIONS, near=angles)
    return [Layout(ground, headland, (block, *lesser), fixed_m + block.work_m) for block in main]


def _headland_cost_m(ground: Ground, headland: Headland) -> float:
    """Its passes, the changes between them, and the price of what they lose."""
    if not ground.works_headland:
        return _UNWORKED_HEADLAND_PRICE * (ground.field.shape.area - headland.inner.area) / ground.width
    driving = sum(line.length_m + math.pi * ground.radius for line in headland.passes) + headland.detour_m
    return driving + LOST_GROUND_PRICE * headland.lost_m2 / ground.width

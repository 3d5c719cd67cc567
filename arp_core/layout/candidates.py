"""The few layouts of a field that look cheapest, for the routing to choose among."""

from __future__ import annotations

import math

from ..geometry.shapes import polygons_of
from .directions import Block, best_blocks
from .headland import headlands, without_small_obstacles
from .parts import LOST_GROUND_PRICE, Ground, Headland, Layout
from .tracks import tracks_of

_DIRECTIONS = 3
_UNWORKED_HEADLAND_PRICE = 1.5
"""A headland that the plan does not work is not free: someone has to, so a shallow one is better."""


def candidates(ground: Ground) -> list[Layout]:
    """Cheapest first, by the estimate."""
    found = [layout for headland in headlands(ground) for layout in _layouts_within(ground, headland)]
    return sorted(found, key=lambda layout: layout.work_m + layout.turns_m)


def headland_cost_m(ground: Ground, headland: Headland) -> float:
    """Its passes, the changes between them, and the price of what they lose outside the inner ground."""
    if not ground.works_headland:
        return _UNWORKED_HEADLAND_PRICE * (ground.field.shape.area - headland.inner.area) / ground.width
    driving = sum(line.length_m + math.pi * ground.radius for line in headland.passes)
    return driving + LOST_GROUND_PRICE * headland.lost_m2 / ground.width


def _layouts_within(ground: Ground, headland: Headland) -> list[Layout]:
    areas = [without_small_obstacles(ground, part) for part in polygons_of(headland.inner)]
    areas.sort(key=lambda area: -area.area)
    fixed_m = headland_cost_m(ground, headland)
    worthwhile = ground.width * (math.pi * ground.radius + ground.width) / LOST_GROUND_PRICE
    fixed_m += LOST_GROUND_PRICE * sum(area.area for area in areas if area.area <= worthwhile) / ground.width
    areas = [area for area in areas if area.area > worthwhile]
    if not areas:
        return [Layout(headland, (), fixed_m, 0.0)]
    lesser = [best_blocks(ground, area, rough=area.area < 4 * ground.width**2)[0] for area in areas[1:]]

    def layout(blocks: list[Block]) -> Layout:
        tracks = tuple(line for block in blocks for line in tracks_of(ground, block))
        work_m = fixed_m + sum(block.work_m for block in blocks)
        return Layout(headland, tracks, work_m, sum(block.turns_m for block in blocks))

    return [layout([block, *lesser]) for block in best_blocks(ground, areas[0], _DIRECTIONS)]

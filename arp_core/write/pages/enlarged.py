"""Which parts of a field get maps of their own: all of a dense one, and any spot where numbers find no room."""

from __future__ import annotations

from typing import NamedTuple

import shapely
from shapely import Polygon

from ...support.paper import Box
from .field_map import LEAST_PITCH_MM, FieldMap, field_map
from .frames import frame_around, parts_of
from .share import Share, letter

_MOST_CLOSE_UPS = 6
_CLOSE_UP_PITCH_MM = 4.0
_ROUNDING = 1.1
"""By how much a scale may be rounded up."""


class Maps(NamedTuple):
    whole: FieldMap
    parts: dict[str, FieldMap]
    """By their numbers, as in 4A."""
    left_out: set[int]
    """The tracks whose numbers found no room on any, unless the parts are thinned too."""


def maps_of(share: Share, number: int, box: Box) -> Maps:
    frame = frame_around(shapely.total_bounds([share.outcome.field.shape, *share.entrances_used]), box)
    pitch_m = share.plan.job.options.pitch_m
    areas = _grid(share, box, pitch_m / LEAST_PITCH_MM / _ROUNDING) if pitch_m / frame.m_per_mm < LEAST_PITCH_MM else []
    maps = [field_map(share, frame_around(area.bounds, box), {}) for area in areas] or [field_map(share, frame, {})]
    whole, finest = None if areas else maps[0], maps[0].drawing.frame.m_per_mm
    left_out = {each.number for each in share.works if maps[0].every == 1}.difference(*(each.numbered for each in maps))
    untried = set(left_out)
    for _ in range(_MOST_CLOSE_UPS):
        if not untried:
            break
        area, within = _spot(share, untried, box, min(finest / 2, pitch_m / _CLOSE_UP_PITCH_MM))
        close_up = field_map(share, frame_around(area.bounds, box), {})
        untried -= within | close_up.numbered
        if left_out & close_up.numbered:
            left_out -= close_up.numbered
            areas.append(area)
            maps.append(close_up)
    names = [f"{number}{letter(k)}" for k in range(len(areas))]
    if areas or whole is None:
        whole = field_map(share, frame, dict(zip(names, areas, strict=True)))
    return Maps(whole, dict(zip(names, maps[len(maps) - len(areas) :], strict=True)), left_out)


def _grid(share: Share, box: Box, m_per_mm: float) -> list[Polygon]:
    """Without the cells that tracks only cross, where there is nothing to decide."""
    lines = shapely.MultiLineString([each.line for each in share.works])
    ends = [
        each.line if each.is_pass else shapely.MultiPoint(each.line.coords[:: len(each.line.coords) - 1])
        for each in share.works
    ]
    cells = parts_of(lines.envelope.buffer(share.plan.job.options.pitch_m).bounds, box, m_per_mm)
    return [cell for cell in cells if shapely.intersects(cell, ends).any()]


def _spot(share: Share, numbers: set[int], box: Box, m_per_mm: float) -> tuple[Polygon, set[int]]:
    """A square about the first of those tracks and the others near it, and which they are."""
    middles = {
        each.number: each.line.interpolate(0.5, normalized=True) for each in share.works if each.number in numbers
    }
    half_m = 0.42 * min(box.width, box.height) * m_per_mm
    near = {number: at for number, at in middles.items() if at.dwithin(middles[min(numbers)], 0.8 * half_m)}
    centre = shapely.MultiPoint(list(near.values())).envelope.centroid
    return centre.buffer(half_m, cap_style="square"), set(near)

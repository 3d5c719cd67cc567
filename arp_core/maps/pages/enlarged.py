"""Which parts of a field get maps of their own: all of a dense one, and any spot where numbers find no room."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import shapely
from shapely import Polygon

from ...support.paper import Box
from .field_map import LEAST_PITCH_MM, FieldMap, field_map
from .frames import Frame, frame_around, parts_of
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
    coarsest = share.plan.job.options.pitch_m / LEAST_PITCH_MM
    cells = _grid(share, box, coarsest / _ROUNDING) if frame.m_per_mm > coarsest else []
    parts = [(cell, field_map(share, frame_around(cell.bounds, box), {})) for cell in cells]
    maps = [each for _, each in parts] or [field_map(share, frame, {})]
    wanted = {each.number for each in share.works if maps[0].every == 1}
    parts += _close_ups(share, wanted.difference(*(each.numbered for each in maps)), box, maps[0].drawing.frame)
    if not parts:
        return Maps(maps[0], {}, wanted - maps[0].numbered)
    named = {f"{number}{letter(k)}": part for k, part in enumerate(parts)}
    elsewhere = {track for _, each in parts for track in each.numbered}
    whole = field_map(share, frame, {name: area for name, (area, _) in named.items()}, elsewhere)
    return Maps(whole, {name: each for name, (_, each) in named.items()}, wanted - elsewhere - whole.numbered)


def _close_ups(share: Share, numbers: set[int], box: Box, crowded: Frame) -> Iterator[tuple[Polygon, FieldMap]]:
    m_per_mm = min(crowded.m_per_mm / 2, share.plan.job.options.pitch_m / _CLOSE_UP_PITCH_MM)
    for _ in range(_MOST_CLOSE_UPS):
        if numbers:
            area, within = _spot(share, numbers, box, m_per_mm)
            close_up = field_map(share, frame_around(area.bounds, box), {})
            if numbers & close_up.numbered:
                yield area, close_up
            numbers = numbers - within - close_up.numbered


def _grid(share: Share, box: Box, m_per_mm: float) -> list[Polygon]:
    """The cells that get maps of their own. Where tracks only cross one, there is nothing to decide."""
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

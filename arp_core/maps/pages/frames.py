"""The ground that a map shows. North is up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ...support.paper import Box

_MARGIN_MM = 9.0
_FINEST_MM = 0.03
_MOST_PARTS_A_SIDE = 5


class Frame(NamedTuple):
    west: float
    south: float
    m_per_mm: float
    width_mm: float
    height_mm: float

    @property
    def paper(self) -> Polygon:
        return shapely.box(0, 0, self.width_mm, self.height_mm)

    @property
    def ground(self) -> Polygon:
        return self.to_ground(self.paper)

    def to_ground(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda points: points * self.m_per_mm + (self.west, self.south))

    def to_paper(self, shapes: Any) -> Any:
        moved = shapely.transform(shapes, lambda points: (points - (self.west, self.south)) / self.m_per_mm)
        return shapely.simplify(moved, _FINEST_MM, preserve_topology=False)

    def pieces(self, lines: Sequence[Geometry]) -> list[tuple[int, LineString]]:
        """What shows of the lines, on paper and in their own direction, each with the index of its line."""
        shown = shapely.clip_by_rect(self.to_paper(np.array(lines, dtype=object)), *self.paper.bounds)
        parts, indices = shapely.get_parts(shown, return_index=True)
        return [(int(index), part) for index, part in zip(indices, parts, strict=True) if part.length]


def frame_around(bounds: Sequence[float], box: Box) -> Frame:
    """The frame that fits these bounds into the box, at a scale of two figures such as 1:1,300."""
    west, south, east, north = bounds
    least = max((east - west) / (box.width - 2 * _MARGIN_MM), (north - south) / (box.height - 2 * _MARGIN_MM), 1e-3)
    step = 10 ** (math.floor(math.log10(least)) - 1)
    m_per_mm = math.ceil(least / step) * step
    corner = (west + east - box.width * m_per_mm) / 2, (south + north - box.height * m_per_mm) / 2
    return Frame(*corner, m_per_mm, box.width, box.height)


def parts_of(bounds: Sequence[float], box: Box, m_per_mm: float) -> list[Polygon]:
    """A grid, row by row from the north, whose cells can each be shown at that scale if they are not too many."""
    west, south, east, north = bounds
    columns, rows = (
        min(max(math.ceil(metres / m_per_mm / (mm - 2 * _MARGIN_MM)), 1), _MOST_PARTS_A_SIDE)
        for metres, mm in ((east - west, box.width), (north - south, box.height))
    )
    x, y = np.linspace(west, east, columns + 1), np.linspace(north, south, rows + 1)
    return [shapely.box(x[k], y[row + 1], x[k + 1], y[row]) for row in range(rows) for k in range(columns)]

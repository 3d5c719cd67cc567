"""Finds free places on a map, so that no text collides with another or with a mark."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import shapely
from shapely import Geometry, LineString, Point

from ...support.map_keys import BOLD_TAGS
from .lettering import width_mm
from .page import Drawing, Mark, Shape, Tag

GAP_MM = 0.3
NAME_MM = 2.8
_CELL_MM = 12.0
_REACHES_MM = (3.7, 6.0, 9.0, 13.0, 18.0, 24.0, 32.0)
_WAYS = np.exp(2j * np.pi * np.arange(16) / 16)
_COVERING_MM = 16.0
"""How much longer a leader may get to keep its text off the work."""


def half_size(key: str, text: str, size_mm: float) -> tuple[float, float]:
    return width_mm(text, size_mm, key in BOLD_TAGS) / 2 + 0.12 * size_mm, 0.56 * size_mm


def level_tag(key: str, text: str, x: float, y: float, size_mm: float = NAME_MM, colour: str = "") -> Tag:
    across, up = np.add(half_size(key, text, size_mm), 0.2)
    return Tag(key, text, shapely.box(x - across, y - up, x + across, y + up), x, y, size_mm, 0.0, colour)


class Room:
    def __init__(self, drawing: Drawing, busy: Geometry) -> None:
        """`busy` is the paper that a text with a leader had better stay off."""
        self.drawing, self._busy = drawing, busy
        self._cells: dict[tuple[int, int], list[Geometry]] = defaultdict(list)
        self.taken: list[Geometry] = []
        self._leaders: list[LineString] = []
        shapely.prepare(busy)

    def is_free(self, shape: Geometry) -> bool:
        left, bottom, right, top = bounds = shape.bounds
        frame = self.drawing.frame
        if min(left, bottom, frame.width_mm - right, frame.height_mm - top) < GAP_MM:
            return False
        near = [each for cell in _cells_under(bounds) for each in self._cells.get(cell, ())]
        return not (near and shapely.dwithin(shape, near, GAP_MM).any())

    def take(self, shape: Geometry) -> None:
        self.taken.append(shape)
        for cell in _cells_under(shape.bounds):
            self._cells[cell].append(shape)

    def mark(self, mark: Mark) -> None:
        """A mark stands where its thing is, whatever else is there."""
        radius_mm = mark.look.size * (0.71 if mark.look.shape == "square" else 0.5)
        self.drawing.marks.append(mark)
        self.take(Point(mark.x, mark.y).buffer(radius_mm, quad_segs=3))

    def put(self, tag: Tag) -> bool:
        if is_free := self.is_free(tag.outline):
            self.drawing.tags.append(tag)
            self.take(tag.outline)
        return is_free

    def call_out(self, tag: Tag, must: bool = False) -> bool:
        """Moves a level tag to a free place nearby, with a leader. If it `must`, the leader may cross things."""
        at, (left, bottom, right, top) = complex(tag.x, tag.y), tag.outline.bounds
        half = complex(right - left, top - bottom) / 2
        reaches = np.repeat(_REACHES_MM, len(_WAYS))
        ways = np.tile(_WAYS, len(_REACHES_MM))
        ends = at + reaches * ways
        edge = ways / np.maximum(abs(ways.real), abs(ways.imag))
        middles = ends + edge.real * half.real + 1j * edge.imag * half.imag
        low, high = middles - half, middles + half
        boxes = shapely.box(low.real, low.imag, high.real, high.imag)
        order = np.argsort(reaches + _COVERING_MM * shapely.intersects(self._busy, boxes), kind="stable")
        for may_cross, k in product((False, True) if must else (False,), order):
            if not self.is_free(boxes[k]):
                continue
            leader = LineString([(at.real, at.imag), (ends[k].real, ends[k].imag)])
            if may_cross or not self._is_in_the_way(leader):
                self.put(tag._replace(outline=boxes[k], x=middles[k].real, y=middles[k].imag))
                self.drawing.lines.append(Shape("leader", leader))
                self._leaders.append(leader)
                self.take(leader)
                return True
        return False

    def _is_in_the_way(self, leader: LineString) -> bool:
        is_on_a_tag = shapely.intersects(leader, [tag.outline for tag in self.drawing.tags]).any()
        return bool(is_on_a_tag or shapely.crosses(leader, self._leaders).any())


def _cells_under(bounds: Sequence[float]) -> Iterator[tuple[int, int]]:
    left, bottom, right, top = bounds
    columns, rows = (
        range(math.floor((low - GAP_MM) / _CELL_MM), math.floor((high + GAP_MM) / _CELL_MM) + 1)
        for low, high in ((left, right), (bottom, top))
    )
    return product(columns, rows)

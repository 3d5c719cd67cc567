"""Puts each track's number on its line, in a tag whose tip lies on that line and points the way to drive."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point, Polygon

from .page import Mark, Tag
from .room import GAP_MM, Room, half_size, level_tag

_SIZES_MM = (2.5, 3.2)
_TIP = 0.5
"""Its length, over the size of the type."""
_LEAST_STRAIGHTNESS = 0.985
_UPSIDE_DOWN_FROM_DEG = 94.5
"""Off the axis, along which so many fields lie, so that neighbours read the same way up."""
_BETWEEN_STAIRS_MM = 2.5
_AGAIN_AFTER_MM = 220.0
_HARD_TO_TRACE_MM = 2.0
"""Lines that are closer are numbered near their ends, where the driver looks for them."""


class Work(NamedTuple):
    """A line to work, or what shows of it."""

    number: int
    label: str
    line: LineString
    colour: str
    is_pass: bool
    is_first: bool = False
    """Of a visit to the field."""
    shows_ends: tuple[bool, bool] = (True, True)
    """Whether its start and its end are on the map."""


def points_along(line: LineString, distances: np.ndarray) -> np.ndarray:
    """The points at these distances along a line, as complex numbers."""
    points = shapely.get_coordinates(line) @ (1, 1j)
    return np.interp(distances, np.concatenate([[0], np.cumsum(abs(np.diff(points)))]), points)


def bearing_deg(way: complex) -> float:
    return math.degrees(math.atan2(way.real, way.imag))


class Numbering:
    def __init__(self, room: Room, shown: Sequence[Work], pitch_mm: float, has_directions: bool) -> None:
        self._room, self._pitch_mm, self._has_directions = room, pitch_mm, has_directions
        self._size_mm = float(np.clip(0.7 * pitch_mm, *_SIZES_MM))
        self._lines = shapely.STRtree([each.line for each in shown])
        self._step_mm = max((self._length_mm(each) for each in shown if not each.is_pass), default=9.0)
        self._step_mm += _BETWEEN_STAIRS_MM
        self.placed: set[int] = set()

    def place_first(self, work: Work) -> None:
        if not self._on_line(work):
            self._beside(work, self._anchor(work) or work.line.interpolate(0.5, normalized=True), must=True)

    def place(self, works: Sequence[Work], elsewhere: Container[int]) -> None:
        """Short lines have the fewest places to choose from, so they come first. Those `elsewhere` get no leader."""
        for work in sorted(
            works, key=lambda each: (min(each.line.length // self._step_mm, 3), each.is_pass, each.number)
        ):
            if not self._on_line(work) and work.number not in elsewhere and (anchor := self._anchor(work)):
                self._beside(work, anchor)

    def repeat(self, work: Work) -> None:
        """Where a line would be hard to trace back to its one number."""
        plain, whole_mm = work._replace(is_first=False), work.line.length
        if not work.is_pass and len(flights := self._stairs(work)) > 1:
            self._on_line(plain, flights[1])
        count = int(whole_mm / _AGAIN_AFTER_MM)
        for k in range(1, count + 1):
            if work.is_pass or 2 * k != count + 1:  # A track has its number halfway.
                self._on_line(plain, whole_mm * k / (count + 1) + np.arange(0, 40, 4.0))

    def _length_mm(self, work: Work) -> float:
        tips = 1 if self._has_directions else 2
        return 2 * half_size(_key(work), work.label, self._size_mm)[0] + tips * _TIP * self._size_mm

    def _on_line(self, work: Work, places: np.ndarray | None = None) -> bool:
        length_mm = self._length_mm(work)
        places = self._places(work, length_mm) if places is None else places
        tails, tips = (points_along(work.line, places + side * length_mm / 2) for side in (-1, 1))
        straight = abs(tips - tails) >= _LEAST_STRAIGHTNESS * length_mm
        for tail, tip in zip(tails[straight], tips[straight], strict=True):
            tag = self._tag(work, tail, tip)
            if self._room.is_free(tag.outline) and self._is_alone(tip) and self._is_alone(tail):
                self.placed.add(work.number)
                return self._room.put(tag)
        return False

    def _places(self, work: Work, length_mm: float) -> np.ndarray:
        """The distances along the line at which its number could stand, the best first."""
        whole_mm = work.line.length
        fine = np.arange(length_mm / 2, whole_mm - length_mm / 2, max(1.0, whole_mm / 150))
        if work.is_first or work.is_pass:
            return fine[np.argsort(abs(fine - (0 if work.is_first else min(whole_mm / 2, 22.0))))]
        stairs = self._stairs(work)[0]
        fitting = stairs[abs(stairs - whole_mm / 2) <= (whole_mm - length_mm) / 2]
        return np.concatenate([fitting, fine[np.argsort(abs(fine - stairs.mean()))]])

    def _stairs(self, work: Work) -> list[np.ndarray]:
        """Staggered places for a number, in one flight or two. Neighbours try the same, whichever way they run."""
        whole_mm, count = work.line.length, min(math.ceil((1.12 * self._size_mm + GAP_MM) / self._pitch_mm), 6)
        start, end = points_along(work.line, np.array([0, whole_mm]))
        sense = 1 if _is_upright(end - start) else -1
        steps = np.arange(count + 1) * self._step_mm
        if self._pitch_mm < _HARD_TO_TRACE_MM and whole_mm > 2 * (steps[-1] + self._step_mm) and any(work.shows_ends):
            flights = (steps + self._step_mm, whole_mm - steps - self._step_mm)
            return [each for each, shows in zip(flights, work.shows_ends, strict=True) if shows][::sense]
        return [whole_mm / 2 + sense * (steps - steps[-2] / 2)]

    def _is_alone(self, at: complex) -> bool:
        """Where lines cross or run together, a number could be either's."""
        near_mm = min(0.3 * self._pitch_mm, 0.6)
        return len(self._lines.query(Point(at.real, at.imag), "dwithin", near_mm)) <= 1

    def _tag(self, work: Work, tail: complex, tip: complex) -> Tag:
        across, up = half_size(_key(work), work.label, self._size_mm)
        way, point_mm = (tip - tail) / abs(tip - tail), _TIP * self._size_mm
        middle = tip - (across + point_mm) * way
        corners = [-across - 1j * up, across - 1j * up, across + point_mm, across + 1j * up, -across + 1j * up]
        outline = middle + way * np.array(corners + [-across - point_mm] * (not self._has_directions))
        angle_deg = float(np.angle(way if _is_upright(way) else -way, deg=True))
        shape = Polygon(np.column_stack([outline.real, outline.imag]))
        return Tag(_key(work), work.label, shape, middle.real, middle.imag, self._size_mm, angle_deg, work.colour)

    def _anchor(self, work: Work) -> Point | None:
        """A free place on the line for a leader to end at, which gets the line's arrow."""
        if not any(work.shows_ends):  # Another map shows it better.
            return None
        places = work.line.length * np.array([0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95])
        if work.is_first:
            places = np.concatenate([np.arange(3, min(work.line.length, 20), 2.0), places])
        behind, here, ahead = (points_along(work.line, places + step) for step in (-0.2, 0, 0.2))
        free = [k for k, at in enumerate(here) if self._room.is_free(Point(at.real, at.imag).buffer(0.3, quad_segs=1))]
        for k in sorted(free, key=lambda k: not self._is_alone(here[k]))[:1]:
            bearing = bearing_deg(ahead[k] - behind[k])
            if self._has_directions and self._room.is_free(Point(here[k].real, here[k].imag).buffer(0.7, quad_segs=2)):
                self._room.mark(Mark("arrow", here[k].real, here[k].imag, bearing, work.colour, 1.9))
            return Point(here[k].real, here[k].imag)
        return None

    def _beside(self, work: Work, at: Point, must: bool = False) -> None:
        if self._room.call_out(level_tag(_key(work), work.label, at.x, at.y, _SIZES_MM[0], work.colour), must):
            self.placed.add(work.number)


def _key(work: Work) -> str:
    return "first" if work.is_first else "number"


def _is_upright(way: complex) -> bool:
    return bool(_UPSIDE_DOWN_FROM_DEG - 180 < np.angle(way, deg=True) <= _UPSIDE_DOWN_FROM_DEG)

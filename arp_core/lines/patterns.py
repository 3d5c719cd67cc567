"""What the tracks of each part of a field run parallel to."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from shapely import LineString, Polygon

from .ground import Ground
from .passes.headland import Headland
from .tracks.directions import best_sets
from .tracks.references import Guide, across_the_slope, along_a_side, along_outline, flush_with

_SMALLEST_SHAPED_WIDTHS = 20
"""Squared. A smaller patch gets straight tracks."""


class Pattern:
    """Straight tracks, in the direction that is asked for or else the best."""

    def guide_for(self, area: Polygon) -> Guide | None:
        return None

    def parted(self, headland: Headland) -> Headland:
        """With seams where the pattern changes."""
        return headland


class Shaped(Pattern):
    """Each large part gets a curve of its own, which it keeps whatever the headland's depth."""

    def __init__(self, ground: Ground, shape: str, known: Sequence[tuple[Polygon, Guide]] = ()) -> None:
        self._ground = ground
        self._find: Callable[[Ground, Polygon], Guide | None] = {
            "curved": _along_a_side,
            "rings": along_outline,
            "contour": _on_the_contour,
        }[shape]
        self._found: list[tuple[Polygon, Guide | None]] = [*known]

    def guide_for(self, area: Polygon) -> Guide | None:
        if area.area < _SMALLEST_SHAPED_WIDTHS * self._ground.vehicle.width**2:
            return None
        if not any(area.intersects(other) for other, _ in self._found):
            self._found.append((area, self._find(self._ground, area)))
        return next(guide for other, guide in self._found if area.intersects(other))


def _along_a_side(ground: Ground, area: Polygon) -> Guide:
    return flush_with(ground, area, along_a_side(ground, area)[1])


def _on_the_contour(ground: Ground, area: Polygon) -> Guide | None:
    if ground.field.terrain is None:
        return None
    return across_the_slope(ground, area, ground.field.terrain, cheapest_line(ground, area))


def cheapest_line(ground: Ground, area: Polygon) -> LineString:
    angle, middle = best_sets(ground, area, rough=True)[0].angle, np.array(area.centroid.coords[0])
    return LineString(middle + np.outer([-0.5, 0.5], (math.cos(angle), math.sin(angle))) * math.sqrt(area.area))

"""The lines to store, so that AgOpenGPS steers on the plan's.

It takes a stored line for the edge of a pass: it steers half a tool width to the right of it, and every whole width
from there. A nudge could undo that, but the driver's reset button clears it, so the lines themselves lie to the left.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ...read.programs.agopengps_plane import AB_LINE
from .poses import to_the_right, with_headings

_TRUE_LINE_M = 0.08
_SAME_GRID_M = 0.01


class Reference(NamedTuple):
    mode: int
    poses: np.ndarray
    """An AB line's two ends, all of a curve's points, or a pivot's centre."""
    miss_m: float = 0.0
    """The most by which AgOpenGPS will leave the line that is meant."""
    nudge_m: float = 0.0


def parallel_sets(lines: Sequence[LineString], width: float) -> list[list[int]]:
    """The straight lines that lie whole widths from one another, by their indices."""
    sets: list[tuple[np.ndarray, np.ndarray, list[int]]] = []
    for index, line in sorted(enumerate(lines), key=lambda each: -each[1].length):
        ends = shapely.get_coordinates(line)
        for origin, across, members in sets:
            offsets = (ends - origin) @ across
            if np.abs(offsets - width * round(offsets[0] / width)).max() <= _SAME_GRID_M * (1 + abs(offsets[0]) / 1000):
                members.append(index)
                break
        else:
            sets.append((ends[0], (ends[1] - ends[0])[::-1] * (1, -1) / line.length, [index]))
    return sorted(sorted(members) for _, _, members in sets)


def ab_lines(ends: np.ndarray, width: float) -> list[tuple[Reference, np.ndarray]]:
    """For a set of parallel tracks, as an array of tracks, two ends, and x and y: each line with the tracks it serves.

    There is one, unless the set is so wide that AgOpenGPS's map bends it out of true.
    """
    first = ends[np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).argmax()]
    length_m = math.dist(*first)
    forward = (first[1] - first[0]) / length_m
    ahead, aside = (ends - first[0]) @ forward, (ends - first[0]) @ (forward[::-1] * (1, -1))
    passes = np.round(aside.mean(axis=1) / width)
    errors = aside - width * passes[:, None]
    slope, shift = np.polyfit(ahead.ravel(), errors.ravel(), 1)
    if np.abs(errors - shift - slope * ahead).max() > _TRUE_LINE_M and np.ptp(passes):
        is_left = passes < (passes.min() + passes.max()) / 2
        halves = np.flatnonzero(is_left), np.flatnonzero(~is_left)
        return [(line, half[served]) for half in halves for line, served in ab_lines(ends[half], width)]
    fitted = first + np.outer([shift, shift + slope * length_m], forward[::-1] * (1, -1))
    return [(Reference(AB_LINE, to_the_right(with_headings(fitted), -width / 2)), np.arange(len(ends)))]

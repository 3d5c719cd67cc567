"""From the points that a machine logged to the ground that it worked."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ...geometry.poses import along, runs_of

_STANDING_M = 0.2
_GAP_STEPS, _GAP_TICKS, _GAP_STEPS_WITH_A_PAUSE = 3.0, 3.0, 1.5
_BRIDGED_WIDTHS, _STRAIGHT_ON = 2.0, math.radians(45)
_JITTER_WIDTHS = 0.02
_SAME_WIDTH_M = 0.1
_HEADING_M = 2.0
"""Either side of a point, at least."""
_U_TURN = math.radians(150)
_IN_LINE = math.radians(10)
_TURN_WIDTHS, _TURN_M = 2.0, 25.0
"""Half the longest U-turn is that many widths and these metres."""
_TRAVELLING = 1.8
"""Times the usual speed."""


class Trail(NamedTuple):
    """One machine's points, in the order of time. What holds at one holds until the next."""

    points: np.ndarray
    seconds: np.ndarray
    """NaN where a log has no times, as `widths_m` is where it has no widths."""
    widths_m: np.ndarray
    is_working: np.ndarray | None = None
    offsets_m: np.ndarray | None = None
    """From each point to the middle of what works, as complex numbers: ahead, and to the left."""

    def only(self, kept: np.ndarray) -> Trail:
        return Trail._make(None if each is None else each[kept] for each in self)


def worked_steps(trail: Trail, width_m: float) -> np.ndarray:
    """Whether it worked from each point to the next. Nothing is known of a gap in the signal, so that is no work."""
    steps_m, ticks_s = np.diff(along(trail.points)), np.diff(trail.seconds)
    is_moving = steps_m > _STANDING_M * min(width_m, 1.0)
    if trail.is_working is not None:
        is_moving &= trail.is_working[:-1]
    if not is_moving.any():
        return is_moving
    usual_m, usual_s = np.percentile(steps_m[is_moving], 75, method="lower"), np.median(ticks_s[is_moving])
    is_pause = (ticks_s > _GAP_TICKS * max(usual_s, 1.0)) & (steps_m > _GAP_STEPS_WITH_A_PAUSE * usual_m)
    is_worked = ~is_pause & (steps_m <= _GAP_STEPS * usual_m)
    is_short = steps_m <= _BRIDGED_WIDTHS * np.fmin(trail.widths_m[:-1], width_m)
    is_worked |= is_short & _goes_straight_on(trail.points, is_moving)
    is_worked &= ~(trail.widths_m[:-1] <= 0)
    if trail.is_working is not None:
        return is_worked & trail.is_working[:-1]
    if usual_s > 0:
        is_worked &= ~(steps_m > _TRAVELLING * usual_m / usual_s * np.maximum(ticks_s, usual_s))
    for first, stop in runs_of(is_worked):
        is_worked[first:stop] = ~_is_turning(
            trail.points[first : stop + 1], _TURN_WIDTHS * width_m + _TURN_M * min(width_m / 3, 1)
        )
    return is_worked


def _goes_straight_on(points: np.ndarray, is_moving: np.ndarray) -> np.ndarray:
    """Whether each step is in line with the next and the last. Over a few lost fixes, the machine then kept to it."""
    steps = np.diff(points @ (1, 1j))[is_moving]
    is_straight = np.pad(np.abs(np.angle(steps[1:] / steps[:-1])) < _STRAIGHT_ON, 1, constant_values=True)
    found = np.zeros(len(is_moving), bool)
    found[is_moving] = is_straight[:-1] & is_straight[1:]
    return found


def _is_turning(points: np.ndarray, reach_m: float) -> np.ndarray:
    """For each step: whether it is part of a U-turn, in which an implement is up."""
    metres, step_m = along(points), reach_m / 20
    marks_m = np.arange(0, metres[-1] + step_m, step_m)
    headings = np.unwrap(np.angle(np.diff(np.interp(marks_m, metres, points @ (1, 1j)))))
    is_turning, places = np.zeros(len(headings) + 1, bool), np.arange(len(headings))
    before, after = (places - 20).clip(0), (places + 20).clip(max=len(headings) - 1)
    for first, stop in runs_of(np.abs(headings[after] - headings[before]) > _U_TURN):
        own = slice(before[first], after[stop - 1] + 1)
        is_turning[own] |= np.abs(headings[own, None] - headings[own][[0, -1]]).min(axis=1) > _IN_LINE
    return is_turning[((metres[1:] + metres[:-1]) / 2 / step_m).astype(int)]


def _headings(points: np.ndarray, reach_m: float) -> np.ndarray:
    """The heading at each point, as a unit complex number. One step's would swing an implement with each jitter."""
    metres, places = along(points), points @ (1, 1j)
    chords = np.interp(metres + reach_m, metres, places) - np.interp(metres - reach_m, metres, places)
    return np.exp(1j * np.angle(chords))


def swaths_of(trail: Trail, width_m: float) -> list[Geometry]:
    """`width_m` holds where the log states none."""
    widths_m = np.where(np.isnan(trail.widths_m), width_m, trail.widths_m)
    offsets_m = np.zeros(len(widths_m), complex) if trail.offsets_m is None else trail.offsets_m
    classes = np.round(np.column_stack([widths_m, offsets_m.real, offsets_m.imag]) / _SAME_WIDTH_M)
    is_new = np.diff(classes, axis=0, prepend=classes[:1]).any(axis=1)
    swaths = []
    for first, stop in runs_of(worked_steps(trail, width_m)):
        points = trail.points[first : stop + 1]
        headings = _headings(points, max(_HEADING_M, np.abs(offsets_m[first:stop]).max()))
        for start, end in pairwise([0, *(np.flatnonzero(is_new[first + 1 : stop]) + 1), stop - first]):
            own_m, steps = widths_m[first + start : first + end].mean(), slice(start, end + 1)
            middles = points[steps] @ (1, 1j) + offsets_m[first + start] * headings[steps]
            line = shapely.linestrings(middles.real, middles.imag).simplify(_JITTER_WIDTHS * min(own_m, width_m))
            swaths.append(line.buffer(own_m / 2, quad_segs=4, cap_style="flat"))
    return swaths

"""Gives a path of arcs and straights a continuous curvature, by replacing each point with the mean of those around it.

The wheel then takes the whole span of that mean to go from lock to lock. Straights stay where they are, but for half a
span at each end. Arcs move a little inwards, and so have to be planned a little wider.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..geometry.poses import ARC_STEP, ahead, counted_out, wrapped

_LONGEST_STEP_M = 0.4
_STEPS_A_SPAN = 16
_SPANS_TO_SETTLE = 4
_STRAIGHT = 1e-7


def radius_before_easing(radius: float, span_m: float) -> float:
    """That of the arcs to plan. An eased bend is shorter by some share, so it is tighter and steered faster."""
    narrow, wide = radius, radius + span_m
    while wide - narrow > 1e-6:
        middle = (narrow + wide) / 2
        share = np.sinc(min(span_m / middle / math.tau, 1.0))
        narrow, wide = (narrow, middle) if middle * share**3 >= radius else (middle, wide)
    return wide


def eased(
    parts: Sequence[np.ndarray], span_m: float, radius: float, start: np.ndarray | None = None
) -> list[np.ndarray]:
    """Parts that are driven forwards, one after the other. The first and last half span must be straight.

    The first need not be if there is a `start`, a point close by from which the line is to set out.
    """
    poses = np.concatenate([parts[0][:1], *(part[1:] for part in parts)])
    before = ahead(poses[:1], -span_m) if start is None else _bend_before(poses, span_m)
    poses = np.concatenate([before, poses, ahead(poses[-1:], span_m)])
    curve = _Curve(poses)
    joints = curve.metres[1 + np.cumsum([0, *(len(part) - 1 for part in parts)])]
    step_m = min(_LONGEST_STEP_M, span_m / _STEPS_A_SPAN, radius * ARC_STEP / 1.25)
    first, last = (curve.metres[np.flatnonzero(curve.bends) + k] / step_m for k in (0, 1))
    first, last = np.floor(first - span_m / 2 / step_m), np.ceil(last + span_m / 2 / step_m)
    first[1:] = np.maximum(first[1:], last[:-1] + 1)
    bend, step = counted_out((last - first + 1).astype(np.int64))
    marks = (first[bend] + step) * step_m
    if start is not None:  # The line bends towards it for a while, on a straight too.
        settling = np.arange(joints[0] // step_m, (joints[0] + _SPANS_TO_SETTLE * span_m) // step_m + 3)
        marks = np.union1d(marks, settling * step_m)
    marks = marks[(marks > joints[0]) & (marks < joints[-1])]
    after = joints.searchsorted(marks)
    marks = np.union1d(marks[np.minimum(joints[after] - marks, marks - joints[after - 1]) > step_m / 4], joints)
    (behind, sum_behind), (before, sum_before) = (curve.at(marks + side * span_m / 2) for side in (-1, 1))
    points = (sum_before - sum_behind) / span_m + complex(*poses[0, :2])
    smooth = np.column_stack([points.real, points.imag, np.angle(before - behind)])
    if start is None:
        smooth[0] = poses[1]
    else:
        share = ((marks - marks[0]) / min(_SPANS_TO_SETTLE * span_m, np.ptp(marks))).clip(max=1)
        smooth[:, :2] += np.outer(1 - share + np.sin(math.tau * share) / math.tau, start - smooth[0, :2])
    smooth[-1] = poses[-2]
    return [smooth[start : stop + 1] for start, stop in pairwise(marks.searchsorted(joints))]


def _bend_before(poses: np.ndarray, span_m: float) -> np.ndarray:
    """The pose from which a machine would have come, with the wheel as it is on the first step."""
    back_m = 0.6 * span_m
    bend = float(wrapped(poses[1, 2] - poses[0, 2])) * back_m / math.dist(poses[0, :2], poses[1, :2])
    half = np.array([0, 0, bend / 2])
    return ahead(poses[:1] - half, -back_m * np.sinc(bend / math.tau)) - half


class _Curve:
    """Cubics from pose to pose, which lie within a micrometre of the arcs. Points are complex, from the first."""

    def __init__(self, poses: np.ndarray) -> None:
        points, turned = (poses[:, :2] - poses[0, :2]) @ (1, 1j), wrapped(np.diff(poses[:, 2]))
        self.bends = np.abs(turned) > _STRAIGHT
        self._lengths = np.abs(np.diff(points)) / np.sinc(turned / math.tau)
        self.metres = np.append(0, self._lengths.cumsum())
        leaving, arriving = (self._lengths * np.exp(1j * headings) for headings in (poses[:-1, 2], poses[1:, 2]))
        chords = np.diff(points)
        self._terms = np.array(
            [points[:-1], leaving, 3 * chords - 2 * leaving - arriving, leaving + arriving - 2 * chords]
        )
        self._sums = np.append(0, (self._lengths * (self._terms / np.arange(1, 5)[:, None]).sum(axis=0)).cumsum())

    def at(self, metres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points, and their integral from the start."""
        k = self.metres.searchsorted(metres, "right") - 1
        u, (a, b, c, d) = (metres - self.metres[k]) / self._lengths[k], self._terms[:, k]
        within = self._lengths[k] * u * (a + u * (b / 2 + u * (c / 3 + u * d / 4)))
        return a + u * (b + u * (c + u * d)), self._sums[k] + within

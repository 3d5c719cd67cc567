"""The steerable lines that lie whole widths apart on both sides of one curve.

Each is the curve moved square to itself, as a terminal moves it. On the inside of a bend that would fold over, so a
point counts only while a turning circle that touches it there stays clear of the curve's other parts. What is left is
joined by arcs of that circle.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ...geometry.curves import beside, is_closed, smoothed
from ...geometry.poses import GENTLE_STEP, ahead, along, counted_out, runs_of, within_steps, wrapped
from ...vehicle import Vehicle
from .rounding import rounded, started_at

_STEPS_A_BEND = 6
_MOST_STEPS = 2000
_MOST_BLOCKERS = 1000
_ROWS_AT_ONCE = 200
_CHORD_M = 0.01
_ROUNDING_M = 0.002
_JOINED_STEPS = 4
_BLUR_STEPS = 3


class Elbow(NamedTuple):
    """For each pose of a curve, on its left and on its right."""

    room_m: np.ndarray
    """The radius of the largest circle that touches the curve there and crosses it nowhere."""
    blocker: np.ndarray
    """The pose that this circle touches too."""


def elbow_room(poses: np.ndarray, blur_m: float = 0.0) -> Elbow:
    """Within `blur_m`, a pose's heading is too rough to tell which side a neighbour lies on."""
    stride = len(poses) // _MOST_BLOCKERS + 1
    points = (poses[:, :2] - poses[0, :2]) @ (1, 1j)
    room_m, blocker = np.empty((2, len(poses))), np.empty((2, len(poses)), np.int64)
    for first in range(0, len(poses), _ROWS_AT_ONCE):
        own = slice(first, first + _ROWS_AT_ONCE)
        seen = (points[::stride] - points[own, None]) * np.exp(-1j * poses[own, 2:])
        squares = seen.real**2 + seen.imag**2 + _ROUNDING_M**2
        squares[squares < blur_m**2] = math.inf
        for side, sign in enumerate((1, -1)):
            curvatures = 2 * (sign * seen.imag - _ROUNDING_M) / squares
            room_m[side, own] = 1 / curvatures.max(axis=1).clip(1e-9)
            blocker[side, own] = stride * curvatures.argmax(axis=1)
    return Elbow(room_m, blocker)


def step_for(vehicle: Vehicle, length_m: float) -> float:
    return max(vehicle.bend_m / _STEPS_A_BEND, length_m / _MOST_STEPS)


def reaching_over(poses: np.ndarray, area: Geometry, step_m: float) -> np.ndarray:
    """An open curve runs straight on at both ends. If it then crosses itself, it is the loop that this closes."""
    if is_closed(poses):
        return poses
    west, south, east, north = area.bounds
    corners, added = np.array([[west, south], [west, north], [east, south], [east, north]]), []
    for end, sign in ((poses[0], -1), (poses[-1], 1)):
        far_m = np.hypot(*(corners - end[:2]).T).max()
        added.append(ahead(end, sign * np.linspace(0, far_m, math.ceil(far_m / step_m) + 2)[1:]))
    whole = np.concatenate([added[0][::-1], poses, added[1]])
    if shapely.is_simple(shapely.linestrings(whole[:, :2])):
        return whole
    steps = shapely.linestrings(np.stack([whole[:-1, :2], whole[1:, :2]], axis=1))
    first, last = max(shapely.STRtree(steps).query(steps, "intersects").T.tolist(), key=lambda pair: pair[1] - pair[0])
    own_step_m = along(poses)[-1] / (len(poses) - 1)
    return smoothed(whole[[*range(first + 1, max(last, first + 3) + 1), first + 1]], own_step_m, own_step_m)


class Offsets:
    """Band `k` lies `left_m` and `k` widths to the left of the curve."""

    def __init__(self, vehicle: Vehicle, curve: np.ndarray, field: Geometry, left_m: float = 0.0) -> None:
        """`curve` is smooth, with even steps."""
        self._vehicle, self._left_m = vehicle, left_m
        blur_m = _BLUR_STEPS * along(curve)[-1] / len(curve)
        west, south, east, north = field.bounds
        span_m = math.hypot(east - west, north - south)
        curve = reaching_over(curve, field, max(2 * step_for(vehicle, along(curve)[-1]), 4 * span_m / _MOST_STEPS))
        self._far_m = span_m + shapely.distance(field, shapely.linestrings(curve[:, :2]))
        # Far out on a bend, a small change of heading is a long step.
        bends = np.abs(wrapped(np.diff(curve[:, 2])))
        finest = min(math.sqrt(8 * _CHORD_M * vehicle.scale / self._far_m), GENTLE_STEP / 2)
        parts = np.ceil(bends / max(finest, bends.sum() / _MOST_STEPS)).astype(np.int64).clip(1)
        leg, part = counted_out(parts)
        self._poses = np.vstack([within_steps(curve, leg, part / parts[leg]), curve[-1:]])
        self._room_m = elbow_room(self._poses, min(blur_m, 2 * vehicle.bend_m)).room_m
        self._lines: dict[int, list[np.ndarray]] = {}

    def lines_over(self, area: Geometry) -> Iterator[tuple[int, np.ndarray]]:
        """Those of each band whose swath may touch the area, with that band."""
        pitch, is_near = self._vehicle.pitch, area.buffer(self._vehicle.width + self._vehicle.radius, quad_segs=2)
        shapely.prepare(is_near)
        right_m, left_m = np.minimum(self._room_m.max(axis=1), self._far_m)[::-1]
        for band in range(-math.floor((right_m + self._left_m) / pitch), math.ceil((left_m - self._left_m) / pitch)):
            away_m = self._left_m + band * pitch
            is_free = self._room_m[int(away_m < 0)] >= abs(away_m) + self._vehicle.bend_m
            if shapely.contains_xy(is_near, *beside(self._poses[is_free], away_m)[:, :2].T).any():
                if band not in self._lines:
                    chains = self._chains(away_m, is_free)
                    self._lines[band] = [
                        part for chain in chains for part in rounded(self._vehicle, chain, self._vehicle.radius)
                    ]
                yield from ((band, line) for line in self._lines[band])

    def _chains(self, away_m: float, is_free: np.ndarray) -> list[np.ndarray]:
        """Each run of free poses goes on with the one that starts on the same turning circle."""
        poses, radius = self._poses, self._vehicle.bend_m
        if is_ring := is_closed(poses):
            if is_free.all():
                return [started_at(beside(poses, away_m), 0)]
            order = started_at(np.arange(len(poses)), int(is_free.argmin()) % (len(poses) - 1))
            poses, is_free = poses[order], is_free[order]
        line, runs = beside(poses, away_m), runs_of(is_free)
        centres = beside(poses, away_m + math.copysign(radius, away_m))[:, :2] @ (1, 1j)
        step_m = np.abs(np.diff(centres))[is_free[1:] | is_free[:-1]].max(initial=0.0)
        starts, ends = runs[:, 0], runs[:, 1] - 1
        apart = np.abs(centres[ends, None] - centres[starts])
        apart[apart > self._vehicle.reach + _JOINED_STEPS * step_m] = math.inf
        if not is_ring:
            apart[ends == len(poses) - 1], apart[:, starts == 0] = math.inf, math.inf
        is_stub = np.abs(wrapped(poses[ends, 2] - poses[starts, 2])) < math.pi / 2
        apart[np.diag(is_stub & (np.diff(along(line)[[starts, ends]], axis=0)[0] < math.pi * radius))] = math.inf
        following: dict[int, int] = {}
        while np.isfinite(apart).any():
            run, next_run = divmod(int(apart.argmin()), len(runs))
            following[run], apart[run], apart[:, next_run] = next_run, math.inf, math.inf
        chains, seen = [], set()
        for first in sorted(range(len(runs)), key=lambda run: run in following.values()):
            own, run = [], first
            while run >= 0 and run not in seen:
                seen.add(run)
                own.append(line[starts[run] : ends[run] + 1])
                run = following.get(run, -1)
            if own:
                chains.append(np.concatenate([*own, own[0][: int(run == first)]]))
        return [chain for chain in chains if len(chain) > 2]

"""Smooth lines from drawn or recorded ones. A line whose last point is its first is closed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .poses import GENTLE_STEP, along, thinned, wrapped

_FEWEST_STEPS = 12
_KERNEL_SIGMAS = 3.5
_CIRCLE_PROBES = 64


class Circle(NamedTuple):
    x: float
    y: float
    radius: float

    def poses(self, count: int) -> np.ndarray:
        """Anticlockwise, and closed."""
        angles = np.linspace(0, math.tau, count + 1)
        points = self.radius * np.exp(1j * (angles % math.tau)) + complex(self.x, self.y)
        return np.column_stack([points.real, points.imag, angles + math.pi / 2])

    def misses_m(self, points: np.ndarray) -> np.ndarray:
        return np.abs(np.hypot(points[:, 0] - self.x, points[:, 1] - self.y) - self.radius)


def is_closed(points: np.ndarray) -> bool:
    return len(points) > 3 and math.dist(points[0, :2], points[-1, :2]) < 1e-6


def evenly(points: np.ndarray, step_m: float, fewest_steps: int = _FEWEST_STEPS) -> np.ndarray:
    metres = along(points)
    marks = np.linspace(0, metres[-1], max(int(metres[-1] / step_m), fewest_steps) + 1)
    return np.column_stack([np.interp(marks, metres, axis) for axis in points.T[:2]])


def smoothed(points: np.ndarray, step_m: float, over_m: float) -> np.ndarray:
    """Even poses on its mean over about `over_m` to each side. An open line keeps its ends."""
    even = evenly(points, step_m) @ (1, 1j)
    sigma = min(max(over_m * (len(even) - 1) / along(points)[-1], 1.0), len(even) / 8)
    reach = math.ceil(_KERNEL_SIGMAS * sigma)
    weights = np.exp(-((np.arange(-reach, reach + 1) / sigma) ** 2) / 2)
    if is_closed(points):
        padded = np.pad(even[:-1], (reach + 1, reach + 2), "wrap")
    else:
        padded = np.pad(even, reach + 1, "reflect", reflect_type="odd")
    mean = np.convolve(padded, weights / weights.sum(), "valid")
    return np.column_stack([mean.real[1:-1], mean.imag[1:-1], np.unwrap(np.angle(mean[2:] - mean[:-2]))])


def sparse(poses: np.ndarray, within_m: float) -> np.ndarray:
    """With as few of its poses as keep the chords that near to it, and gentle."""
    steps_m, bends = np.diff(along(poses)), np.abs(wrapped(np.diff(poses[:, 2])))
    # Two steps that each fill less than one share may be joined, so a share is half of what is allowed.
    shares = 2 * np.maximum(np.sqrt(steps_m * bends / (8 * within_m)), bends / GENTLE_STEP)
    is_large, is_straight = shares >= 1, bends < 1e-7
    is_kept = (np.diff(np.floor(shares.cumsum()), prepend=0)[:-1] > 0) | is_large[1:] | np.diff(is_straight)
    return thinned(poses[np.concatenate([[True], is_kept, [True]])])


def beside(poses: np.ndarray, left_m: float | np.ndarray) -> np.ndarray:
    moved = poses[:, :3].copy()
    moved[:, 0] -= left_m * np.sin(poses[:, 2])
    moved[:, 1] += left_m * np.cos(poses[:, 2])
    return moved


def circle_along(points: np.ndarray) -> Circle:
    """The one that fits the line best, however its points are spread."""
    return circle_through(evenly(points, math.inf, _CIRCLE_PROBES))


def circle_through(probes: np.ndarray) -> Circle:
    middle = probes.mean(axis=0)
    terms = np.column_stack([2 * (probes - middle), np.ones(len(probes))])
    x, y, rest = np.linalg.lstsq(terms, ((probes - middle) ** 2).sum(axis=1), rcond=None)[0]
    return Circle(float(x + middle[0]), float(y + middle[1]), math.sqrt(rest + x * x + y * y))


def full_circle_in(points: np.ndarray, within_m: float) -> Circle | None:
    """The circle that the line goes right round, though it may start or end off it."""
    metres = along(points)
    middle = points[(metres >= metres[-1] / 5) & (metres <= metres[-1] * 4 / 5)]
    if len(middle) < _FEWEST_STEPS:
        return None
    circle = circle_through(middle)
    is_on = circle.misses_m(points) <= within_m
    on_m = np.diff(metres)[is_on[:-1] & is_on[1:]].sum()
    return circle if on_m > 0.98 * max(math.tau * circle.radius, metres[-1] / 2) else None

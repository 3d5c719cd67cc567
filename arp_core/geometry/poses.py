"""Lines as arrays of poses. They keep the true heading at each point, so a cut line still joins smoothly."""

from __future__ import annotations

import math

import numpy as np
from shapely import LineString

_STRAIGHT = 1e-9


def wrapped(angle: np.ndarray) -> np.ndarray:
    return (angle + math.pi) % (2 * math.pi) - math.pi


def along(poses: np.ndarray) -> np.ndarray:
    """Metres from the start to each point."""
    metres = np.zeros(len(poses))
    np.hypot(poses[1:, 0] - poses[:-1, 0], poses[1:, 1] - poses[:-1, 1]).cumsum(out=metres[1:])
    return metres


def flipped(poses: np.ndarray) -> np.ndarray:
    """The same line, driven the other way."""
    return poses[::-1] + np.array([0.0, 0.0, math.pi])


def ahead(pose: np.ndarray, metres: float) -> np.ndarray:
    return pose + metres * np.array([math.cos(pose[2]), math.sin(pose[2]), 0.0])


def _is_straight(poses: np.ndarray) -> np.ndarray:
    return np.abs(wrapped(np.diff(poses[:, 2]))) < _STRAIGHT


def densified(poses: np.ndarray, step_m: float) -> np.ndarray:
    """With points added on the straight parts. A point within an arc's chord would have no true heading."""
    parts = np.where(_is_straight(poses), np.ceil(np.diff(along(poses)) / step_m), 1).astype(np.int64).clip(1)
    leg = np.repeat(np.arange(len(parts)), parts)
    share = (np.arange(len(leg)) - np.repeat(np.cumsum(parts) - parts, parts)) / parts[leg]
    dense = poses[leg]
    dense[:, :2] += share[:, None] * (poses[leg + 1, :2] - poses[leg, :2])
    return np.vstack([dense, poses[-1:]])


def thinned(poses: np.ndarray) -> np.ndarray:
    """Without the points that lie within a straight part."""
    straight = _is_straight(poses)
    return poses[np.concatenate([[True], ~(straight[:-1] & straight[1:]), [True]])]


def line_of(poses: np.ndarray) -> LineString:
    return LineString(thinned(poses)[:, :2])

"""Makes a curve steerable, by a turn in place of each stretch that bends too sharply."""

from __future__ import annotations

import math

import numpy as np

from ...geometry.curves import is_closed, sparse
from ...geometry.poses import ARC_STEP, along, runs_of, wrapped
from ...vehicle import Vehicle

_CHORD_M = 0.02
_ASKEW = math.radians(0.5)
_WIDENING_BENDS = (0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.3, 1.7, 2.2, 3, 4, 6)
_MOST_WAVERING = 0.6
"""Radians that a turn may bend more than the stretch that it replaces. A loop takes far more."""


def too_sharp(poses: np.ndarray, radius: float) -> np.ndarray:
    """For each step, whether it is no chord of an arc that the machine can steer."""
    steps, bends = np.diff(poses[:, :2] @ (1, 1j)), wrapped(np.diff(poses[:, 2]))
    askew = np.abs(np.angle(steps * np.exp(-1j * (poses[:-1, 2] + bends / 2))))
    return (np.abs(bends) > np.minimum(ARC_STEP, np.abs(steps) / radius)) | (askew > _ASKEW + np.abs(bends) / 4)


def started_at(ring: np.ndarray, first: int) -> np.ndarray:
    return np.concatenate([ring[first:-1], ring[: first + 1]])


def rounded(vehicle: Vehicle, poses: np.ndarray, radius: float) -> list[np.ndarray]:
    """With few points, and no bend tighter than `radius`. It is in parts where no turn fits."""
    is_sharp = too_sharp(poses, radius)
    if is_sharp.all():
        return []
    if is_closed(poses) and is_sharp.any():
        calm, metres = runs_of(~is_sharp), along(poses)
        middle_m = metres[calm[np.diff(metres[calm]).argmax()]].mean()
        poses = started_at(poses, min(int(metres.searchsorted(middle_m)), len(poses) - 2))
        is_sharp = too_sharp(poses, radius)
    metres, reached = along(poses), 0
    parts: list[list[np.ndarray]] = [[poses[:1]]]
    for first, last in runs_of(is_sharp).tolist():
        if last > reached:
            start, stop, turn = _turn_over(vehicle, poses, metres, reached, max(first, reached), last)
            parts[-1].append(poses[reached + 1 : start + 1])
            if turn is None:
                parts.append([poses[stop : stop + 1]])
            else:
                parts[-1].append(turn[1:])
            reached = stop
    parts[-1].append(poses[reached + 1 :])
    lines = (np.concatenate(part) for part in parts)
    return [sparse(line, _CHORD_M * vehicle.scale) for line in lines if along(line)[-1] > vehicle.slack]


def _turn_over(
    vehicle: Vehicle, poses: np.ndarray, metres: np.ndarray, earliest: int, first: int, last: int
) -> tuple[int, int, np.ndarray | None]:
    """The turn that starts and ends nearest to the sharp stretch, and the indices of those two poses."""
    for wider_m in vehicle.bend_m * np.array(_WIDENING_BENDS):
        start = min(max(int(metres.searchsorted(metres[first] - wider_m, "right")) - 1, earliest), first)
        stop = max(min(int(metres.searchsorted(metres[last] + wider_m)), len(poses) - 1), last)
        turn = vehicle.turn(vehicle.open_ground, poses[start], poses[stop])
        if turn is not None and _bending(turn) < _bending(poses[start : stop + 1]) + _MOST_WAVERING:
            return start, stop, np.vstack([turn[:-1], poses[stop]])
    return first, last, None


def _bending(poses: np.ndarray) -> float:
    return float(np.abs(wrapped(np.diff(poses[:, 2]))).sum())

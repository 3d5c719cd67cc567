"""What is left of a line to work, once some of the ground has been worked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from ..geometry.poses import along, poses_at, runs_of
from .ground import Ground
from .tracks.bands import LOST_GROUND_PRICE

TURNING_ROUND_RADII = 9
"""What a machine works as it turns round in the crop."""
_ACROSS_WIDTHS = np.linspace(-0.45, 0.45, 10)
_FEWEST_STEPS = 8
_FINE_STEPS = 20
_SHORTEST_LIFT_WIDTHS = 2.5
_WAY_TO_A_PASS_REACHES = 2
_SOWN_TWICE_PRICE = 5.0


def _shares_left(ground: Ground, poses: np.ndarray, marks_m: np.ndarray) -> np.ndarray:
    """Of the implement's width, at each mark."""
    at, aside_m = poses_at(poses, marks_m)[:, None], _ACROSS_WIDTHS * ground.vehicle.width
    x, y = at[..., 0] - aside_m * np.sin(at[..., 2]), at[..., 1] + aside_m * np.cos(at[..., 2])
    return shapely.contains_xy(ground.to_do, x, y).mean(axis=1)


def stretches_left(ground: Ground, poses: np.ndarray) -> list[tuple[float, float, float]]:
    """Where each starts and stops, and what working it is worth. The implement is not lifted briefly.

    A patch as wide as the machine counts twice what a thin stripe does, which may only be a log's own error.
    """
    length_m, width = along(poses)[-1], ground.vehicle.width
    count = max(math.ceil(length_m / width), _FEWEST_STEPS)
    step_m = length_m / count
    marks_m = (np.arange(count) + 0.5) * step_m
    shares = _shares_left(ground, poses, marks_m)
    worths_m = LOST_GROUND_PRICE * shares * (1 + shares) * step_m
    if not (is_left := shares > 0).any():
        return []
    for first, stop in runs_of(~is_left):
        is_left[first:stop] = (stop - first) * step_m < _SHORTEST_LIFT_WIDTHS * width

    def end_m(last_m: float, way: int) -> float:
        fine_m = (last_m + way * np.linspace(0, step_m, _FINE_STEPS + 1)).clip(0, length_m)
        if not 0 < fine_m[-1] < length_m:
            return float(fine_m[-1])
        beyond = np.flatnonzero(_shares_left(ground, poses, fine_m)).max(initial=0) + 1
        return float(fine_m[min(beyond, _FINE_STEPS)])

    return [
        (end_m(marks_m[first], -1), end_m(marks_m[stop - 1], 1), float(worths_m[first:stop].sum()))
        for first, stop in runs_of(is_left)
    ]


def left_of_pass(ground: Ground, poses: np.ndarray) -> list[tuple[float, float]]:
    """The stretches that are worth going to."""
    way_m = _WAY_TO_A_PASS_REACHES * ground.vehicle.reach
    return [
        (start_m, stop_m)
        for start_m, stop_m, worth_m in stretches_left(ground, poses)
        if worth_m >= stop_m - start_m + way_m
    ]


def left_of_track(ground: Ground, poses: np.ndarray, is_under_way: bool) -> list[tuple[float, float]]:
    """The run of stretches that pays best, if any does. A machine that is under way on it has no way to pay for."""
    stretches, length_m = stretches_left(ground, poses), float(along(poses)[-1])
    if not is_under_way or (stretches[1:] and ground.options.crop_rule == "sow"):
        runs = [stretches[first:stop] for first, stop in combinations(range(len(stretches) + 1), 2)]
        gains_m = [sum(each[2] for each in run) - driving_m(ground, length_m, run) for run in runs]
        stretches = runs[int(np.argmax(gains_m))] if max(gains_m, default=-1) >= 0 else []
    return [each[:2] for each in stretches]


def driving_m(ground: Ground, length_m: float, stretches: Sequence[tuple[float, ...]]) -> float:
    """What it costs to work them: through the whole track, or in from its nearer end and out again."""
    rule = ground.options.crop_rule
    sides_m = stretches[0][0], length_m - stretches[-1][1]
    in_and_out_m = 2 * (length_m - max(sides_m)) + TURNING_ROUND_RADII * ground.vehicle.radius
    if rule == "spray" or not max(sides_m):
        in_and_out_m = length_m
    if rule != "sow":
        return min(length_m, in_and_out_m)
    sown_m = length_m - sum(each[1] - each[0] for each in stretches) - max(sides_m)
    return in_and_out_m + _SOWN_TWICE_PRICE * sown_m

"""What is left of a line to work, once some of the ground has been worked."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ..geometry.poses import along, poses_at, runs_of
from .bands import LOST_GROUND_PRICE
from .ground import Ground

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
    """Where each starts and stops, and how many metres at full width it works. The implement is not lifted briefly."""
    length_m, width = along(poses)[-1], ground.vehicle.width
    count = max(math.ceil(length_m / width), _FEWEST_STEPS)
    step_m = length_m / count
    marks_m = (np.arange(count) + 0.5) * step_m
    shares = _shares_left(ground, poses, marks_m)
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
        (end_m(marks_m[first], -1), end_m(marks_m[stop - 1], 1), float(shares[first:stop].sum() * step_m))
        for first, stop in runs_of(is_left)
    ]


def left_of_pass(ground: Ground, poses: np.ndarray) -> list[tuple[float, float]]:
    """The stretches that are worth going to."""
    way_m = _WAY_TO_A_PASS_REACHES * ground.vehicle.reach
    return [
        (start_m, stop_m)
        for start_m, stop_m, gain_m in stretches_left(ground, poses)
        if LOST_GROUND_PRICE * gain_m >= stop_m - start_m + way_m
    ]


def left_of_track(ground: Ground, poses: np.ndarray, is_under_way: bool) -> list[tuple[float, float]]:
    """All the stretches or none, since the machine has to drive the whole track. A drill has to sow its way there."""
    if not (stretches := stretches_left(ground, poses)):
        return []
    starts_m, stops_m, gains_m = np.array(stretches).T
    price_m = length_m = along(poses)[-1]
    if ground.options.crop_rule == "sow":
        sown_m = length_m - (stops_m - starts_m).sum() - max(starts_m[0], length_m - stops_m[-1])
        price_m += _SOWN_TWICE_PRICE * sown_m
    pays = is_under_way or LOST_GROUND_PRICE * gains_m.sum() >= price_m
    return [each[:2] for each in stretches if pays]

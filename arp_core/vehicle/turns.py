"""How to get from one pose to another. Every kind of turn stands behind `list_turns`, `trace_turn` and `u_turn_m`.

A turn's price is its metres, and what backing up and changing gear add. Its effort chooses among turns: that is the
price too, within the limits of what a driver would do.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..geometry.fence import Fence
from ..geometry.poses import Pose
from ..support.compiled import inlined, kernel
from .fit import SPARE_POINTS, Body, fits
from .three_part import MOST_POINTS, MOST_TURNS, PARTS, list_three_part, three_part_u_turn_m, trace_three_part

# The least and the most that backing up adds to an effort, for each metre and each time. Drivers shun it even where it
# is free, and do it where nothing else fits however dear it is.
_BACKING_SURCHARGE = (0.5, 2.0)
_BACKING_RADII = (0.3, 3.0)
WORTH_A_TURN_RADII = 0.1
"""What a turn has to save, over a way that there is already."""
LONGEST_TURN_RADII = 7.5
"""Beyond the straight distance. A bulb turn back into the same line is 7.33 radii long."""

TURN = np.dtype(
    [
        ("length_m", np.float64),
        ("bend", np.float64),  # radians to the left, in all
        ("backing_m", np.float64),
        ("backings", np.int64),  # how often it goes into reverse
        ("effort", np.float64),
        *PARTS,
    ]
)
WISH = np.dtype(
    [
        ("tail", np.int32),  # a node: pose `p` has `2p`, which faces its way, and `2p + 1`, which faces the other
        ("head", np.int32),
        ("group", np.int32),
        ("may_back", np.bool_),
        ("backs_up", np.bool_),  # this, the metres and the price are answers
        ("effort", np.float64),  # the most that it may take; and then what it does take, or `inf`
        ("metres", np.float64),
        ("price", np.float64),
        ("along_m", np.float64),  # where its head lies on a line that the group's heads follow; or NaN
    ],
    align=True,
)
"""A turn that is asked for."""


class Steering(NamedTuple):
    """What kernels need to know of a vehicle."""

    radius: float
    may_reverse: bool
    lead_m: float
    """How far it drives straight on beyond each end of a track."""
    shunts_m: float
    """What rolling on straight adds each time that it backs up."""
    backing_surcharge: float
    """What a metre backwards adds to a price, which is in metres forwards."""
    shifts_m: float
    """What it adds to change into reverse and out again."""
    body: Body | None
    """None where the axle's path is all that has to fit."""


class Scratch(NamedTuple):
    turns: np.ndarray
    points: np.ndarray
    """Rows of x, y, heading, and 1 where the step to that pose backs up."""
    trace: np.ndarray
    shunt: np.ndarray


def new_scratch() -> Scratch:
    return Scratch(
        np.empty(MOST_TURNS + 1, TURN), *(np.empty((rows, 4)) for rows in (MOST_POINTS, MOST_POINTS + SPARE_POINTS, 2))
    )


@inlined
def list_turns(steering: Steering, start: Pose, end: Pose, may_back: bool | np.bool_, turns: np.ndarray) -> int:
    """Fill `turns` with every turn from `start` to `end` in open ground, and return their number."""
    return list_three_part(start, end, steering.radius, bool(may_back) and steering.may_reverse, turns)


@inlined
def trace_turn(steering: Steering, start: Pose, turn: Any, points: np.ndarray) -> int:
    """Fill `points` with the turn's poses, and return their number."""
    return trace_three_part(start, turn, steering.radius, points)


@inlined
def u_turn_m(steering: Steering, across: float, stagger: float) -> float:
    """The shortest one in open ground, by formula."""
    return three_part_u_turn_m(across, stagger, steering.radius, steering.may_reverse) + 2 * steering.lead_m


@inlined
def _facing(poses: np.ndarray, node: int) -> Pose:
    return poses[node >> 1, 0], poses[node >> 1, 1], poses[node >> 1, 2] + math.pi * (node & 1)


@kernel
def grant_wishes(
    fence: Fence, steering: Steering, poses: np.ndarray, wishes: np.ndarray, enough: int, scratch: Scratch
) -> int:
    """Answer each wish with the best turn inside the fence, but only `enough` of those that stand in a row as a group.

    A turn is refused if an earlier one of its group, and then the drive along their line, is about as good.
    The last wish's turn stays in `scratch.points`, and their number is returned.
    """
    turns, points = scratch.turns, scratch.points
    group, granted, count, lead_m = -1, 0, 0, math.inf
    surcharge = min(max(steering.backing_surcharge, _BACKING_SURCHARGE[0]), _BACKING_SURCHARGE[1])
    each_m = min(max(steering.shifts_m, _BACKING_RADII[0] * steering.radius), _BACKING_RADII[1] * steering.radius)
    each_m += steering.shunts_m
    for wish in wishes:
        if wish.group != group:
            group, granted, lead_m = wish.group, 0, math.inf
        most, wish.effort, count = wish.effort, math.inf, 0
        if lead_m + wish.along_m - WORTH_A_TURN_RADII * steering.radius < most:
            most = lead_m + wish.along_m - WORTH_A_TURN_RADII * steering.radius
        start, end = _facing(poses, wish.tail), _facing(poses, wish.head)
        if granted == enough or most < math.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2):
            continue
        listed = list_turns(steering, start, end, wish.may_back, turns)
        for k in range(listed):
            turns[k].effort = turns[k].length_m + surcharge * turns[k].backing_m + each_m * turns[k].backings
        for _ in range(listed):
            best = 0
            for k in range(1, listed):
                if turns[k].effort < turns[best].effort:
                    best = k
            if not turns[best].effort <= most:
                break
            traced = trace_turn(steering, start, turns[best], points)
            if fits(fence, steering.body, points, traced, scratch.trace, scratch.shunt):
                wish.effort, wish.backs_up, wish.metres = turns[best].effort, turns[best].backings > 0, 0.0
                for k in range(1, traced):
                    dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
                    wish.metres += math.sqrt(dx * dx + dy * dy)
                wish.price = wish.metres + steering.backing_surcharge * turns[best].backing_m
                wish.price += steering.shifts_m * turns[best].backings
                granted, count, lead_m = granted + 1, traced, wish.effort - wish.along_m
                break
            turns[best].effort = math.inf
    return count

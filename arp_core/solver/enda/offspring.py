"""A population as kernels see it: its members, and the distribution of their links."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..table.link_table import LinkTable
from .assembly import Child
from .chains import LEAST_GAIN_M

MOST_MEMBERS = 250
"""A count of them fits in a byte."""
_URGING, _MOST_URGENCY = 1.4, 1e9
_SCORE = np.dtype(
    [
        ("overload", np.float64),  # of the successor
        ("metres", np.float64),
        ("record_overload", np.float64),
        ("record_m", np.float64),
        ("urgency", np.float64),  # how many times the common penalty this member pays for an overload
        ("least_urgency", np.float64),
    ]
)


class Offspring(NamedTuple):
    members: np.ndarray
    """For each, every end's partner; -1 until it is founded."""
    successors: np.ndarray
    """The same for the next generation. Threads write only here, so each sees the same parents."""
    records: np.ndarray
    """The shortest of each member's plans with the least overload. The member itself may carry a little more."""
    scores: np.ndarray
    streams: np.ndarray
    """Of random numbers, one for each member, so that it does not matter which thread breeds it."""
    counts: np.ndarray
    """The distribution: how many members link two ends. It is in the lower one's row."""
    variety: np.ndarray
    """What a link adds to the distribution's entropy, by its count."""


def blank_offspring(table: LinkTable, size: int, strictness: float, rng: np.random.Generator) -> Offspring:
    members, shares = np.full((size, len(table.ends)), -1, np.int64), np.arange(size + 2) / size
    return Offspring(
        members,
        members.copy(),
        members.copy(),
        np.resize(np.array([(*[np.inf] * 4, each, each) for each in (strictness, 1.0)], _SCORE), size),
        rng.integers(1 << 63, size=(size, 1), dtype=np.uint64),
        np.zeros((len(table.ends), len(table.ends)), np.uint8),
        -shares * np.log(np.maximum(shares, 1e-9)),
    )


@inlined
def sets_record(score: Any, overload: float, metres: float) -> bool:
    if overload > score.record_overload or (
        overload == score.record_overload and metres > score.record_m - LEAST_GAIN_M
    ):
        return False
    score.record_overload, score.record_m = overload, metres
    return True


@inlined
def urge(score: Any) -> float:
    """After each round, a member's urgency rises if it has never had a plan that fits, and else falls back."""
    change = _URGING if score.record_overload else 1 / _URGING
    score.urgency = min(max(score.urgency * change, score.least_urgency), _MOST_URGENCY)
    return score.urgency


@kernel_part
def variety_lost(offspring: Offspring, child: Child, parent: np.ndarray) -> float:
    """By the distribution, if the child took its parent's place."""
    lost, counts = 0.0, offspring.counts
    for end in child.touched[: child.touched[-1]]:
        old, new = parent[end], child.partners[end]
        if old != new and end < old:
            lost += offspring.variety[counts[end, old]] - offspring.variety[counts[end, old] - 1]
        if old != new and end < new:
            lost += offspring.variety[counts[end, new]] - offspring.variety[counts[end, new] + 1]
    return lost


@kernel
def succeed(offspring: Offspring, members: np.ndarray) -> int:
    """Their successors take their places. Returns how many ends that changes."""
    changed = 0
    for member in members:
        old, new = offspring.members[member], offspring.successors[member]
        for end in range(len(old)):
            if old[end] != new[end]:
                if end < old[end]:
                    offspring.counts[end, old[end]] -= 1
                if end < new[end]:
                    offspring.counts[end, new[end]] += 1
                old[end], changed = new[end], changed + 1
    return changed

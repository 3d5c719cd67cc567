"""Joins lines of poses that go on from one another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.poses import flipped, near_pairs, wrapped

JOINT_M, JOINT_KINK = 0.015, math.radians(9)
"""Two given lines that meet within these go on from one another."""


class Chain(NamedTuple):
    members: list[int]
    parts: list[np.ndarray]
    """Their poses, all the same way round."""

    @property
    def poses(self) -> np.ndarray:
        """As one line, where each part starts at the end of the last."""
        return np.concatenate([self.parts[0], *(part[1:] for part in self.parts[1:])])


def chained(
    lines: Sequence[np.ndarray],
    gap_m: float,
    kink: float,
    fits: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> list[Chain]:
    """`fits` is asked about pairs of ends, which face each other. The nearest are joined first."""
    if not lines:
        return []
    ends = np.array([(line[0] + (0, 0, math.pi), line[-1]) for line in lines]).reshape(-1, 3)
    a, b, apart = near_pairs(ends, ends, gap_m)
    is_pair = (a >> 1 < b >> 1) & (np.abs(wrapped(ends[a, 2] - ends[b, 2] - math.pi)) < kink)
    if fits and is_pair.any():
        is_pair[is_pair] = fits(ends[a[is_pair]], ends[b[is_pair]])
    pairs = np.column_stack([a, b])[is_pair][apart[is_pair].argsort(kind="stable")].tolist()
    return [
        Chain([end >> 1 for end in own], [flipped(lines[end >> 1]) if end & 1 else lines[end >> 1] for end in own])
        for own in strung(pairs, len(lines))
    ]


def strung(pairs: Iterable[Sequence[int]], count: int) -> list[list[int]]:
    """Item `k` of `count` has the ends `2k` and `2k + 1`. Each end is joined by the first of the `pairs` that is free.

    Returns each string of items, as the ends at which they are entered.
    """
    partner: dict[int, int] = {}
    for one, other in pairs:
        if one not in partner and other not in partner:
            partner[one], partner[other] = other, one
    strings, seen = [], set()
    for end in sorted(range(2 * count), key=lambda each: each in partner):
        entered = []
        while end >= 0 and end >> 1 not in seen:
            seen.add(end >> 1)
            entered.append(end)
            end = partner.get(end ^ 1, -1)
        if entered:
            strings.append(entered)
    return strings

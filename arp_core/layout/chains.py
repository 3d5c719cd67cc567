"""Joins lines of poses that go on from one another."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.poses import flipped, near_pairs, wrapped

JOINT_M, JOINT_KINK = 0.015, math.radians(9)
"""Two given lines that meet within these go on from one another."""


class Chain(NamedTuple):
    members: list[int]
    parts: list[np.ndarray]
    """Their poses, all the same way round."""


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
    partner: dict[int, int] = {}
    for one, other in np.column_stack([a, b])[is_pair][apart[is_pair].argsort(kind="stable")].tolist():
        if one not in partner and other not in partner:
            partner[one], partner[other] = other, one
    chains, seen = [], set()
    for end in sorted(range(len(ends)), key=lambda each: each in partner):
        chain = Chain([], [])
        while end >= 0 and end >> 1 not in seen:
            seen.add(end >> 1)
            chain.members.append(end >> 1)
            chain.parts.append(flipped(lines[end >> 1]) if end & 1 else lines[end >> 1])
            end = partner.get(end ^ 1, -1)
        chains += [chain] if chain.members else []
    return chains

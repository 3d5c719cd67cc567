"""The straight lines from which shortest ways round the fields are made."""

from __future__ import annotations

import numpy as np

from ..geometry.fence import Fence, crosses
from ..support.compiled import inlined, kernel


@inlined
def _grazes(corners: np.ndarray, k: int, dx: float, dy: float) -> bool:
    """A shortest way only touches a corner, with both of its edges on one side."""
    return (dx * corners[k, 3] - dy * corners[k, 2]) * (dx * corners[k, 5] - dy * corners[k, 4]) >= -1e-6


@kernel
def _look(fence: Fence, corners: np.ndarray, k: int, others: np.ndarray, line: np.ndarray, seen: np.ndarray) -> None:
    line[0, 0], line[0, 1] = corners[k, 0], corners[k, 1]
    for slot in range(len(others)):
        other = others[slot]
        dx, dy = corners[other, 0] - corners[k, 0], corners[other, 1] - corners[k, 1]
        if _grazes(corners, k, dx, dy) and _grazes(corners, other, dx, dy):
            line[1, 0], line[1, 1] = corners[other, 0], corners[other, 1]
            seen[slot] = not crosses(fence, line, len(line), np.bool_(False))


def in_sight(fence: Fence, corners: np.ndarray, k: int, others: np.ndarray) -> np.ndarray:
    """Which of the `others` are worth a straight line from corner `k`.

    A corner is x, y and the vectors along its two edges; these are zero for a point in the open.
    """
    seen = np.zeros(len(others), np.bool_)
    _look(fence, corners, k, others, np.empty((2, 3)), seen)
    return seen

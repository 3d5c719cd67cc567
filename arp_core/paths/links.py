"""Finds the curves that join nearby poses in a field.

Pose `p` has two nodes: `2p` faces its way and `2p + 1` the other. A path driven from its other end is a path too,
so each link from node `a` to node `b` stands for one from `b ^ 1` to `a ^ 1` as well.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import kernel
from ..geometry.curves import drawn_length
from ..geometry.fence import Fence
from ..geometry.steering import LONGEST_CURVE_RADII, best_curve

ON_LANE = 0
"""A pose on a pass, from which the machine drives on or changes lane."""
TURNING_PLACE = 1
"""One from which it may also turn round."""
PORT = 2
"""The end of a track or of an entrance, facing the headland."""
IN_CROP = 3
"""A pose that no curve may use."""


@kernel
def _face(poses: np.ndarray, node: int, pose: np.ndarray) -> None:
    pose[0], pose[1], pose[2] = poses[node >> 1, 0], poses[node >> 1, 1], poses[node >> 1, 2] + math.pi * (node & 1)


@kernel
def link_curve(
    fence: Fence, poses: np.ndarray, a: int, b: int, radius: float, reverse: bool, most: float, scratch: np.ndarray
) -> tuple[float, int]:
    start, end = scratch[-2], scratch[-1]
    _face(poses, a, start)
    _face(poses, b, end)
    return best_curve(fence, start, end, radius, reverse, most, scratch)


@kernel
def find_links(
    fence: Fence,
    poses: np.ndarray,
    roles: np.ndarray,
    first_new: int,
    radius: float,
    reverse: bool,
    reach: float,
    scratch: np.ndarray,
) -> np.ndarray:
    """Rows of from, to, effort and metres, for the poses from `first_new` on."""
    links, count = np.empty((64 * (len(poses) - first_new) + 4, 4)), 0
    cos, sin = np.empty(len(poses)), np.empty(len(poses))
    for p in range(len(poses)):
        cos[p], sin[p] = math.cos(poses[p, 2]), math.sin(poses[p, 2])
    for p in range(first_new, len(poses)):
        for q in range(p + 1):
            dx, dy = poses[q, 0] - poses[p, 0], poses[q, 1] - poses[p, 1]
            least, most = min(roles[p], roles[q]), max(roles[p], roles[q])
            if most == IN_CROP or dx * dx + dy * dy > (2 * reach if least == PORT else reach) ** 2:
                continue
            apart = math.sqrt(dx * dx + dy * dy)
            any_turn = most == PORT or least == TURNING_PLACE
            for way in range(4):
                back_p, back_q = way & 1, way >> 1
                if (back_p and roles[p] == PORT) or (not back_q and roles[q] == PORT) or (p == q and back_p == back_q):
                    continue
                leaves_towards = (1 - 2 * back_p) * (dx * cos[p] + dy * sin[p]) > 0.4 * apart
                arrives_from = (1 - 2 * back_q) * (dx * cos[q] + dy * sin[q]) > 0.4 * apart
                if not (any_turn or (leaves_towards and arrives_from)):
                    continue
                limit = apart + LONGEST_CURVE_RADII * radius if any_turn else 1.5 * apart
                a, b = 2 * p + back_p, 2 * q + back_q
                effort, points = link_curve(fence, poses, a, b, radius, reverse and any_turn, limit, scratch)
                if points:
                    if count == len(links):
                        links = _doubled(links)
                    links[count, 0], links[count, 1] = a, b
                    links[count, 2], links[count, 3] = effort, drawn_length(scratch, points)
                    count += 1
    return links[:count]


@kernel
def _doubled(rows: np.ndarray) -> np.ndarray:
    more = np.empty((2 * len(rows), rows.shape[1]))
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            more[row, column] = rows[row, column]
    return more


@kernel
def have_way_out(
    fence: Fence, ports: np.ndarray, lanes: np.ndarray, radius: float, reverse: bool, reach: float, scratch: np.ndarray
) -> np.ndarray:
    """For each port, whether `find_links` would join it to one of the lane poses."""
    found = np.zeros(len(ports), np.bool_)
    start, end = scratch[-2], scratch[-1]
    for p in range(len(ports)):
        _face(ports, 2 * p, start)
        for node in range(2 * len(lanes)):
            apart = math.sqrt((lanes[node >> 1, 0] - start[0]) ** 2 + (lanes[node >> 1, 1] - start[1]) ** 2)
            if apart <= reach:
                _face(lanes, node, end)
                if best_curve(fence, start, end, radius, reverse, apart + LONGEST_CURVE_RADII * radius, scratch)[1]:
                    found[p] = True
                    break
    return found

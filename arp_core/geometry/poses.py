"""Lines as arrays of poses. They keep the true heading at each point, so a cut line still joins smoothly.

A pose is x, y and the heading in radians, anticlockwise from east.
"""

from __future__ import annotations

import math

import numpy as np

Pose = tuple[float, float, float]
ARC_STEP = math.radians(7.5)
"""Arcs are drawn as chords that bend by no more."""
GENTLE_STEP = ARC_STEP / 3
"""A chord that bends by less may be long, and is split where points are needed."""
_STRAIGHT = 1e-6
_SAME_POINT_M = 1e-5
_SWEEP_AXIS = (math.cos(1.0), math.sin(1.0))
"""Skewed, since the points of an edge at a right angle to it would all seem near each other."""


def wrapped(angle: np.ndarray) -> np.ndarray:
    return (angle + math.pi) % (2 * math.pi) - math.pi


def along(poses: np.ndarray) -> np.ndarray:
    """Metres from the start to each point."""
    metres = np.zeros(len(poses))
    np.hypot(poses[1:, 0] - poses[:-1, 0], poses[1:, 1] - poses[:-1, 1]).cumsum(out=metres[1:])
    return metres


def straight_between(ends: np.ndarray) -> np.ndarray:
    """The two poses of the line from one point to the other."""
    return np.column_stack([ends, [math.atan2(*(ends[1] - ends[0])[::-1])] * 2])


def flipped(poses: np.ndarray) -> np.ndarray:
    """The same line, driven the other way."""
    return poses[::-1] + np.array([0.0, 0.0, math.pi])


def in_gear(poses: np.ndarray, is_backing: bool = False) -> np.ndarray:
    """A *path*: poses with a fourth column, which is 1 where the step to that pose backs up."""
    path = np.empty((len(poses), 4))
    path[:, :3], path[:, 3] = poses, is_backing
    return path


def flipped_path(path: np.ndarray) -> np.ndarray:
    """From its other end. Each step keeps its gear."""
    turned = path[::-1] + np.array([0.0, 0.0, math.pi, 0.0])
    turned[1:, 3] = path[:0:-1, 3]
    return turned


def ahead(poses: np.ndarray, metres: float | np.ndarray) -> np.ndarray:
    """One pose or several, which broadcast with the metres."""
    x, y = poses[..., 0] + metres * np.cos(poses[..., 2]), poses[..., 1] + metres * np.sin(poses[..., 2])
    moved = np.empty((*np.shape(x), 3))
    moved[..., 0], moved[..., 1], moved[..., 2] = x, y, poses[..., 2]
    return moved


def _is_straight(poses: np.ndarray) -> np.ndarray:
    return np.abs(wrapped(poses[1:, 2] - poses[:-1, 2])) < _STRAIGHT


def _is_gentle(poses: np.ndarray) -> np.ndarray:
    return np.abs(wrapped(poses[1:, 2] - poses[:-1, 2])) < GENTLE_STEP


def within_steps(poses: np.ndarray, leg: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The poses that share of the way along those steps, each of which is taken for an arc."""
    found = poses[leg]
    steps = poses[leg + 1, :3] - found[:, :3]
    bends = wrapped(steps[:, 2])
    aside = bends / 2 * share * (1 - share)
    found[:, 0] += share * steps[:, 0] + aside * steps[:, 1]
    found[:, 1] += share * steps[:, 1] - aside * steps[:, 0]
    found[:, 2] += share * bends
    return found


def poses_at(poses: np.ndarray, marks_m: np.ndarray) -> np.ndarray:
    """That far along the line, which runs straight on beyond its ends."""
    metres = along(poses)
    inside_m = marks_m.clip(0, metres[-1])
    leg = (metres.searchsorted(inside_m, "right") - 1).clip(0, len(poses) - 2)
    share = (inside_m - metres[leg]) / (metres[leg + 1] - metres[leg]).clip(_SAME_POINT_M / 100)
    return ahead(within_steps(poses, leg, share), marks_m - inside_m)


def densified(poses: np.ndarray, step_m: float) -> np.ndarray:
    """With points added on the straight parts and the gentle curves. A tight arc has enough."""
    parts = np.where(_is_gentle(poses), np.ceil(np.diff(along(poses)) / step_m), 1).astype(np.int64).clip(1)
    leg, part = counted_out(parts)
    return np.vstack([within_steps(poses, leg, part / parts[leg]), poses[-1:]])


def with_points_at(poses: np.ndarray, marks_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With a point that far along for each mark, and their indices. In a tight arc it is the nearest there is."""
    metres = along(poses)
    leg = (metres.searchsorted(marks_m) - 1).clip(0, len(poses) - 2)
    is_new = _is_gentle(poses)[leg] & (np.minimum(marks_m - metres[leg], metres[leg + 1] - marks_m) > _SAME_POINT_M)
    _, once = np.unique((marks_m[is_new] / _SAME_POINT_M / 100).round(), return_index=True)
    leg, new_m = leg[is_new][once], marks_m[is_new][once]
    shares = (new_m - metres[leg]) / (metres[leg + 1] - metres[leg])
    poses = np.insert(poses, leg + 1, within_steps(poses, leg, shares), axis=0)
    return poses, np.abs(along(poses) - marks_m[:, None]).argmin(axis=1)


def parted(poses: np.ndarray, start_m: float, stop_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Before, between and after two marks. The outer parts may be single poses."""
    poses, (start, stop) = with_points_at(poses, np.array([start_m, stop_m]))
    return poses[: start + 1], poses[start : max(stop, start + 1) + 1], poses[max(stop, start + 1) :]


def thinned(poses: np.ndarray) -> np.ndarray:
    """Without the points that lie within a straight part."""
    straight = _is_straight(poses)
    return poses[np.concatenate([[True], ~(straight[:-1] & straight[1:]), [True]])]


def poses_along(points: np.ndarray, radius: float) -> np.ndarray:
    """The headings of a drawn line. A step too long to be a chord of an arc of that radius is straight.

    Where two straight steps meet at a corner there are two poses: arriving and leaving.
    """
    steps = np.diff(points, axis=0)
    lengths, directions = np.hypot(*steps.T), np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
    is_chord = lengths < 1.001 * radius * ARC_STEP
    give = np.where(is_chord, lengths, 0.0) + 1e-15
    inner = directions[:-1] + np.diff(directions) * give[:-1] / (give[:-1] + give[1:])
    corners = np.flatnonzero(~is_chord[:-1] & ~is_chord[1:] & (np.abs(np.diff(directions)) > _STRAIGHT))
    inner[corners] = directions[corners + 1]
    ends = directions[[0, -1]]
    first, last = np.where(is_chord[[0, -1]], 2 * ends - inner[[0, -1]], ends) if len(inner) else ends
    poses = np.column_stack([points, [first, *inner, last]])
    return np.insert(poses, corners + 1, np.column_stack([points[corners + 1], directions[corners]]), axis=0)


def poses_of_arcs(points: np.ndarray) -> np.ndarray | None:
    """The exact headings of a line that was drawn from arcs and straights; None if it is no such line.

    A chord's direction is the mean of the headings at its ends, so the first heading settles all the others.
    """
    steps = np.diff(points, axis=0)
    lengths, directions = np.hypot(*steps.T), np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
    signs = (-1.0) ** np.arange(len(points))
    offsets = np.append(0, np.cumsum(2 * directions * signs[1:]))
    # The first heading that would make each step straight. The long steps are the likeliest to be.
    firsts, weights = directions * signs[:-1] - offsets[:-1], lengths**2
    order = firsts.argsort()
    halves = weights[order].cumsum().searchsorted(weights.sum() * np.array([0.45, 0.55]))
    # Where hardly any is, two like steps of an arc err by as much to either side.
    for first in (firsts[order][halves].mean(), np.median((firsts + np.roll(firsts, 1)) / 2)):
        if np.abs(np.diff(headings := signs * (first + offsets))).max() < 1.05 * ARC_STEP:
            return np.column_stack([points, headings])
    return None


def counted_out(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index as often as its count says, and beside it 0, 1, 2 and so on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def runs_of(is_marked: np.ndarray) -> np.ndarray:
    """For each run of marks, a row with its first index and the one after its last."""
    return np.flatnonzero(np.diff(is_marked, prepend=False, append=False)).reshape(-1, 2)


def near_pairs(these: np.ndarray, those: np.ndarray, within_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Indices into each, ascending in the first, and how far apart those poses are."""
    here, there = these[:, :2] @ _SWEEP_AXIS, those[:, :2] @ _SWEEP_AXIS
    order = there.argsort(kind="stable")
    first = there[order].searchsorted(here - within_m)
    a, step = counted_out(there[order].searchsorted(here + within_m, "right") - first)
    b = order[first[a] + step]
    squares = (these[:, 0][a] - those[:, 0][b]) ** 2 + (these[:, 1][a] - those[:, 1][b]) ** 2
    near = np.flatnonzero(squares <= within_m**2)
    return a[near], b[near], np.sqrt(squares[near])

"""The one description of the machine that every stage plans for."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString

from ..geometry.fence import Fence, fence_of
from ..geometry.poses import ARC_STEP, poses_along
from ..model import Track
from ..options import Options
from .turns import LONGEST_TURN_RADII, WISH, Steering, grant_wishes, new_scratch

_KM_PER_HOUR = 1 / 3.6
_SLACK_M = 0.04
_LEAST_BEND_WIDTHS = 1 / 6
_HAIR_M = 1e-5
"""Swaths overlap by this much. GEOS can lose whole polygons from a union of swaths that abut exactly."""
_TINY_STEP_M = 0.006
_MOST_TINY_STEPS = 50


class Vehicle:
    """All of a job's machines drive alike. They differ only in what they hold."""

    def __init__(self, options: Options) -> None:
        self.width = float(options.width)
        self.pitch = self.width - _HAIR_M
        """From one track to the next."""
        self.clearance = float(options.clearance_m)
        self.scale = options.scale
        self.slack = _SLACK_M * self.scale
        """How far a path may stray over a limit. A pass lies exactly on one, and its arcs are drawn as chords."""
        self.stated_radius = float(options.radius)
        self.radius = max(self.stated_radius, self.slack)
        """A turn on the spot is planned as an arc that is too small to matter."""
        self.may_reverse = bool(options.reverse)
        self.steering = Steering(self.radius, self.may_reverse)
        self.bend_m = max(self.radius, _LEAST_BEND_WIDTHS * self.width)
        """The size of a manoeuvre, which sets how finely lines are sampled."""
        self.reach = 3 * self.radius + 1.5 * self.width
        """How far one turn is expected to take it."""
        self.work_m_per_s = options.work_speed * _KM_PER_HOUR
        self.turn_m_per_s = options.turn_speed * _KM_PER_HOUR
        self.road_m_per_s = options.road_speed * _KM_PER_HOUR
        self.unload_s = options.unload_time

    def swath(self, tracks: Sequence[Track], roughly: bool = False) -> Geometry:
        """The ground that the implement sweeps along them all."""
        lines = shapely.multilinestrings([track.line for track in tracks]) if tracks else LineString()
        # An arc's chords meet at so slight an angle that a mitre is nearly as good, with half the points.
        join = "mitre" if roughly and self.stated_radius else "round"
        return shapely.buffer(lines, self.width / 2, cap_style="flat", join_style=join, mitre_limit=1.05, quad_segs=8)

    def fence_of(self, *areas: Geometry) -> Fence:
        return fence_of(areas, max(self.radius / 2, self.scale))

    def poses_of(self, track: Track) -> np.ndarray:
        """A line that was read from a file has lost its headings, so they are worked out from its bends."""
        return poses_along(shapely.get_coordinates(track.line), self.radius) if track.poses is None else track.poses

    def can_circle(self, track: Track) -> bool:
        """Whether it is a ring. A pass that breaks off at one corner ends where it starts too, but is none."""
        first, last = self.poses_of(track)[[0, -1]]
        return math.dist(first[:2], last[:2]) < _HAIR_M and abs(math.remainder(first[2] - last[2], math.tau)) < ARC_STEP

    def ends_of(self, tracks: Sequence[Track]) -> np.ndarray:
        """Two poses for each, that face away from it."""
        ends = np.array([(poses[0], poses[-1]) for poses in map(self.poses_of, tracks)]).reshape(-1, 3)
        ends[::2, 2] += math.pi
        return ends

    def wishes(self, tails: np.ndarray, heads: np.ndarray, apart_m: np.ndarray) -> np.ndarray:
        """For any turn that it can drive between these nodes."""
        wishes = np.zeros(len(tails), WISH)
        wishes["tail"], wishes["head"], wishes["may_back"], wishes["along_m"] = tails, heads, True, math.nan
        wishes["effort"] = apart_m + LONGEST_TURN_RADII * self.radius
        return wishes

    def turns(self, fence: Fence, poses: np.ndarray, wishes: np.ndarray, enough: int = -1) -> np.ndarray:
        """The wishes that can be granted, with their effort and metres: at most `enough` of each group."""
        grant_wishes(fence, self.steering, poses, wishes, enough, new_scratch())
        return wishes.compress(wishes["effort"] < math.inf)

    def turn(self, fence: Fence, start: np.ndarray, end: np.ndarray) -> np.ndarray | None:
        """The poses of the best one that drives forwards."""
        points = self.granted_turn(fence, np.array([start, end], float), 0, 2, may_back=False)
        return points[:, :3] if len(points) else None

    def granted_turn(self, fence: Fence, poses: np.ndarray, tail: int, head: int, may_back: bool) -> np.ndarray:
        """The poses of what `turns` found between two nodes, with a fourth column that marks the steps that back up."""
        most = 2 * math.dist(poses[tail >> 1, :2], poses[head >> 1, :2]) + LONGEST_TURN_RADII * self.radius + _HAIR_M
        wish, scratch = np.array([(tail, head, 0, may_back, False, most, 0.0, math.nan)], WISH), new_scratch()
        return scratch.points[: grant_wishes(fence, self.steering, poses, wish, -1, scratch)]

    def as_driven(self, points: np.ndarray) -> LineString:
        """Where it turns on the spot, the tiny arcs that stand for its turns become corners."""
        if not self.stated_radius:
            is_long = np.hypot(*np.diff(points[:, :2], axis=0).T) > _TINY_STEP_M * self.scale
            places = np.arange(len(points))
            # A bend may be made of nothing but such arcs, and must not be cut across.
            since_kept = places - np.maximum.accumulate(places * (np.append(True, is_long) | np.append(is_long, True)))
            points = points[since_kept % _MOST_TINY_STEPS == 0]
        return shapely.linestrings(points[:, :2])

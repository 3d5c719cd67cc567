"""The one description of the machine that every stage plans for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString

from ..geometry.fence import Fence, fence_of
from ..geometry.poses import ARC_STEP, ahead, along, in_gear, poses_along
from ..geometry.shapes import sound
from ..model import Pace, Track
from ..options import Options
from .easing import radius_before_easing
from .fit import SPARE_POINTS, Body, fits
from .implement import swept_by
from .turns import LONGEST_TURN_RADII, WISH, Steering, grant_wishes, new_scratch

_SLACK_M = 0.04
_LEAST_BEND_WIDTHS = 1 / 6
_HAIR_M = 1e-5
"""Swaths overlap by this much. GEOS can lose whole polygons from a union of swaths that abut exactly."""
_TRAILER_ROOM = 1.1
"""A hitch that circles closer than the trailer is long would push it backwards."""
_TINY_STEP_M = 0.006
_MOST_TINY_STEPS = 50


class Vehicle:
    """All of a job's machines drive alike. They differ only in what they hold, and in their pace."""

    def __init__(self, options: Options) -> None:
        self.implement_width = float(options.width)
        self.width = float(options.pitch_m)
        """What one swath adds to the next. Layouts are made of this."""
        self.pitch = self.width - _HAIR_M
        """From one track to the next."""
        self.clearance = float(options.clearance_m)
        self.scale = options.scale
        self.slack = _SLACK_M * self.scale
        """How far a path may stray over a limit. A pass lies exactly on one, and its arcs are drawn as chords."""
        self.stated_radius = float(options.radius)
        self.radius = max(self.stated_radius, self.slack)
        """A turn on the spot is planned as an arc that is too small to matter."""
        self.offset_m, self.trailer_m = float(options.implement_offset), float(options.trailer_length)
        self.behind_m = self.offset_m + self.trailer_m
        """From the axle back to where the implement works, on a straight."""
        self.radius = max(self.radius, math.sqrt(max((_TRAILER_ROOM * self.trailer_m) ** 2 - self.offset_m**2, 0)))
        self.easing_m = 2.0 * options.steering_distance
        """From lock to lock."""
        if self.easing_m:
            self.radius = radius_before_easing(self.radius, self.easing_m)
        self.sag_m = self.easing_m**2 / (24 * self.radius)
        """How far easing moves an arc inwards."""
        self.lead_m = abs(self.behind_m) + self.easing_m / 2
        """It drives straight on for this far beyond both ends of a track, so that either end can be its start."""
        self.body = Body(0.0 if self.trailer_m else abs(self.offset_m), self.clearance, self.easing_m / 2)
        self.swing_m = math.hypot(self.radius + self.clearance, self.body.offset_m) - self.radius - self.clearance
        """How much further out a mounted implement goes in a bend."""
        self._operation = options.crop_rule
        self.sows_ahead = options.crop_rule == "sow" and self.behind_m < 0
        """Such a drill cannot be lifted in the crop, since the wheels would run on over its seed."""
        self.may_reverse = bool(options.reverse)
        body = self.body if self.body.offset_m or self.body.shunt_m else None
        self.weights = weights = Pace.of(options, {}).weights
        """By the job's own pace, whatever that of a single machine."""
        self.idle_price = 1 / weights.working
        """Of a metre, in working metres. Layouts are priced in those."""
        self.steering = Steering(
            self.radius,
            self.may_reverse,
            self.lead_m,
            4 * self.body.shunt_m,
            weights.backing - 1,
            2 * weights.shift,
            body,
        )
        self.bend_m = max(self.radius, _LEAST_BEND_WIDTHS * self.width)
        """The size of a manoeuvre, which sets how finely lines are sampled."""
        self.reach = 3 * self.radius + 1.5 * self.width
        """How far one turn is expected to take it."""

    def price_of(self, path: np.ndarray, is_outside: bool = False) -> float:
        """Of driving it idle in a field or outside one, in metres forwards in a field."""
        gears = np.concatenate([[0], path[1:, 3], [0]])
        steps_m = np.diff(along(path)) * np.where(gears[1:-1], self.weights.backing, self.weights.road**is_outside)
        return float(steps_m.sum() + self.weights.shift * np.count_nonzero(np.diff(gears)))

    def swath(self, tracks: Sequence[Track], roughly: bool = False) -> Geometry:
        """The ground that layouts count as worked along them all."""
        return self._beside(tracks, self.width, roughly)

    def under_curves(self, tracks: Sequence[Track]) -> Geometry:
        """As `swath`, but without the hairlines that chords leave between parallel curves."""
        return self._beside(tracks, self.width + 2 * self.slack, roughly=True)

    def swept(self, tracks: Sequence[Track]) -> Geometry:
        """The ground that the implement really sweeps."""
        if tracks and tracks[0].implement is not None:
            paths = [track.implement for track in tracks if track.implement is not None]
            return shapely.union_all([swept_by(poses, self.implement_width) for poses in paths])
        return self._beside(tracks, self.implement_width, roughly=False)

    def _beside(self, tracks: Sequence[Track], width: float, roughly: bool) -> Geometry:
        lines = shapely.multilinestrings([track.line for track in tracks]) if tracks else LineString()
        # An arc's chords meet at so slight an angle that a mitre is nearly as good, with half the points.
        join = "mitre" if roughly and self.stated_radius else "round"
        return sound(shapely.buffer(lines, width / 2, cap_style="flat", join_style=join, mitre_limit=1.05, quad_segs=8))

    def fence_of(self, *areas: Geometry, for_implement: Geometry | None = None) -> Fence:
        return fence_of(areas, max(self.radius / 2, self.scale), for_implement)

    @cached_property
    def open_ground(self) -> Fence:
        return self.fence_of()

    def fits(self, fence: Fence, poses: np.ndarray, is_backing: bool = False) -> bool:
        """The first pose's axle must be known to lie inside."""
        trace, shunt = np.empty((len(poses) + SPARE_POINTS, 4)), np.empty((2, 4))
        return fits(fence, self.steering.body, in_gear(poses, is_backing), len(poses), trace, shunt)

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
        """The path of what `turns` found between two nodes."""
        most = 2 * math.dist(poses[tail >> 1, :2], poses[head >> 1, :2]) + LONGEST_TURN_RADII * self.radius + _HAIR_M
        wish, scratch = np.array([(tail, head, 0, may_back, False, most, 0.0, 0.0, math.nan)], WISH), new_scratch()
        return scratch.points[: grant_wishes(fence, self.steering, poses, wish, -1, scratch)]

    def working_part_m(self, length_m: float) -> tuple[float, float]:
        """Where the axle is as the implement goes down and up, along a track with its leads."""
        down, up = self.lead_m + self.behind_m, length_m - self.lead_m + self.behind_m
        # The axle itself may not run idle into a standing crop, on over the seed, or far off the wheel lines.
        before_m, after_m = {"harvest": (0, math.inf), "sow": (math.inf, 0)}.get(
            self._operation, (0.4 * self.width,) * 2
        )
        return min(down, self.lead_m + before_m), max(up, length_m - self.lead_m - after_m)

    def with_shunts(self, path: np.ndarray) -> np.ndarray:
        """Easing needs a straight on both sides of a change of gear. The machine comes and goes forwards."""
        if not self.easing_m or not path[1:, 3].any():
            return path
        gears = np.concatenate([[0], path[1:, 3], [0]])
        changes = np.flatnonzero(np.diff(gears))
        tips = in_gear(ahead(path[changes], self.body.shunt_m * np.diff(gears)[changes]))
        back = path[changes]
        tips[:, 3], back[:, 3] = gears[changes], gears[changes + 1]
        return np.insert(path, changes.repeat(2) + 1, np.stack([tips, back], axis=1).reshape(-1, 4), axis=0)

    def as_driven(self, points: np.ndarray) -> LineString:
        """Where it turns on the spot, the tiny arcs that stand for its turns become corners."""
        if not self.stated_radius:
            is_long = np.hypot(*np.diff(points[:, :2], axis=0).T) > _TINY_STEP_M * self.scale
            places = np.arange(len(points))
            # A bend may be made of nothing but such arcs, and must not be cut across.
            since_kept = places - np.maximum.accumulate(places * (np.append(True, is_long) | np.append(is_long, True)))
            points = points[since_kept % _MOST_TINY_STEPS == 0]
        return shapely.linestrings(points[:, :2])

"""Passes and tracks as lines to drive along, with the stops at which the machine can join or leave them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.ops import substring

from ..geometry.poses import ahead, along, densified, runs_of, with_points_at
from ..model import Track
from ..vehicle import Vehicle
from ..vehicle.links import Role

STOPS_PER_REACH = 3
ON_A_PASS_M = 0.01
_SAME_STOP_M = 0.02
_JUNCTIONS_PER_TURNING_PLACE = 4
_JUNCTIONS_ACROSS_A_RADIUS = 1.3
_FINE_STOPS_PER_BEND = 3
_RUN_ON_STOPS_PER_BEND = 5
_CUT_STEPS = np.array([0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24])
_CUT_STEPS_PER_BEND = 6


@dataclass(eq=False)
class Lane:
    """A ring's last stop is its first."""

    track: Track
    poses: np.ndarray
    stops: np.ndarray
    """Indices into `poses`."""
    metres: np.ndarray
    """Along the line, to each stop."""
    roles: np.ndarray
    faces_back: np.ndarray
    is_ring: bool = False
    first_pose: int = -1
    """The network's number for its first stop."""
    run_on: tuple[int, int] = (0, 0)
    """How many of its first and last stops lie beyond the track."""
    inner_stops: int = 0
    """How many a track has in the crop, between those at its two ends."""

    @property
    def whole(self) -> tuple[int, int]:
        """The stops at the track's ends."""
        return self.run_on[0], len(self.stops) - 1 - self.run_on[1]

    @cached_property
    def middle(self) -> range:
        """On a track, the stops from which it runs on through the crop."""
        first = int(self.faces_back.sum()) - 1
        return range(first, first + self.inner_stops + 1)

    @property
    def is_pass(self) -> bool:
        return self.track.is_pass

    @cached_property
    def nodes(self) -> np.ndarray:
        """For each stop, the node that faces along the line."""
        return 2 * (self.first_pose + np.arange(len(self.stops)) % (len(self.stops) - self.is_ring)) + self.faces_back


def pass_lane(vehicle: Vehicle, track: Track, number: int, cut_at: Sequence[shapely.Point], is_fine: bool) -> Lane:
    """`cut_at` are points on it that must be stops. A fine one can be joined by little more than a quarter circle."""
    spacing = vehicle.bend_m / _FINE_STOPS_PER_BEND if is_fine else vehicle.reach / STOPS_PER_REACH
    is_ring = vehicle.can_circle(track)
    poses = densified(vehicle.poses_of(track), spacing / 3)
    metres = along(poses)
    marks = np.linspace(0, metres[-1], math.ceil(metres[-1] / spacing) + 2)
    if not is_ring and (vehicle.lead_m or not vehicle.may_reverse):
        near_end = np.arange(0, min(vehicle.reach, metres[-1] / 2), spacing / 3)
        marks = np.concatenate([marks, near_end, metres[-1] - near_end])
    if len(cut_at):
        cuts = shapely.line_locate_point(shapely.linestrings(poses[:, :2]), cut_at)
        poses, cuts = with_points_at(poses, cuts)
        metres = along(poses)
        marks = np.concatenate([marks, metres[cuts], metres[-1:]])
    stops = np.unique(metres.searchsorted(marks).clip(0, len(poses) - 1))
    # Passes that lie close together take turns to have a junction.
    turn, stride = (
        np.arange(len(stops)) + number,
        max(round(vehicle.radius / vehicle.width / _JUNCTIONS_ACROSS_A_RADIUS), 1) if is_ring else 1,
    )
    roles = np.where(turn % stride, Role.ON_LANE, Role.JUNCTION)
    roles[turn % (stride * _JUNCTIONS_PER_TURNING_PLACE) == 0] = Role.TURNING_PLACE
    if not is_ring:
        roles[np.minimum(metres[stops], metres[-1] - metres[stops]) < vehicle.reach] = Role.TURNING_PLACE
    return Lane(track, poses, stops, metres[stops], roles, np.zeros(len(stops), np.int64), is_ring)


_TWO_PORTS = np.full(2, Role.PORT), np.array([1, 0])


def track_lane(vehicle: Vehicle, track: Track, start_is_sure: bool, end_is_sure: bool) -> Lane:
    """An end that may have no room to turn gets stops before it too, for the track to be cut short at."""
    poses = vehicle.poses_of(track)
    if start_is_sure and end_is_sure:
        length_m = math.dist(poses[0, :2], poses[1, :2]) if len(poses) == 2 else along(poses)[-1]
        return Lane(track, poses, np.array([0, len(poses) - 1]), np.array([0, length_m]), *_TWO_PORTS)
    step = vehicle.bend_m / _CUT_STEPS_PER_BEND
    poses = densified(poses, step)
    metres, cuts = along(poses), step * _CUT_STEPS
    cuts = cuts[cuts < metres[-1] / 2 - 2 * step] if metres[-1] > 4 * step else cuts[:1]
    starts = np.unique(metres.searchsorted(cuts[: 1 if start_is_sure else None]))
    ends = np.unique(metres.searchsorted(metres[-1] - cuts[: 1 if end_is_sure else None]))
    stops, faces_back = np.append(starts, ends), np.repeat([1, 0], [len(starts), len(ends)])
    return Lane(track, poses, stops, metres[stops], np.full(len(stops), Role.PORT), faces_back)


def with_stops_at(lane: Lane, marks_m: np.ndarray) -> Lane:
    """A track's lane. There the machine can only drive on, unless it is given a turn of its own."""
    if not len(marks_m := marks_m[np.abs(marks_m[:, None] - lane.metres).min(axis=1) > _SAME_STOP_M]):
        return lane
    poses, new = with_points_at(lane.poses, marks_m)
    metres = along(poses)
    old = np.abs(metres - lane.metres[:, None]).argmin(axis=1)
    stops, (before, after) = np.union1d(old, new), old[lane.middle[0] :][:2]
    roles = np.full(len(stops), Role.IN_CROP)
    roles[stops.searchsorted(old)] = lane.roles
    inner = int(((stops > before) & (stops < after)).sum())
    return Lane(lane.track, poses, stops, metres[stops], roles, (stops <= before).astype(np.int64), inner_stops=inner)


def with_run_on(vehicle: Vehicle, lane: Lane, further: np.ndarray) -> Lane:
    """With stops on the track's line as far as the ends of `further`, so that a sprayer can turn off it late."""
    step, added = vehicle.bend_m / _RUN_ON_STOPS_PER_BEND, []
    for k in (0, -1):
        added.append(np.arange(step, math.dist(lane.poses[k, :2], further[k, :2]), step))
    before, after = -added[0][::-1], added[1]
    return Lane(
        lane.track,
        np.concatenate([ahead(lane.poses[0], before), lane.poses, ahead(lane.poses[-1], after)]),
        np.concatenate(
            [np.arange(len(before)), lane.stops + len(before), np.arange(len(after)) + len(before) + len(lane.poses)]
        ),
        np.concatenate([before, lane.metres, lane.metres[-1] + after]),
        np.pad(lane.roles, (len(before), len(after)), "edge"),
        np.pad(lane.faces_back, (len(before), len(after)), "edge"),
        run_on=(len(before), len(after)),
        inner_stops=lane.inner_stops,
    )


def part_on(track: Track, whole: Track, within_m: float) -> Track | None:
    """The track less any way to or from the pass that is worked with it; None if it does not lie on that pass."""
    if not whole.line.dwithin(track.line.interpolate(0.5, normalized=True), within_m):
        return None
    points = shapely.get_coordinates(track.line)
    is_on, metres = shapely.dwithin(whole.line, shapely.points(points), within_m), along(points)
    runs = metres[runs_of(is_on) - (0, 1)]
    start_m, stop_m = max(runs, key=lambda run: run[1] - run[0], default=(0.0, 0.0))
    if stop_m - start_m < metres[-1] / 2:
        return None
    if stop_m - start_m > whole.line.length - 2 * math.tau * within_m:
        return replace(track, line=whole.line, poses=whole.poses)
    return replace(track, line=substring(track.line, start_m, stop_m), poses=None)

"""The poses of one field between which the machine may drive idle: on its lanes, beside them, and at its gates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ..geometry.poses import ahead
from ..geometry.samples import samples_along
from ..geometry.shapes import rings_of
from ..lines.ground import Ground, IdleGround
from ..model import Layout, Track
from ..vehicle.links import Linker, Role
from .lanes import STOPS_PER_REACH, Lane, pass_lane, track_lane, with_run_on, with_stops_at
from .parts import Part, Parts

_IN_LINE = 1e-6
_SHORTEST_LOOP_REACHES = 6
_TRACKS_TO_JOIN = 3
_JOINS_BENDS = np.array([-3, -1, 1, 3])


class Stops:
    def __init__(self, ground: Ground, layout: Layout, parts: Parts) -> None:
        self.ground, self.layout, self.vehicle, self.parts = ground, layout, ground.vehicle, parts
        options = ground.options
        self._keeps_to_lines = options.crop_rule == "spray" and ground.works_headland
        self._runs_on = self._keeps_to_lines and self.vehicle.width > self.vehicle.radius + self.vehicle.lead_m
        self._run_on_m = (self.vehicle.width - self.vehicle.lead_m) * self._runs_on
        if options.rows:  # The next row may be longer.
            self._run_on_m = self.vehicle.bend_m + self.vehicle.width
        # Tracks run on into the headland, and what they sow there is in the way too. Given ones may run up to the edge.
        is_sown = options.spares_headland and options.crop_rule == "sow" and not ground.has_given_tracks
        crop = self.vehicle.swath(parts.whole_tracks) if is_sown else layout.crop
        self.idle = IdleGround(ground, crop, options.spares_headland or bool(options.rows))
        self.poses, self._roles = np.empty((0, 3)), np.empty(0, np.int64)
        self._roles_if_held = np.empty(0, np.int64)
        self.lanes: list[Lane] = []
        self._on_line: dict[int, list[Part]] = defaultdict(list)
        for part in parts.work:
            self._on_line[id(part.whole)].append(part)
        self.starts: dict[int, int] = {}
        """By its machine's number, the node of each position."""
        self._has_guides = False
        self._unsure: np.ndarray = np.empty(0, np.int64)
        """The ports that may have no turn which spares the crop."""
        self._add_passes()
        if self.vehicle.swing_m and self.lanes:
            self._add_slip_roads()
        self._add_tracks(parts.track_lines)
        self.work = [(part, lane) for lane in self.lanes for part in self._on_line[id(lane.track)]]
        """Each part of the work, and the lane that it lies on."""

    @property
    def passes(self) -> list[Lane]:
        return [lane for lane in self.lanes if lane.is_pass]

    @cached_property
    def lenient(self) -> IdleGround:
        """Over all the headland, worked or not, and up to half a width into the crop beyond it."""
        if not self.ground.options.spares_headland:
            return self.idle
        beyond = self.layout.crop & self.layout.field.shape.buffer(-self.layout.headland_m)
        return IdleGround(self.ground, beyond, is_strict=False)

    def add_guides(self) -> None:
        """Poses along the edges that no pass goes near, such as a driveway's, for an entrance given there."""
        spacing, passes = (
            self.vehicle.reach / STOPS_PER_REACH,
            shapely.MultiLineString([lane.track.line for lane in self.passes]),
        )
        for ring in rings_of(self.ground.drivable.buffer(-4 * self.vehicle.slack).segmentize(spacing)):
            poses = samples_along(ring, spacing)
            poses = poses[~shapely.dwithin(passes, shapely.points(poses[:, :2]), self.vehicle.bend_m)]
            self._add_poses(poses, np.full(len(poses), Role.TURNING_PLACE))
            self._has_guides |= bool(len(poses))

    def add_ports(self, poses: np.ndarray) -> np.ndarray:
        """Returns the nodes that face their way."""
        self._add_poses(poses, np.full(len(poses), Role.PORT))
        ports = np.arange(len(self.poses) - len(poses), len(self.poses))
        self._unsure = np.append(self._unsure, ports[self._roles[ports] == Role.IN_CROP])
        starts = (self.start_near(pose, 0.0) for pose in poses)
        return np.array([2 * port if start is None else start for port, start in zip(ports, starts, strict=True)], int)

    def _add_starts(self) -> None:
        for position in self.parts.positions:
            self.starts[position.machine] = 2 * len(self.poses)
            self._add_poses(np.array([position.pose]), np.array([Role.IN_CROP]))

    def start_near(self, pose: np.ndarray, within_m: float) -> int | None:
        """The node at which a given pass starts there and that way, as one does that was worked from an entrance."""
        for lane in self.passes if self.ground.has_given_tracks else ():
            for node in () if lane.is_ring else (lane.nodes.item(0), lane.nodes.item(-1) ^ 1):
                x, y, heading = self.pose_at(node) - pose
                if math.hypot(x, y) <= within_m and abs(math.remainder(heading, math.tau)) < _IN_LINE:
                    return node
        return None

    def goes_round(self, lane: Lane) -> bool:
        """A given pass may start with the way onto it. It is then no ring, though the machine can stay on it."""
        if lane.is_ring or not (lane.is_pass and self.ground.has_given_tracks):
            return lane.is_ring
        apart_m = math.dist(*lane.poses[[0, -1], :2])
        return bool(apart_m < self.vehicle.reach and lane.metres[-1] > _SHORTEST_LOOP_REACHES * self.vehicle.reach)

    def pose_at(self, node: int) -> np.ndarray:
        return self.poses[node >> 1] + (0.0, 0.0, math.pi * (node & 1))

    def _cuts_of(self, line: Track) -> list[shapely.Point]:
        parts = (part.track.line for part in self._on_line[id(line)] if part.track.line is not line.line)
        return [shapely.get_point(each, k) for each in parts for k in (0, -1)]

    def _add_passes(self) -> None:
        lines = enumerate(self.parts.pass_lines)
        self._add_lanes([pass_lane(self.vehicle, line, k, self._cuts_of(line), self._runs_on) for k, line in lines])

    def _add_slip_roads(self) -> None:
        """Poses just inside the passes along an edge. A mounted implement can turn onto those passes only from here."""
        left = np.array([0, 0, math.pi / 2])
        poses = ahead(self.poses[::2] + left, self.vehicle.swing_m) - left
        near_m = self.vehicle.clearance + self.vehicle.swing_m / 2
        poses = poses[shapely.dwithin(self.ground.room.boundary, shapely.points(self.poses[::2, :2]), near_m)]
        self._add_poses(poses, np.full(len(poses), Role.JUNCTION))

    def _add_tracks(self, tracks: Sequence[Track]) -> None:
        vehicle, self.track_ends = self.vehicle, self.vehicle.ends_of(tracks)
        is_sure = self._lead_onto_a_ring(self.track_ends).reshape(-1, 2).tolist()
        lanes = [track_lane(vehicle, track, *sure) for track, sure in zip(tracks, is_sure, strict=True)]
        for k, marks_m in self._marks_on(tracks).items():
            lanes[k] = with_stops_at(lanes[k], np.array(marks_m).clip(0, lanes[k].metres[-1]))
        if run_on_m := self._run_on_m:
            lanes = [with_run_on(vehicle, lane, self.ground.run_on(lane.poses, run_on_m)) for lane in lanes]
        self._add_lanes(lanes)
        unsure = [
            lane.nodes[lane.faces_back != end] >> 1
            for lane, sure in zip(lanes, is_sure, strict=True)
            for end in (0, 1)
            if not sure[end]
        ]
        self._unsure = np.concatenate([self._unsure, *unsure])

    def _marks_on(self, tracks: Sequence[Track]) -> dict[int, list[float]]:
        """Where each is cut, and where a machine that stands nearby can join it."""
        marks_m: dict[int, list[float]] = defaultdict(list)
        for k, track in enumerate(tracks):
            for end in self._cuts_of(track):
                marks_m[k].append(track.line.project(end))
        for point in (position.point for position in self.parts.positions):
            apart_m = shapely.distance(point, [track.line for track in tracks])
            for k in (k for k in apart_m.argsort()[:_TRACKS_TO_JOIN].tolist() if apart_m[k] < self.vehicle.reach):
                marks_m[k] += (tracks[k].line.project(point) + self.vehicle.bend_m * _JOINS_BENDS).tolist()
        return marks_m

    def _lead_onto_a_ring(self, ends: np.ndarray) -> np.ndarray:
        """Whether each pose has a turn onto a pass that the machine can stay on for ever."""
        roles = np.append(self._roles, np.where(self.idle.holds(ends), Role.PORT, Role.IN_CROP))
        for lane in self.lanes:
            if not (self.goes_round(lane) or self.vehicle.may_reverse):
                roles[lane.nodes >> 1] = Role.IN_CROP
        found = np.zeros(len(roles), bool)
        found[Linker(self.vehicle, self.idle.fence, np.concatenate([self.poses, ends]), roles).have_way_out()] = True
        return found[len(self.poses) :]

    def _add_lanes(self, lanes: list[Lane]) -> None:
        if not lanes:
            return
        count, poses, roles, faces_back = len(self.poses), [], [], []
        for lane in lanes:
            distinct = len(lane.stops) - lane.is_ring
            lane.first_pose, count = count, count + distinct
            poses.append(lane.poses[lane.stops[:distinct]])
            roles.append(lane.roles[:distinct])
            faces_back.append(lane.faces_back[:distinct])
        stops = np.concatenate(poses)
        stops[:, 2] += math.pi * np.concatenate(faces_back)
        self.lanes += lanes
        self._add_poses(stops, np.concatenate(roles))

    def _add_poses(self, poses: np.ndarray, roles: np.ndarray) -> None:
        self.poses = np.concatenate([self.poses, poses])
        self._roles_if_held = np.append(self._roles_if_held, roles)
        self._roles = np.append(self._roles, np.where(self.idle.holds(poses), roles, Role.IN_CROP))

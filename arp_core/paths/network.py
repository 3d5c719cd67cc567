"""Every way that the machine may drive idle in one field: along the passes and tracks, and turns between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.fence import crosses
from ..geometry.poses import counted_out, thinned
from ..geometry.samples import samples_along
from ..geometry.shapes import rings_of
from ..layout.ground import Ground, IdleGround
from ..model import Layout, Track
from ..support.progress import Advance, unheard, watched
from ..vehicle.links import Linker, Role
from .graph import Graph
from .lanes import STOPS_PER_REACH, Lane, pass_lane, track_lane

_NO_LANE = -1
_NO_WAY_M = 1e4
_LINK = np.dtype(
    [
        ("tail", np.int32),
        ("head", np.int32),
        ("effort", np.float64),
        ("metres", np.float64),
        ("backs_up", np.bool_),
        ("lane", np.int32),  # that it runs along, if it is no turn
        ("stop", np.int32),  # from which it does
    ],
    align=True,
)
_OF_A_TURN = ("tail", "head", "effort", "metres", "backs_up")
_ON_A_PASS_M = 0.01


class Path(NamedTuple):
    points: np.ndarray
    """Rows of x, y, and 1 where the step to that point backs up."""
    along: tuple[tuple[Lane, int], ...]
    """The lanes that it follows, each from the stop given to the next."""


def flipped_points(points: np.ndarray) -> np.ndarray:
    """A drawn path from its other end. Each step keeps its gear."""
    flipped = points[::-1].copy()
    flipped[1:, 2] = points[:0:-1, 2]
    return flipped


class Network:
    """It is made in three steps: the lanes, the entrances' poses, and then `link`."""

    def __init__(self, ground: Ground, layout: Layout) -> None:
        self.ground, self.layout, self.vehicle = ground, layout, ground.vehicle
        self.idle = IdleGround(ground, layout.crop)
        self.poses, self._roles = np.empty((0, 3)), np.empty(0, np.int64)
        self.lanes: list[Lane] = []
        self.work: list[tuple[Track, Lane]] = []
        """Each track of the layout, and the lane that it lies on."""
        self._add_passes()
        self._add_tracks([track for track in layout.tracks if track.kind == "track"])

    @property
    def passes(self) -> list[Lane]:
        return [lane for lane in self.lanes if lane.is_pass]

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

    def add_ports(self, poses: np.ndarray) -> np.ndarray:
        """Returns the nodes that face their way."""
        self._add_poses(poses, np.full(len(poses), Role.PORT))
        return 2 * np.arange(len(self.poses) - len(poses), len(self.poses))

    def link(self, advance: Advance = unheard) -> None:
        lots = [self._links_along()]
        steps_m = np.full(len(self.poses), _NO_WAY_M)
        onward = lots[0][lots[0]["head"] == lots[0]["tail"] + 2]
        steps_m[onward["head"] >> 1] = onward["metres"]
        linker = Linker(self.vehicle, self.idle.fence, self.poses, self._roles, steps_m.cumsum())
        for lot in watched(linker.lots(), advance):
            turns = linker.links(lot)
            lots.append(np.full(len(turns), _NO_LANE, _LINK))
            for name in _OF_A_TURN:
                lots[-1][name] = turns[name]
        self._links = links = np.concatenate(lots)
        lots.clear()
        tails, heads = np.append(links["tail"], links["head"] ^ 1), np.append(links["head"], links["tail"] ^ 1)
        self.graph = Graph(2 * len(self.poses), tails, heads, np.tile(links["effort"], 2), np.tile(links["metres"], 2))

    @cached_property
    def round_trip(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The idle drives of the layout's: for each, the nodes that lead into the two tracks, and its metres."""
        entries = np.array(
            [(lane.nodes[0], lane.nodes[-1] ^ 1) for lane in self.lanes if not lane.is_pass], int
        ).ravel()
        one, other = entries[self.layout.round_trip["left"]], entries[self.layout.round_trip["entered"]]
        metres = self.graph.metres_between(one ^ 1, other)
        is_drivable = np.isfinite(metres)
        return one[is_drivable], other[is_drivable], metres[is_drivable]

    def draw(self, source: int, target: int) -> Path:
        parts, followed = [self.poses[None, source >> 1] * (1, 1, 0)], []
        for edge in self.graph.path(source, target):
            tail, head, _, _, backs_up, number, stop = self._links.item(edge % len(self._links))
            if number == _NO_LANE:
                points = self.vehicle.granted_turn(self.idle.fence, self.poses, tail, head, backs_up)[:, [0, 1, 3]]
            else:
                lane = self.lanes[number]
                points = thinned(lane.poses[lane.stops[stop] : lane.stops[stop + 1] + 1]) * (1, 1, 0)
                followed.append((lane, stop))
            parts.append((flipped_points(points) if edge >= len(self._links) else points)[1:])
        return Path(np.concatenate(parts), tuple(followed))

    def _add_passes(self) -> None:
        """Work that was cut from a pass gets stops at its ends. Any other work on the headland is a lane itself."""
        on_lane: dict[int, list[Track]] = {id(each): [] for each in self.layout.lanes}
        lines = list(self.layout.lanes)
        for track in (each for each in self.layout.tracks if each.kind == "headland"):
            line = track if id(track) in on_lane else next((each for each in lines if _lies_on(track, each)), track)
            if id(line) not in on_lane:
                lines.append(line)
            on_lane.setdefault(id(line), []).append(track)
        lanes: list[Lane] = []
        for line in lines:
            ends = [shapely.get_point(each.line, k) for each in on_lane[id(line)] if each is not line for k in (0, -1)]
            lanes.append(pass_lane(self.vehicle, line, len(lanes), ends))
            self.work += [(each, lanes[-1]) for each in on_lane[id(line)]]
        self._add_lanes(lanes)

    def _add_tracks(self, tracks: Sequence[Track]) -> None:
        self.track_ends = self.vehicle.ends_of(tracks)
        is_sure = self._lead_onto_a_ring(self.track_ends).reshape(-1, 2).tolist()
        lanes = [track_lane(self.vehicle, track, *sure) for track, sure in zip(tracks, is_sure, strict=True)]
        self.work += zip(tracks, lanes, strict=True)
        self._add_lanes(lanes)

    def _lead_onto_a_ring(self, ends: np.ndarray) -> np.ndarray:
        """Whether each pose has a turn onto a pass that the machine can stay on for ever."""
        roles = np.append(self._roles, np.where(self.idle.holds(ends), Role.PORT, Role.IN_CROP))
        for lane in self.lanes:
            if not (lane.is_ring or self.vehicle.may_reverse):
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
        self._roles = np.append(self._roles, np.where(self.idle.holds(poses), roles, Role.IN_CROP))

    def _links_along(self) -> np.ndarray:
        if not self.lanes:
            return np.empty(0, _LINK)
        nodes, metres = (np.concatenate([getattr(lane, name) for lane in self.lanes]) for name in ("nodes", "metres"))
        lane, stop = counted_out(np.array([len(lane.stops) for lane in self.lanes]))
        links = np.zeros(len(nodes) - 1, _LINK)
        links["tail"], links["head"], links["lane"], links["stop"] = nodes[:-1], nodes[1:], lane[:-1], stop[:-1]
        links["effort"] = links["metres"] = np.diff(metres)
        links = links[stop[1:] > 0]
        if self.ground.works_headland:
            return links
        return links[
            [self._has_right_of_way(self.lanes[lane], stop) for lane, stop in links[["lane", "stop"]].tolist()]
        ]

    def _has_right_of_way(self, lane: Lane, stop: int) -> bool:
        """A pass that is not worked has none where it swings into the crop."""
        part = lane.poses[lane.stops[stop] : lane.stops[stop + 1] + 1]
        is_in_crop = self._roles[lane.first_pose + stop] == Role.IN_CROP
        return not lane.is_pass or not (is_in_crop or crosses(self.idle.fence, part, len(part)))


def _lies_on(part: Track, whole: Track) -> bool:
    points = shapely.points(shapely.get_coordinates(part.line))
    return bool(shapely.dwithin(whole.line, points, _ON_A_PASS_M).all())

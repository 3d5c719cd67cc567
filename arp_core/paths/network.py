"""Every way that the machine may drive idle in one field: along the passes and tracks, and curves between them."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..geometry.fence import crosses
from ..geometry.poses import along, densified, flipped, thinned
from ..geometry.shapes import rings_of, swath
from ..geometry.steering import new_scratch
from ..layout.parts import Ground, Headland, Line
from ..layout.stations import stations_along
from .graph import Graph
from .links import IN_CROP, ON_LANE, PORT, TURNING_PLACE, find_links, have_way_out, link_curve

_STOPS_PER_REACH = 3
_STOPS_PER_TURNING_PLACE = 3
_LONGEST_CUT_RADII = 4
_CURVE = -1


@dataclass(frozen=True, eq=False)
class Way:
    """A pass or track, with the stops at which the machine can join or leave it. A ring's last stop is its first."""

    line: Line
    poses: np.ndarray
    stops: np.ndarray
    """Indices into `poses`."""
    nodes: np.ndarray
    """For each stop, the node that faces along the line."""

    @cached_property
    def metres(self) -> np.ndarray:
        return along(self.poses)[self.stops]


def flipped_points(points: np.ndarray) -> np.ndarray:
    """A drawn path from its other end. Each step keeps its gear."""
    return np.column_stack([points[::-1, :2], np.roll(points[::-1, 2], 1)])


class Network:
    """Starts with a headland's passes. Tracks and entrances are added to copies, so that layouts share that work."""

    def __init__(self, ground: Ground, headland: Headland) -> None:
        self.ground = ground
        crop = ground.field.shape.buffer(-headland.depth_m)
        if ground.works_headland:
            for line in headland.passes:
                crop = crop - swath(line.shape, ground.width)
        self.area = ground.drivable - crop.buffer(-ground.width / 2 - ground.slack, quad_segs=8)
        shapely.prepare(self.area)
        self.fence = ground.fence_of(self.area)
        self.reach = 3 * ground.radius + 1.5 * ground.width
        self.poses, self.roles = np.empty((0, 3)), np.empty(0, np.int64)
        self.links = np.empty((0, 6))
        """Rows of from, to, effort, metres, and the way and stop that the link runs along from."""
        self.ways: tuple[Way, ...] = ()
        self._add_ways([self._lane(line) for line in headland.passes])

    def with_tracks(self, tracks: Sequence[Line]) -> Network:
        """A track that may have no room to turn at an end gets stops before it too, to be cut short at."""
        grown = self._copy()
        if not tracks:
            return grown
        ends = np.array([pose for line in tracks for pose in (flipped(line.poses)[-1], line.poses[-1])])
        reaches_ring = self._reaches_ring(ends).reshape(-1, 2)
        grown._add_ways([self._track(line, *sure) for line, sure in zip(tracks, reaches_ring, strict=True)])
        return grown

    def with_guides(self) -> Network:
        """With poses along the edges that no pass goes near, such as a driveway's, for an entrance given there."""
        grown = self._copy()
        lanes = shapely.MultiLineString([way.line.shape for way in self.ways if way.line.kind == "headland"])
        rings = rings_of(self.ground.drivable.buffer(-4 * self.ground.slack).segmentize(self.reach / _STOPS_PER_REACH))
        for ring in rings:
            poses = stations_along(ring, self.reach / _STOPS_PER_REACH)
            poses = poses[~shapely.dwithin(lanes, shapely.points(poses[:, :2]), self.ground.bend_m)]
            grown._add_poses(poses, np.full(len(poses), TURNING_PLACE))
        return grown

    def with_ports(self, poses: np.ndarray) -> tuple[Network, np.ndarray]:
        """And the nodes that face the way of those poses."""
        grown = self._copy()
        grown._add_poses(poses, np.full(len(poses), PORT))
        return grown, 2 * np.arange(len(self.poses), len(grown.poses))

    def closed(self) -> Network:
        """The same field with nowhere to drive."""
        return Network(self.ground, Headland(0.0, (), self.ground.field.shape))

    @property
    def work(self) -> list[Way]:
        return [way for way in self.ways if self.ground.works_headland or way.line.kind == "track"]

    @cached_property
    def graph(self) -> Graph:
        tails, heads = self.links[:, :2].T.astype(np.int64)
        efforts, lengths = np.tile(self.links[:, 2], 2), np.tile(self.links[:, 3], 2)
        return Graph(2 * len(self.poses), np.append(tails, heads ^ 1), np.append(heads, tails ^ 1), efforts, lengths)

    def draw(self, source: int, target: int) -> np.ndarray:
        """Rows of x, y, and 1 where the step to that point backs up."""
        parts = [np.array([[*self.poses[source >> 1, :2], 0.0]])]
        for edge in self.graph.path(source, target):
            points = self._link_points(self.links[edge % len(self.links)])
            parts.append((flipped_points(points) if edge >= len(self.links) else points)[1:])
        return np.vstack(parts)

    def _link_points(self, link: np.ndarray) -> np.ndarray:
        a, b, way, stop = link[[0, 1, 4, 5]].astype(np.int64)
        if way != _CURVE:
            first, last = self.ways[way].stops[stop : stop + 2]
            return thinned(self.ways[way].poses[first : last + 1]) * (1, 1, 0)
        # Only a link that backs up has more effort than metres, beyond what chords save on arcs.
        backs_up = link[2] > 1.001 * link[3] + 1e-6
        scratch = new_scratch()
        _, count = link_curve(self.fence, self.poses, a, b, self.ground.radius, backs_up, math.inf, scratch)
        return scratch[:count][:, [0, 1, 3]]

    def _copy(self) -> Network:
        grown = copy.copy(self)
        grown.__dict__.pop("graph", None)
        return grown

    def _reaches_ring(self, ends: np.ndarray) -> np.ndarray:
        """Whether each pose has a curve onto a pass that the machine can stay on for ever."""
        lasting = [way.nodes >> 1 for way in self.ways if way.line.closed or self.ground.options.reverse]
        lanes = np.concatenate([np.empty(0, np.int64), *lasting])
        lanes = self.poses[lanes[self.roles[lanes] != IN_CROP]]
        ground = self.ground
        found = have_way_out(
            self.fence, ends, lanes, ground.radius, bool(ground.options.reverse), self.reach, new_scratch()
        )
        return found & shapely.contains_xy(self.area, ends[:, 0], ends[:, 1])

    def _lane(self, line: Line) -> tuple[Line, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        spacing = self.reach / _STOPS_PER_REACH
        poses = densified(line.poses, spacing / 3)
        metres = along(poses)
        marks = np.linspace(0, metres[-1], math.ceil(metres[-1] / spacing) + 2)
        if not line.closed and not self.ground.options.reverse:
            near_end = np.arange(0, min(self.reach, metres[-1] / 2), spacing / 3)
            marks = np.concatenate([marks, near_end, metres[-1] - near_end])
        stops = np.unique(np.searchsorted(metres, marks).clip(0, len(poses) - 1))
        roles = np.where(np.arange(len(stops)) % _STOPS_PER_TURNING_PLACE, ON_LANE, TURNING_PLACE)
        if not line.closed:
            roles[np.minimum(metres[stops], metres[-1] - metres[stops]) < self.reach] = TURNING_PLACE
        return line, poses, stops, roles, np.zeros(len(stops), np.int64)

    def _track(
        self, line: Line, start_is_sure: bool, end_is_sure: bool
    ) -> tuple[Line, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        if start_is_sure and end_is_sure:
            return line, line.poses, np.array([0, len(line.poses) - 1]), np.full(2, PORT), np.array([1, 0])
        step = self.ground.bend_m / 6
        poses = densified(line.poses, step)
        metres = along(poses)
        cuts = step * np.array([0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 6 * _LONGEST_CUT_RADII])
        cuts = cuts[cuts < metres[-1] / 2 - 2 * step] if metres[-1] > 4 * step else cuts[:1]
        starts = np.unique(np.searchsorted(metres, cuts[: 1 if start_is_sure else None]))
        ends = np.unique(np.searchsorted(metres, metres[-1] - cuts[: 1 if end_is_sure else None]))
        stops = np.append(starts, ends)
        return line, poses, stops, np.full(len(stops), PORT), np.repeat([1, 0], [len(starts), len(ends)])

    def _add_ways(self, drafts: list[tuple[Line, np.ndarray, np.ndarray, np.ndarray, np.ndarray]]) -> None:
        """A draft is a line, its poses, its stops, their roles, and 1 for each stop whose pose faces backwards."""
        new_poses, new_roles, links = [np.empty((0, 3))], [np.empty(0, np.int64)], [self.links]
        count = len(self.poses)
        for line, poses, stops, roles, backwards in drafts:
            distinct = len(stops) - line.closed
            way = Way(line, poses, stops, 2 * (count + np.arange(len(stops)) % distinct) + backwards)
            new_poses.append((poses[stops] + np.outer(backwards, (0, 0, math.pi)))[:distinct])
            new_roles.append(roles[:distinct])
            links.append(self._links_along(way, len(self.ways)))
            self.ways += (way,)
            count += distinct
        self.links = np.vstack(links)
        self._add_poses(np.vstack(new_poses), np.concatenate(new_roles))

    def _links_along(self, way: Way, number: int) -> np.ndarray:
        steps = np.diff(way.metres)
        stop = np.arange(len(steps))
        links = np.column_stack([way.nodes[:-1], way.nodes[1:], steps, steps, np.full(len(steps), number), stop])
        if way.line.kind == "track" or self.ground.works_headland:
            return links
        # A pass that is not worked has no right of way where it swings into the crop.
        parts = [way.poses[first : last + 1] for first, last in zip(way.stops, way.stops[1:], strict=False)]
        clear = np.array([not crosses(self.fence, part, len(part)) for part in parts])
        return links[clear & shapely.contains_xy(self.area, *way.poses[way.stops[:-1], :2].T)]

    def _add_poses(self, poses: np.ndarray, roles: np.ndarray) -> None:
        ground, first_new = self.ground, len(self.poses)
        self.poses = np.vstack([self.poses, poses])
        self.roles = np.append(self.roles, np.where(shapely.contains_xy(self.area, *poses[:, :2].T), roles, IN_CROP))
        reverse = bool(ground.options.reverse)
        found = find_links(
            self.fence, self.poses, self.roles, first_new, ground.radius, reverse, self.reach, new_scratch()
        )
        self.links = np.vstack([self.links, np.column_stack([found, np.full((len(found), 2), _CURVE)])])

"""The open ground outside the fields, and the given roads over it."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ..geometry.fence import fence_of
from ..geometry.shapes import polygons_of, rings_of
from ..model import Job
from .sightlines import in_sight

VERGE_M = 1.6
"""Roads keep this far from the fields, so a gap of up to twice as much is no road."""
LONGEST_DRIVEWAY_M = 5.5
_OUTLINE_TOLERANCE_M = 0.3
_ROAD_STEP_M = 4.0
_ROAD_MARGIN_M = 5000.0
_OFF_ROAD_EFFORT = 8.0
_ROAD_JOINS = 2
_ROAD_JOINS_TRIED = 24


class Outside:
    """Its points are the corners of the land, then those of the roads. An edge is from, to and effort per metre."""

    def __init__(self, job: Job) -> None:
        self.land = shapely.union_all([*(field.shape for field in job.fields), *job.obstacles], grid_size=1e-4)
        barrier = self.land.buffer(VERGE_M, quad_segs=2).simplify(_OUTLINE_TOLERANCE_M)
        self._edge = barrier.boundary
        self.outer_edge = shapely.union_all([Polygon(part.exterior) for part in polygons_of(barrier)]).boundary
        """Where the open ground begins, leaving out the yards and ponds that the land encloses."""
        self._core = shapely.union_all(
            [self.land.buffer(-0.1), *shapely.buffer(np.array(job.obstacles, object), -0.005)]
        )
        self._walls = barrier.buffer(-0.02, join_style="mitre")
        shapely.prepare([self._walls, self._core])
        self.fence = fence_of([self._walls], 10.0)
        corners = _corners(barrier)
        road_points, road_edges, on_ground = _road_graph(job, self.land)
        self._first_road_point = len(corners)
        self._ground_points = road_points[:on_ground]
        """Those at which a machine can get onto a road."""
        self._road_tree = shapely.STRtree(shapely.points(self._ground_points)) if on_ground else None
        self.off_road_effort = _OFF_ROAD_EFFORT if len(road_points) else 1.0
        self.points = np.vstack([corners, _in_the_open(road_points)])
        edges = [np.column_stack([road_edges + len(corners), np.ones(len(road_edges))])]
        edges += [self._joins(self.points, k, np.arange(k)) for k in range(len(corners))]
        dead_ends = np.flatnonzero(np.bincount(road_edges.ravel()) == 1) + len(corners)
        edges += [self._from_dead_end(k) for k in dead_ends.tolist()]
        self.edges = np.vstack(edges)

    def aprons(self, points: np.ndarray) -> np.ndarray:
        """For each point on a boundary, where its driveway meets open ground or a road; NaN if it has none."""
        places = shapely.points(points)
        found = shapely.get_coordinates(shapely.shortest_line(places, self._edge))[1::2]
        found[~self.is_driveway(points, found)] = math.nan
        if self._road_tree is not None:
            on_road = self.points[self._road_tree.nearest(places) + self._first_road_point, :2]
            usable = self.is_driveway(points, on_road)
            found[usable] = on_road[usable]
        return found

    def metres_off_road(self, point: np.ndarray) -> float:
        """To the nearest given road; 0 if there are none."""
        if self._road_tree is None:
            return 0.0
        return math.dist(point, self.points[self._road_tree.nearest(Point(point)) + self._first_road_point, :2])

    def is_open(self, line: LineString | Point) -> bool:
        return not self._walls.intersects(line)

    def with_places(self, aprons: np.ndarray, mutual: int) -> tuple[np.ndarray, np.ndarray]:
        """Points and edges with the aprons added last. Only the first `mutual` get straight lines to the others."""
        points, first = np.vstack([self.points, _in_the_open(aprons)]), len(self.points)
        corners = np.arange(self._first_road_point)
        edges = [self.edges]
        for k in range(len(aprons)):
            edges.append(self._joins(points, first + k, np.append(corners, first + np.arange(min(k, mutual)))))
        return points[:, :2], np.vstack(edges)

    def is_driveway(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether each line is short, and clear of fields and obstacles."""
        lines = shapely.linestrings(np.stack([starts, ends], axis=1))
        return (shapely.length(lines) <= LONGEST_DRIVEWAY_M) & ~shapely.intersects(self._core, lines)

    def _joins(self, points: np.ndarray, k: int, others: np.ndarray) -> np.ndarray:
        """Straight lines from point `k` to the `others` and to the nearest road."""
        seen, on_road = np.empty(0, np.int64), np.empty(0, np.int64)
        if self._road_tree is not None:
            on_road = self._road_points_near(points[k], _ROAD_JOINS_TRIED)
        if self._is_on_open_ground(points[k]):
            seen = others[in_sight(self.fence, points, k, others)]
            if len(on_road):
                free = _in_the_open(points[np.append(on_road, k), :2])
                on_road = on_road[in_sight(self.fence, free, len(on_road), np.arange(len(on_road)))]
        else:
            on_road = on_road[np.hypot(*(points[on_road, :2] - points[k, :2]).T) < 1e-6]
        heads = np.append(seen, on_road[:_ROAD_JOINS])
        return np.column_stack([np.full(len(heads), k), heads, np.full(len(heads), self.off_road_effort)])

    def _is_on_open_ground(self, point: np.ndarray) -> bool:
        return self._road_tree is None or not shapely.contains_xy(self._walls, point[0], point[1])

    def _road_points_near(self, point: np.ndarray, count: int) -> np.ndarray:
        apart = np.hypot(*(self._ground_points - point[:2]).T)
        near = np.argpartition(apart, min(count, len(apart) - 1))[:count]
        return near[np.argsort(apart[near], kind="stable")] + self._first_road_point

    def _from_dead_end(self, k: int) -> np.ndarray:
        """Onto a road that it stops just short of, and on over open ground."""
        near = self._road_points_near(self.points[k], _ROAD_JOINS_TRIED)
        near = near[np.hypot(*(self.points[near, :2] - self.points[k, :2]).T) < _ROAD_STEP_M]
        near = near[self.is_driveway(self.points[np.full(len(near), k), :2], self.points[near, :2])]
        gaps = np.column_stack([np.full(len(near), k), near, np.full(len(near), 1.5)])
        return np.vstack([gaps, self._joins(self.points, k, np.arange(self._first_road_point))])


def _in_the_open(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points, np.zeros((len(points), 4))])


def _corners(barrier: Geometry) -> np.ndarray:
    corners = [np.empty((0, 6))]
    for ring in rings_of(barrier):
        points = ring[:-1]
        back, on = np.roll(points, 1, axis=0) - points, np.roll(points, -1, axis=0) - points
        corners.append(np.hstack([points, back, on])[on[:, 0] * back[:, 1] - on[:, 1] * back[:, 0] > 0])
    return np.vstack(corners)


def _road_graph(job: Job, land: Geometry) -> tuple[np.ndarray, np.ndarray, int]:
    """Points at short steps along the roads near the job, and the pairs of them that a road joins.

    The points on the ground come first, and the last value is their number. The rest lie within bridges and tunnels.
    """
    job_area = land.envelope | job.depot if job.depot is not None else land
    window = job_area.envelope.buffer(_ROAD_MARGIN_M).envelope
    near = shapely.intersection(np.array([road.line for road in job.roads if not road.is_off_ground], object), window)
    noded = shapely.get_parts(shapely.union_all(near))
    lines = [line.segmentize(_ROAD_STEP_M) for line in noded if isinstance(line, LineString) and line.length]
    bridges = [road.line for road in job.roads if road.is_off_ground and window.intersects(road.line)]
    if not lines and not bridges:
        return np.empty((0, 2)), np.empty((0, 2), np.int64), 0
    coordinates, line = shapely.get_coordinates(lines + bridges, return_index=True)
    ends = {end for bridge in bridges for end in (bridge.coords[0], bridge.coords[-1])}
    is_aloft = line >= len(lines)
    is_aloft[is_aloft] = [tuple(point) not in ends for point in coordinates[is_aloft].tolist()]
    points, number = np.unique(np.column_stack([is_aloft, coordinates]), axis=0, return_inverse=True)
    number = number.ravel()
    edges = np.column_stack([number[:-1], number[1:]])[line[:-1] == line[1:]]
    return points[:, 1:], edges, int((points[:, 0] == 0).sum())

"""The ways between places outside the fields."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import LineString

from ..field.graph import Graph, symmetric
from ..geometry.poses import along
from ..model import SAME_PLACE_M
from ..vehicle import Vehicle
from .outside import VERGE_M, Outside


class Place(NamedTuple):
    """An entrance, the depot or the like, and the end of its driveway."""

    point: np.ndarray
    apron: np.ndarray
    is_gate: bool = False
    """Or where a machine stands. Between two such that lie close together, it has to turn round."""


class Roads:
    def __init__(self, outside: Outside, vehicle: Vehicle, places: Sequence[Place], mutual: int | None = None) -> None:
        """Ways between two of the places after the first `mutual` may be a little longer than they need be."""
        self.outside, self._vehicle, self.places = outside, vehicle, places
        aprons = np.array([place.apron for place in places]).reshape(-1, 2)
        self._points, edges = outside.with_places(aprons, len(places) if mutual is None else mutual)
        self._nodes = len(outside.points) + np.arange(len(places))
        a, b = edges[:, :2].T.astype(np.int64)
        lengths = np.tile(np.hypot(*(self._points[a] - self._points[b]).T), 2)
        self._heads = np.append(b, a)
        self._graph = Graph(len(self._points), np.append(a, b), self._heads, lengths * np.tile(edges[:, 2], 2), lengths)

    def efforts_from(self, place: int) -> np.ndarray:
        return self._graph.efforts_from(self._nodes[place])[self._nodes]

    def metres(self) -> np.ndarray:
        """The lengths of what `draw` draws."""
        driveways = np.array([math.dist(place.point, place.apron) for place in self.places])
        metres = symmetric(self._graph.costs(self._nodes, self._nodes) + driveways + driveways[:, None])
        points = np.array([place.point for place in self.places])
        special = (metres <= 2 * VERGE_M) | (np.linalg.norm(points - points[:, None], axis=2) < SAME_PLACE_M)
        for a, b in np.argwhere(np.triu(special & np.isfinite(metres))):
            metres[a, b] = metres[b, a] = along(self.draw(a, b))[-1]
        return metres

    def draw(self, a: int, b: int) -> np.ndarray:
        if a > b:
            return self.draw(b, a)[::-1]
        start, end = self.places[a], self.places[b]
        same_place = math.dist(start.point, end.point) < SAME_PLACE_M
        are_gates = start.is_gate and end.is_gate
        if same_place and not are_gates:
            return start.point[None]
        rest = np.vstack([self._between(self._nodes[a], self._nodes[b]), end.point])
        if are_gates and (same_place or math.dist(*start[:2]) + along(rest)[-1] <= 2 * VERGE_M):
            return np.vstack([start.point, self._turning_round(a), rest])
        return np.vstack([start.point, rest])

    def _between(self, source: int, target: int) -> np.ndarray:
        return self._points[[source, *self._heads[self._graph.path(source, target)]]]

    def _turning_round(self, place: int) -> np.ndarray:
        """From the apron and back to it: a loop where there is room, or else a shunt along the road."""
        point, apron, _ = self.places[place]
        heading = math.atan2(*(apron - point)[::-1])
        start, radius = np.array([*apron, heading]), self._vehicle.radius
        loop = self._vehicle.turn(self._vehicle.fence_of(), start, start + np.array([0, 0, math.pi]))
        if loop is not None and self.outside.is_open(LineString(loop[:, :2])):
            return loop[:, :2]
        node = self._nodes[place]
        metres = self._graph.costs(np.array([node]), np.arange(len(self._points)))[0]
        metres[~np.isfinite(metres)] = -1.0
        far_enough = np.flatnonzero(metres >= min(2 * radius, metres.max()))
        out = self._between(node, far_enough[metres[far_enough].argmin()])
        at = along(out)
        tip = [np.interp(2 * radius, at, out[:, axis]) for axis in (0, 1)]
        out = out[at < 2 * radius]
        return np.vstack([out, tip, out[::-1]])

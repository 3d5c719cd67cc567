"""A field's crop as the route works it: where it still stands, or is already sown."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.fence import Fence, indexed
from ..geometry.poses import ARC_STEP, counted_out, flipped
from ..model import Track
from ..support.compiled import inlined, kernel
from ..vehicle.implement import implement_poses, swept_by
from .lanes import Lane
from .model import Task
from .network import Network
from .spans import Span

_STUBBLE_M = 0.05
"""Cut ground and standing crop reach this far beyond a swath, so that there is no gap between two."""
_SEED_M = -0.15
_PROBE_M = 0.5
_DEEP_M = 0.07
_WHEEL_LINE_M = 0.3
_ANY_MACHINE = -1
_CLEAR, _CROP, _UNSWEPT = range(3)


class _Swaths(NamedTuple):
    middles: Fence
    track: np.ndarray
    """For each edge of those."""
    half_m: float
    is_sown: bool


@inlined
def _state(swaths: _Swaths, is_clear: np.ndarray, x: float, y: float) -> int:
    """One clear swath is enough for a harvester. For a drill, all have to be."""
    grid, state = swaths.middles, _UNSWEPT
    u, v, reach = (x - grid.x) / grid.cell_m, (y - grid.y) / grid.cell_m, swaths.half_m / grid.cell_m
    west, east = max(int(u - reach), 0), min(int(u + reach) + 1, grid.columns)
    for row in range(max(int(v - reach), 0), min(int(v + reach) + 1, grid.rows) if west < east else 0):
        for slot in range(grid.first[row * grid.columns + west], grid.first[row * grid.columns + east]):
            edge = grid.members[slot]
            px, py = x - grid.edges[edge, 0], y - grid.edges[edge, 1]
            dx, dy = grid.edges[edge, 2] - grid.edges[edge, 0], grid.edges[edge, 3] - grid.edges[edge, 1]
            squared = dx * dx + dy * dy
            if 0 <= px * dx + py * dy <= squared and (px * dy - py * dx) ** 2 <= swaths.half_m**2 * squared:
                state = _CLEAR if is_clear[swaths.track[edge]] else _CROP
                if (state == _CROP) == swaths.is_sown:
                    return state
    return state


@kernel
def _mark(swaths: _Swaths, is_clear: np.ndarray, points: np.ndarray, states: np.ndarray) -> None:
    for k in range(len(points)):
        states[k] = _state(swaths, is_clear, points[k, 0], points[k, 1])


class Crop:
    """The route is drawn visit after visit, though machines drive side by side.

    So a machine counts only on its own tracks, and on the opening, for which the clock makes the others wait.
    """

    def __init__(
        self, network: Network, steps: Sequence[Task], tracks: Mapping[Span, Track], machines: Mapping[Span, int]
    ) -> None:
        """`machines` has one for each track that is not part of the opening."""
        self._network, self._steps, self._tracks, self._options = network, steps, tracks, network.ground.options
        self.is_sown = self._options.crop_rule == "sow"
        self.index = {step.span: k for k, step in enumerate(steps)}
        self._machine = np.array([machines.get(step.span, _ANY_MACHINE) for step in steps], int)
        self._is_pass = np.array([step.span.kind == "headland" for step in steps], bool)
        self._is_done, self._opening = np.zeros(len(steps), bool), np.flatnonzero(self._machine == _ANY_MACHINE)
        self._opened = 0
        self._on_the_way: list[Geometry] = []
        self._on_the_way_by: list[int] = []
        self._on_the_way_tree: shapely.STRtree | None = None

    def work(self, span: Span) -> None:
        self._is_done[self.index[span]] = True
        self._opened += self._machine[self.index[span]] == _ANY_MACHINE

    @contextmanager
    def holding(self, lanes: Collection[Lane], machine: int) -> Iterator[None]:
        """While a machine has split tracks to itself, it can count on all their parts."""
        owners = self._machine
        if lanes:
            is_held = np.array([step.span.lane in lanes for step in self._steps]) & (owners != _ANY_MACHINE)
            self._machine = np.where(is_held, machine, owners)
        yield
        self._machine = owners

    def count_as_a_pass(self, span: Span) -> None:
        self._is_pass[self.index[span]] = True

    def work_on_the_way(self, path: np.ndarray, machine: int) -> None:
        vehicle = self._network.vehicle
        width_m = vehicle.implement_width + 2 * self.is_sown * _SEED_M * vehicle.scale
        swath = swept_by(self._implement_along(path), width_m)
        shapely.prepare(swath)
        self._on_the_way.append(swath)
        self._on_the_way_by.append(_ANY_MACHINE if self.is_for_one or self.is_sown else machine)
        self._on_the_way_tree = None

    @property
    def tracks_done(self) -> int:
        return int(np.count_nonzero(self._is_done & ~self._is_pass))

    @property
    def is_for_one(self) -> bool:
        """Whether the field is being opened or closed, which one machine at a time does."""
        return bool(self._opened > 0 if self._options.headland_work == "last" else self._opened < len(self._opening))

    @property
    def is_shut(self) -> bool:
        """Whether the outermost pass is the next work in it, or was the last."""
        is_last = self._options.headland_work == "last"
        if not is_last and (self._network.starts or not self._network.layout.field.done.is_empty):
            return False
        return bool(len(self._opening) and self._opened == len(self._opening) * is_last)

    @property
    def is_at_its_passes(self) -> bool:
        """Whether no track has been worked yet; or all, where they come first."""
        done = self._is_done[~self._is_pass]
        order = self._options.headland_work
        return bool(order != "none" and (done.all() if order == "last" else not done.any()))

    def clear_tracks(self, machine: int) -> np.ndarray:
        is_clear = self._is_done != self.is_sown
        return (
            is_clear if self.is_for_one else is_clear & ((self._machine == machine) | (self._machine == _ANY_MACHINE))
        )

    def is_harmed(self, points: np.ndarray, machine: int) -> np.ndarray:
        """Whether the machine would harm the crop by driving over each."""
        if self._options.crop_rule == "spray":
            return self.is_deep(points) & shapely.contains_xy(self._between_rings, points[:, 0], points[:, 1])
        states = np.full(len(points), _UNSWEPT, np.int8)
        if self._steps:
            _mark(self._swaths, self.clear_tracks(machine), np.ascontiguousarray(points[:, :2]), states)
        is_harmed = states == _CROP
        if not self.is_sown and (states == _UNSWEPT).any():
            # The crop stands there too, and work on the way may yet cut it.
            is_harmed[states == _UNSWEPT] = self.is_deep(points[states == _UNSWEPT])
        if self._on_the_way and len(unsure := np.flatnonzero(is_harmed != self.is_sown)):
            is_harmed[unsure[self._worked_on_the_way(points[unsure], machine)]] = self.is_sown
        if not self._done_before.is_empty:
            is_harmed[self.was_done(points)] = self.is_sown
        if not self._options.spares_headland and is_harmed.any():
            is_harmed[is_harmed] = self.is_deep(points[is_harmed])
        return is_harmed

    def harm_m(self, path: np.ndarray, machine: int, aside_m: float = 0.0) -> np.ndarray:
        """For each step of the path, or of a line that far to its left."""
        steps = path[1:, :2] - path[:-1, :2]
        lengths = np.hypot(steps[:, 0], steps[:, 1])
        counts = (lengths / (_PROBE_M * self._options.scale)).astype(np.int64) + 1
        step, probe = counted_out(counts)
        points = path[step, :2] + steps[step] * ((probe + 0.5) / counts[step])[:, None]
        if aside_m:
            points += aside_m * np.column_stack([-np.sin(path[step, 2]), np.cos(path[step, 2])])
        return np.bincount(step, self.is_harmed(points, machine), len(steps)) * lengths / counts

    def was_done(self, points: np.ndarray) -> np.ndarray:
        """Whether each was worked before this plan."""
        return shapely.contains_xy(self._done_before, points[:, 0], points[:, 1])

    def is_deep(self, points: np.ndarray) -> np.ndarray:
        """Whether each lies more than half a width beyond the headland."""
        return shapely.contains_xy(self._deep, points[:, 0], points[:, 1])

    @cached_property
    def _done_before(self) -> Geometry:
        margin_m = (_SEED_M if self.is_sown else _STUBBLE_M) * self._options.scale
        done: Geometry = self._network.layout.field.done.buffer(margin_m, join_style="mitre", mitre_limit=1.5)
        shapely.prepare(done)
        return done

    @cached_property
    def _deep(self) -> Geometry:
        layout, vehicle = self._network.layout, self._network.vehicle
        depth_m = layout.headland_m + max(vehicle.width / 2 - vehicle.sag_m, 0) + _DEEP_M * vehicle.scale
        deep: Geometry = layout.field.shape.buffer(-depth_m)
        if self._network.ground.has_given_tracks:  # The user's lines tell where the crop is.
            among_rings = vehicle.under_curves(layout.rings).buffer(vehicle.width / 2, quad_segs=2)
            deep &= (vehicle.under_curves(layout.tracks) | among_rings).buffer(vehicle.lead_m / 2, quad_segs=2)
        deep = deep - layout.field.passable if layout.field.passable.area else deep
        shapely.prepare(deep)
        return deep

    @cached_property
    def _between_rings(self) -> Geometry:
        """The ground among the rings that is on no wheel line. The lanes lead over it, as they do over a headland."""
        layout, vehicle = self._network.layout, self._network.vehicle
        worked = [lane.track.line for lane in self._network.lanes if not layout.field.done.is_empty]
        lines = shapely.MultiLineString([*worked, *(self._tracks[step.span].line for step in self._steps)])
        passes = vehicle.swath([each for each in layout.tracks if each.kind == "headland"])
        among = vehicle.under_curves(layout.rings).buffer(vehicle.width, quad_segs=2) - passes
        between: Geometry = among - lines.buffer(_WHEEL_LINE_M * vehicle.scale, quad_segs=2)
        shapely.prepare(between)
        return between

    def _worked_on_the_way(self, points: np.ndarray, machine: int) -> np.ndarray:
        """The indices of those that lie in such a swath, if the machine can count on it."""
        tree = self._on_the_way_tree = self._on_the_way_tree or shapely.STRtree(self._on_the_way)
        point, swath = tree.query(shapely.points(points[:, :2]))
        is_in = shapely.contains_xy(tree.geometries[swath], points[point, 0], points[point, 1])
        return point[is_in & np.isin(np.take(self._on_the_way_by, swath), (machine, _ANY_MACHINE))]

    def _implement_along(self, poses: np.ndarray) -> np.ndarray:
        vehicle = self._network.vehicle
        return (
            implement_poses([poses], vehicle.offset_m, vehicle.trailer_m)[0]
            if self._options.implement_reach_m
            else poses
        )

    @cached_property
    def _swaths(self) -> _Swaths:
        vehicle, lines = self._network.vehicle, []
        for span, is_backwards, *_ in self._steps:
            poses = vehicle.poses_of(self._tracks[span])
            lines.append(
                self._implement_along(flipped(poses) if is_backwards else poses) if span.lane.is_pass else poses
            )
        track, points = np.repeat(np.arange(len(lines)), [len(line) for line in lines]), np.concatenate(lines)[:, :2]
        is_edge = (track[1:] == track[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        starts, ends, track = points[:-1][is_edge], points[1:][is_edge], track[1:][is_edge]
        margin_m = (_SEED_M if self.is_sown else _STUBBLE_M) * vehicle.scale
        half_m = vehicle.implement_width / 2 + margin_m
        # Each edge stands for a rectangle. Within a line they are lengthened, to close the wedges between them.
        longer_m = np.where(np.diff(track, prepend=-1, append=-1), margin_m, half_m * math.tan(ARC_STEP / 2))[:, None]
        onward = (ends - starts) / np.hypot(*(ends - starts).T)[:, None]
        edges = np.hstack([starts - onward * longer_m[:-1], ends + onward * longer_m[1:]])
        return _Swaths(indexed(edges, vehicle.implement_width), track, half_m, self.is_sown)

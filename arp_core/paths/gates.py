"""The places where a field could be entered: from outside, or from the field next to it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString, Point

from ..geometry.poses import ahead
from ..geometry.shapes import rings_of
from ..layout.ground import Ground
from ..model import Field, Job
from .network import Network
from .outside import LONGEST_DRIVEWAY_M, VERGE_M, Outside

_PLACES_ROUND_A_FIELD = 20
_PLACES_ROUND_A_LONE_FIELD = 14
"""With no depot and no other field to face, any place that suits the tracks will do."""
_PLACES_ON_A_SHARED_EDGE = 5
_TOUCHING_M = 0.04
_SLANTS = np.radians([0, 20, -20, 40, -40, 60, -60, 75, -75])
_STUB_STEP_M = 0.25
_EDGE_SPAN_M = 2.0
"""An edge's direction is taken over this much to either side."""


@dataclass(eq=False)
class Gate:
    """A point on a boundary, and the straight drive from it to where the machine has its clearance."""

    field: int
    """An index into the job's fields."""
    point: np.ndarray
    port: np.ndarray
    """The pose at the end of that drive."""
    apron: np.ndarray | None = None
    """Where it leads outside; or else it has a partner."""
    partner: Gate | None = None
    """The gate in line with it, in the next field."""
    node: int = -1

    @property
    def stub_m(self) -> float:
        return math.dist(self.point, self.port[:2])


def given_entrances(job: Job) -> dict[int, list[np.ndarray]]:
    """Each entrance belongs to the nearest boundary, or to all that are about as near."""
    boundaries = np.array([field.shape.boundary for field in job.fields])
    given: dict[int, list[np.ndarray]] = defaultdict(list)
    for point in job.entrances:
        apart = shapely.distance(boundaries, point)
        for index in np.flatnonzero(apart <= apart.min() + 0.09):
            given[int(index)].append(nearest_on(boundaries[index], point))
    return dict(given)


def nearest_on(shape: shapely.Geometry, point: Point) -> np.ndarray:
    return np.array(shapely.shortest_line(shape, point).coords[0])


def possible_gates(
    job: Job,
    networks: Sequence[Network],
    outside: Outside,
    given: dict[int, list[np.ndarray]],
    depot: Point | None,
) -> list[Gate]:
    gates = []
    shapes = [field.shape for field in job.fields]
    tree = shapely.STRtree(shapes)
    for index, network in enumerate(networks):
        if not len(network.poses):
            continue
        if index in given:
            poses = _facing_in(network.ground, np.array(given[index]), _SLANTS)
        else:
            poses = _poses_round(network, tree, depot)
        aprons = outside.aprons(poses[:, :2])
        leads_out = ~np.isnan(aprons[:, 0])
        for gate, apron in zip(_gates_at(index, network, poses[leads_out]), aprons[leads_out], strict=True):
            if gate:
                gate.apron = apron
                gates.append(gate)
    for a, b in tree.query(shapes, "dwithin", distance=LONGEST_DRIVEWAY_M).T:
        if a < b and len(networks[a].poses) and len(networks[b].poses):
            gates += _gates_between(job, networks, outside, given, *((b, a) if b in given else (a, b)))
    return gates


def _poses_round(network: Network, fields: shapely.STRtree, depot: Point | None) -> np.ndarray:
    field = network.ground.field
    points = [np.empty((0, 2))]
    places = _PLACES_ROUND_A_LONE_FIELD if depot is None and len(fields) == 1 else _PLACES_ROUND_A_FIELD
    for ring in shapely.get_rings(field.shape):
        yard = shapely.Polygon(ring)
        in_use = (depot is not None and yard.contains(depot)) or len(fields.query(yard, "contains"))
        if in_use or len(points) == 1:
            shares = (np.arange(places) + 0.5) / places
            points.append(shapely.get_coordinates(shapely.line_interpolate_point(ring, shares, normalized=True)))
    if len(trip := network.layout.round_trip):
        longest = trip[trip["metres"].argmax()]
        ends = network.track_ends[[longest["left"], longest["entered"]]]
        points += [
            nearest_on(field.shape.exterior, Point(ahead(end, network.vehicle.reach / 2)[:2]))[None] for end in ends
        ]
    poses = [_facing_in(network.ground, np.vstack(points), _SLANTS[-4:] if _is_shallow(network) else _SLANTS[:1])]
    if depot is not None:
        poses.append(_facing_in(network.ground, nearest_on(field.shape.boundary, depot)[None], _SLANTS[:5]))
    return np.vstack([*poses, _mouths(network)])


def _is_shallow(network: Network) -> bool:
    """Whether the headland that was asked for leaves no room to drive straight in and turn along it."""
    ground = network.ground
    return (
        ground.options.headland_passes or math.inf
    ) * ground.vehicle.width < ground.vehicle.clearance + ground.vehicle.radius


def _mouths(network: Network) -> np.ndarray:
    """Where a pass breaks off with no room to turn, the poses on the boundary that face back along it."""
    ground = network.ground
    if ground.vehicle.may_reverse and ground.works_headland and len(network.track_ends):
        return np.empty((0, 3))
    ends = [
        pose
        for lane in network.passes
        if not lane.is_ring
        for pose in (lane.poses[0], lane.poses[-1] + (0, 0, math.pi))
    ]
    points, headings = [], []
    for pose in ends:
        near = min(ends, key=lambda other: math.inf if other is pose else math.dist(pose[:2], other[:2]))
        for place in (pose[:2], (pose[:2] + near[:2]) / 2):
            behind = ahead(np.array([*place, pose[2]]), -ground.vehicle.clearance - 2 * ground.vehicle.radius)[:2]
            hit = LineString([place, behind]) & ground.field.shape.exterior
            if not hit.is_empty:
                points.append(nearest_on(hit, Point(place)))
                headings.append(pose[2])
    if not ends:
        return np.empty((0, 3))
    beside = np.array(
        [nearest_on(ground.field.shape.exterior, Point(ahead(pose, ground.vehicle.radius)[:2])) for pose in ends]
    )
    in_line = np.column_stack([np.reshape(points, (-1, 2)), headings])
    return np.vstack([in_line, _facing_in(ground, beside, _SLANTS[-4:])])


def _facing_in(ground: Ground, points: np.ndarray, slants: np.ndarray) -> np.ndarray:
    """Poses at the boundary points, square to the boundary and then turned by each slant."""
    rings = rings_of(ground.field.shape)
    lines = np.array([LineString(ring) for ring in rings])
    places = shapely.points(points)
    nearest = shapely.distance(places[:, None], lines).argmin(axis=1)
    at, length = shapely.line_locate_point(lines[nearest], places), shapely.length(lines[nearest])
    before, after = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(lines[nearest], (at + side * _EDGE_SPAN_M * ground.vehicle.scale) % length)
        )
        for side in (-1, 1)
    )
    inwards = np.arctan2(*(after - before).T[::-1]) + math.pi / 2
    return np.column_stack([np.repeat(points, len(slants), axis=0), np.add.outer(inwards, slants).ravel()])


def _gates_at(index: int, network: Network, poses: np.ndarray) -> list[Gate | None]:
    """None where the drive in would leave the field, or be longer than the clearance may be waived for."""
    ground = network.ground
    step_m, square_m = _STUB_STEP_M * ground.vehicle.scale, max(ground.vehicle.clearance, ground.vehicle.slack)
    steps = np.arange(step_m, ground.vehicle.clearance + 2 * ground.vehicle.stated_radius - step_m, step_m)
    if steps.max(initial=0.0) < square_m:  # A machine that turns tightly still has to get its clearance.
        steps = np.append(steps, square_m)
    x, y = (poses[:, [axis]] + np.outer(trig(poses[:, 2]), steps) for axis, trig in enumerate((np.cos, np.sin)))
    shapely.prepare(ground.field.shape)
    in_field = np.logical_and.accumulate(shapely.contains_xy(ground.field.shape, x, y), axis=1)
    arrived = in_field & network.idle.holds(np.stack([x, y], axis=2))
    return [
        Gate(index, pose[:2], ahead(pose, steps[row.argmax()])) if row.any() else None
        for pose, row in zip(poses, arrived, strict=True)
    ]


def _gates_between(
    job: Job, networks: Sequence[Network], outside: Outside, given: dict[int, list[np.ndarray]], a: int, b: int
) -> list[Gate]:
    """Pairs of gates on the edge between two fields. If only one of them has given entrances, it is `a`."""
    here, there = job.fields[a], job.fields[b]
    if a in given:
        poses = _facing_in(networks[a].ground, np.array(given[a]), _SLANTS[:5])
    else:
        shared = shapely.line_merge(here.shape.boundary & there.shape.buffer(2.5 * VERGE_M, quad_segs=2))
        if not shared.length:
            return []
        shares = (np.arange(_PLACES_ON_A_SHARED_EDGE) + 0.5) / _PLACES_ON_A_SHARED_EDGE
        points = shapely.get_coordinates(shapely.line_interpolate_point(shared, shares, normalized=True))
        is_narrow = any(not lane.is_ring for k in (a, b) for lane in networks[k].passes)
        poses = _facing_in(
            networks[a].ground,
            points,
            _SLANTS[[0, 5, 6, 7, 8]] if is_narrow or _is_shallow(networks[a]) else _SLANTS[:1],
        )
    gates = []
    for pose in poses:
        across = _across(pose, there)
        if across is None or (b in given and min(math.dist(across[:2], point) for point in given[b]) > 0.5):
            continue
        if math.dist(pose[:2], across[:2]) and not outside.is_driveway(pose[None, :2], across[None, :2])[0]:
            continue
        (near,), (far,) = _gates_at(a, networks[a], pose[None]), _gates_at(b, networks[b], across[None])
        if near and far:
            near.partner, far.partner = far, near
            gates += [near, far]
    return gates


def _across(pose: np.ndarray, neighbour: Field) -> np.ndarray | None:
    """Where the machine, driving out through `pose`, enters the neighbour."""
    out = pose + np.array([0, 0, math.pi])
    if neighbour.shape.dwithin(Point(ahead(out, _TOUCHING_M)[:2]), 0.0):
        return out
    hit = LineString([pose[:2], ahead(out, LONGEST_DRIVEWAY_M)[:2]]) & neighbour.shape.boundary
    return None if hit.is_empty else np.array([*nearest_on(hit, Point(pose[:2])), out[2]])

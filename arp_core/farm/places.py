"""The places where a field could be entered: from outside, or from the field next to it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import shapely
from shapely import LineString, Point

from ..field.network import Network
from ..geometry.poses import ahead
from ..model import Job
from .depot import Stations
from .gate import SLANTS, Gate, facing_in, gates_at, is_shallow, nearest_on
from .neighbours import gates_across, gates_between, gates_over
from .outside import LONGEST_DRIVEWAY_M, Outside

AT_STATION_M = 0.1
_FEW_POSES = 100
_PLACES_ROUND_A_FIELD = 20
_PLACES_ROUND_A_LONE_FIELD = 14
"""With no depot and no other field to face, any place that suits the tracks will do."""
_ALONG_THE_EDGE = np.radians([92, -92])


def given_entrances(job: Job) -> dict[int, list[np.ndarray]]:
    """Each entrance belongs to the nearest boundary, or to all that are about as near."""
    boundaries = np.array([field.shape.boundary for field in job.fields])
    given: dict[int, list[np.ndarray]] = defaultdict(list)
    given |= {k: list(np.array(field.ways_in)[:, :2]) for k, field in enumerate(job.fields) if field.ways_in}
    for point in job.entrances:
        apart = shapely.distance(boundaries, point)
        for index in np.flatnonzero(apart <= apart.min() + 0.09):
            given[int(index)].append(nearest_on(boundaries[index], point))
    return dict(given)


def possible_gates(
    job: Job,
    networks: Sequence[Network],
    outside: Outside,
    given: dict[int, list[np.ndarray]],
    depot: Point | None,
    stations: Stations,
    closed: Collection[int],
) -> list[Gate]:
    """No gate leads over a `closed` field."""
    gates = []
    shapes = [field.shape for field in job.fields]
    tree = shapely.STRtree(shapes)
    new = [
        [
            at
            for at in stations.on_edges.get(k, ())
            if all(math.dist(at, old) > AT_STATION_M for old in given.get(k, ()))
        ]
        for k in range(len(networks))
    ]
    for index, network in enumerate(networks):
        if not len(network.poses):
            continue
        if job.fields[index].ways_in:
            poses = np.array(job.fields[index].ways_in)
            if not any(lane.is_ring for lane in network.passes) or len(network.poses) < _FEW_POSES:
                # In a tight field the former plan may have turned round by the places that it did not take.
                others = filter(None, gates_at(index, network, _poses_round(network, tree, None, [])))
                network.add_ports(np.array([gate.port for gate in others]).reshape(-1, 3))
                network.add_guides()
        elif index in given:
            poses = _poses_at(network, given[index])
        else:
            poses = _poses_round(network, tree, depot, [Point(place.point) for place in stations.outdoors])
        poses = np.vstack([poses, _poses_at(network, new[index])])
        aprons = outside.aprons(poses[:, :2])
        leads_out = ~np.isnan(aprons[:, 0])
        for gate, apron in zip(gates_at(index, network, poses[leads_out]), aprons[leads_out], strict=True):
            if gate:
                gate.apron = apron
                gates.append(gate)
    for a, b in tree.query(shapes, "dwithin", distance=LONGEST_DRIVEWAY_M).T:
        if a != b and new[a] and len(networks[a].poses) and len(networks[b].poses):
            gates += gates_across(job, networks, outside, given, a, b, _poses_at(networks[a], new[a]))
        if (
            networks[a].ground.has_given_tracks
            and a != b
            and a not in given
            and len(networks[a].poses)
            and len(networks[b].poses)
        ):
            # A former plan's outermost pass starts at its entrance, which may lie on a shared edge.
            gates += gates_across(job, networks, outside, given, a, b, _mouths(networks[a]))
        if a < b and len(networks[a].poses) and len(networks[b].poses):
            gates += gates_between(
                job, networks, outside, given, *((b, a) if b in given and not job.fields[a].ways_in else (a, b))
            )
        elif len(networks[a].poses) and not len(networks[b].poses) and b not in closed and b not in given:
            gates += gates_over(job, networks, outside, given, tree, a, b)
    return gates


def _poses_at(network: Network, points: list[np.ndarray]) -> np.ndarray:
    slants = np.append(SLANTS, _onto_strip(network))
    return facing_in(network.ground, np.array(points), slants) if points else np.empty((0, 3))


def _poses_round(network: Network, fields: shapely.STRtree, depot: Point | None, stations: list[Point]) -> np.ndarray:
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
    slants = SLANTS[-4:] if is_shallow(network) else SLANTS[:1]
    poses = [facing_in(network.ground, np.vstack(points), np.append(slants, _onto_strip(network)))]
    for place in filter(None, [depot, min(stations, key=field.shape.distance, default=None)]):
        slants = np.append(SLANTS[:5], _onto_strip(network))
        poses.append(facing_in(network.ground, nearest_on(field.shape.boundary, place)[None], slants))
    return np.vstack([*poses, _mouths(network)])


def _onto_strip(network: Network) -> np.ndarray:
    """Slants along the edge, for a machine that starts by driving round the outside."""
    return _ALONG_THE_EDGE[: 2 * network.ground.has_strip]


def _mouths(network: Network) -> np.ndarray:
    """Where a pass breaks off with no room to turn, the poses on the boundary that face back along it."""
    ground = network.ground
    if ground.vehicle.may_reverse and ground.works_headland and len(network.track_ends) and not ground.has_given_tracks:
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
        for place in (pose[:2], (pose[:2] + near[:2]) / 2)[: 1 if ground.has_given_tracks else 2]:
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
    return np.vstack([in_line, facing_in(ground, beside, SLANTS[-4:])])

"""Gates from one field into the next: over their shared edge, a narrow gap, or a parcel with no work."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, Point

from ..field.network import Network
from ..geometry.poses import ahead
from ..model import Field, Job
from .gate import SLANTS, Crossing, Gate, facing_in, gates_at, is_shallow, nearest_on
from .outside import LONGEST_DRIVEWAY_M, VERGE_M, Outside

_PLACES_ON_A_SHARED_EDGE = 5
_TOUCHING_M = 0.04


def gates_between(
    job: Job, networks: Sequence[Network], outside: Outside, given: dict[int, list[np.ndarray]], a: int, b: int
) -> list[Gate]:
    """Pairs of gates on the edge between two fields. If only one of them has given entrances, it is `a`."""
    here, there = job.fields[a], job.fields[b]
    if here.ways_in:
        poses = np.array(here.ways_in)
    elif a in given:
        poses = facing_in(networks[a].ground, np.array(given[a]), SLANTS[:5])
    else:
        if not len(points := _facing(here, there)):
            return []
        is_narrow = any(not lane.is_ring for k in (a, b) for lane in networks[k].passes)
        poses = facing_in(
            networks[a].ground,
            points,
            SLANTS[[0, 5, 6, 7, 8]] if is_narrow or is_shallow(networks[a]) else SLANTS[:1],
        )
    return gates_across(job, networks, outside, given, a, b, poses)


def gates_across(
    job: Job,
    networks: Sequence[Network],
    outside: Outside,
    given: dict[int, list[np.ndarray]],
    a: int,
    b: int,
    poses: np.ndarray,
) -> list[Gate]:
    """A pair for each of these poses on the boundary of `a` behind which lies `b`."""
    there, gates = job.fields[b], []
    for pose in poses:
        across = _step_into(pose, there, outside)
        if across is None or not _is_allowed(across, given.get(b)):
            continue
        (near,), (far,) = gates_at(a, networks[a], pose[None]), gates_at(b, networks[b], across[None])
        if near and far:
            near.partner, far.partner = far, near
            gates += [near, far]
    return gates


def gates_over(
    job: Job,
    networks: Sequence[Network],
    outside: Outside,
    given: dict[int, list[np.ndarray]],
    fields: shapely.STRtree,
    a: int,
    narrow: int,
) -> list[Gate]:
    """Gates of `a` that lead straight over a parcel with no work, to open ground or into the next field."""
    parcel, gates = job.fields[narrow], []
    if not len(points := np.array(given[a]) if a in given else _facing(job.fields[a], parcel)):
        return []
    poses = facing_in(networks[a].ground, points, SLANTS[:1])
    for pose, gate in zip(poses, gates_at(a, networks[a], poses), strict=True):
        if gate is None or (near := _step_into(pose, parcel, outside)) is None:
            continue
        ray = LineString(ahead(near, np.array([2 * _TOUCHING_M, 1.9 * job.options.gate_zone_m]))[:, :2])
        if (hit := ray & parcel.shape.boundary).is_empty:
            continue
        far = np.array([*nearest_on(hit, Point(near[:2])), pose[2]])
        if not parcel.shape.contains(Point((near[:2] + far[:2]) / 2)):
            continue
        gate.crossing = Crossing(narrow, near[:2], far[:2])
        if not np.isnan(apron := outside.aprons(far[None, :2])[0]).any():
            gate.apron = apron
            gates.append(gate)
            continue
        for b in fields.query(Point(far[:2]), "dwithin", distance=LONGEST_DRIVEWAY_M).tolist():
            across = _step_into(far, job.fields[b], outside) if b != a and len(networks[b].poses) else None
            if (
                across is not None
                and _is_allowed(across, given.get(b))
                and (other := gates_at(b, networks[b], across[None])[0])
            ):
                gate.partner, other.partner = other, gate
                gates += [gate, other]
                break
    return gates


def _facing(here: Field, there: Field) -> np.ndarray:
    """Points along the edge that one field turns to another."""
    shared = shapely.line_merge(here.shape.boundary & there.shape.buffer(2.5 * VERGE_M, quad_segs=2))
    shares = (np.arange(_PLACES_ON_A_SHARED_EDGE * bool(shared.length)) + 0.5) / _PLACES_ON_A_SHARED_EDGE
    return shapely.get_coordinates(shapely.line_interpolate_point(shared, shares, normalized=True))


def _is_allowed(pose: np.ndarray, given: list[np.ndarray] | None) -> bool:
    return given is None or min(math.dist(pose[:2], point) for point in given) <= 0.5


def _step_into(pose: np.ndarray, neighbour: Field, outside: Outside) -> np.ndarray | None:
    """Where the machine, driving out through `pose`, enters the neighbour."""
    out = pose + np.array([0, 0, math.pi])
    if neighbour.shape.dwithin(Point(ahead(out, _TOUCHING_M)[:2]), 0.0):
        return out
    hit = LineString([pose[:2], ahead(out, LONGEST_DRIVEWAY_M)[:2]]) & neighbour.shape.boundary
    if hit.is_empty:
        return None
    across = np.array([*nearest_on(hit, Point(pose[:2])), out[2]])
    is_open = not math.dist(pose[:2], across[:2]) or outside.is_driveway(pose[None, :2], across[None, :2])[0]
    return across if is_open else None

"""A way into a field: a point on its boundary, and the straight drive in from there."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point

from ..field.network import Network
from ..geometry.poses import ahead
from ..geometry.shapes import rings_of
from ..lines.ground import Ground

SLANTS = np.radians([0, 20, -20, 40, -40, 60, -60, 75, -75])
_STUB_STEP_M = 0.25
_EDGE_SPAN_M = 2.0
"""An edge's direction is taken over this much to either side."""


class Crossing(NamedTuple):
    """The straight drive from a gate over a parcel that is too narrow to work."""

    field: int
    near: np.ndarray
    far: np.ndarray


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
    crossing: Crossing | None = None
    node: int = -1
    is_station: bool = False

    @property
    def outlet(self) -> np.ndarray:
        """Where the drive out through it leaves the land."""
        return self.crossing.far if self.crossing else self.point

    @property
    def stub_m(self) -> float:
        return math.dist(self.point, self.port[:2])


def nearest_on(shape: shapely.Geometry, point: Point) -> np.ndarray:
    return np.array(shapely.shortest_line(shape, point).coords[0])


def is_shallow(network: Network) -> bool:
    """Whether the headland that was asked for leaves no room to drive straight in and turn along it."""
    ground = network.ground
    asked = ground.options.headland_passes
    return (asked or math.inf) * ground.vehicle.width < ground.vehicle.clearance + ground.vehicle.radius


def facing_in(ground: Ground, points: np.ndarray, slants: np.ndarray) -> np.ndarray:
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


def gates_at(index: int, network: Network, poses: np.ndarray) -> list[Gate | None]:
    """None where the drive in would leave the field, or be longer than the clearance may be waived for."""
    ground = network.ground
    step_m, square_m = _STUB_STEP_M * ground.vehicle.scale, max(ground.vehicle.clearance, ground.vehicle.slack)
    steps = np.arange(step_m, ground.options.gate_zone_m - step_m, step_m)
    if steps.max(initial=0.0) < square_m:  # A machine that turns tightly still has to get its clearance.
        steps = np.append(steps, square_m)
    ports, land = ahead(poses[:, None], steps), ground.room if ground.has_strip else ground.field.shape
    land = land - ground.near_rows if ground.field.rows else land
    shapely.prepare(land)
    in_field = np.logical_and.accumulate(shapely.contains_xy(land, ports[..., 0], ports[..., 1]), axis=1)
    in_field &= steps >= ground.vehicle.body.shunt_m
    arrived = in_field & network.idle.holds(ports)
    if not arrived.any():  # The crop may reach up to the only way in.
        arrived = in_field & network.lenient.holds(ports)
    gates: list[Gate | None] = []
    for pose, row in zip(poses, arrived, strict=True):
        port = ahead(pose, steps[row.argmax()])
        if (start := network.start_near(port, 2 * step_m)) is not None:
            port = network.pose_at(start)
        gates.append(Gate(index, pose[:2], port) if row.any() else None)
    return gates

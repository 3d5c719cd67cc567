"""One field as the vehicle meets it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.fence import Fence
from ..model import Field, Track
from ..options import Options
from ..vehicle import Vehicle


class Ground:
    def __init__(self, field: Field, options: Options) -> None:
        self.field, self.options = field, options
        self.vehicle = vehicle = Vehicle(options)
        self.works_headland = options.headland_work != "none"
        has_own_direction = field.ab_line is not None or field.bearing_deg is not None
        self.may_add_passes = self.works_headland and not has_own_direction
        """Whether passes may take over from tracks inside the headland. Not where the rows are already sown."""
        self.drivable = field.shape.buffer(-max(vehicle.clearance - vehicle.slack, -vehicle.slack))
        """Where the machine's centre may be."""
        shapely.prepare(self.drivable)
        self.small_obstacle_m = max(2 * vehicle.radius, vehicle.width)
        """Up to this size, tracks swerve round an obstacle, and it gets no headland."""

    @cached_property
    def fence(self) -> Fence:
        """Only laying out needs it."""
        return self.vehicle.fence_of(self.drivable)

    def track(self, kind: str, poses: np.ndarray) -> Track:
        return Track(0, self.field.number, kind, self.vehicle.as_driven(poses), poses)

    def crop(self, headland_m: float, passes: Sequence[Track]) -> Geometry:
        """What lies inside the headland. Ground that a pass works counts as headland, wherever it is."""
        crop: Geometry = self.field.shape.buffer(-headland_m)
        near = [each for each in passes if self.works_headland and each.line.dwithin(crop, self.vehicle.width / 2)]
        return crop - self.vehicle.swath(near)


class IdleGround:
    """Where the machine may drive idle, off the tracks: anywhere that it can, up to half a width into the crop."""

    def __init__(self, ground: Ground, crop: Geometry) -> None:
        vehicle = ground.vehicle
        self._drivable = ground.drivable
        self._spared = crop.buffer(-vehicle.width / 2 - vehicle.slack, quad_segs=8)
        shapely.prepare(self._spared)
        self.fence = vehicle.fence_of(ground.drivable, self._spared)

    def holds(self, poses: np.ndarray) -> np.ndarray:
        x, y = poses[..., 0], poses[..., 1]
        return shapely.contains_xy(self._drivable, x, y) & ~shapely.intersects_xy(self._spared, x, y)

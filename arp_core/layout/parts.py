"""What a layout is made of."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import Geometry, LineString

from ..geometry.fence import Fence, fence_of
from ..geometry.poses import along, line_of
from ..model import Field
from ..options import Options

_SLACK_M = 0.04
_LEAST_BEND_WIDTHS = 1 / 6

_HAIR_M = 1e-5
"""Swaths overlap by this much. GEOS can lose whole polygons from a union of swaths that abut exactly."""


@dataclass(frozen=True, eq=False)
class Line:
    """A steerable line: a `track`, or a `headland` pass, which may be a closed ring."""

    kind: str
    poses: np.ndarray
    closed: bool = False

    @cached_property
    def length_m(self) -> float:
        return float(along(self.poses)[-1])

    @cached_property
    def shape(self) -> LineString:
        return line_of(self.poses)


class Ground:
    """One field as one machine sees it."""

    def __init__(self, field: Field, options: Options) -> None:
        self.field = field
        self.options = options
        self.width = float(options.width)
        self.pitch = self.width - _HAIR_M
        self.slack = _SLACK_M * options.scale
        """How far a path may stray over a limit. A pass lies exactly on one, and its arcs are drawn as chords."""
        self.radius = max(float(options.radius), self.slack)
        """A turn on the spot is planned as an arc that is too small to matter."""
        self.bend_m = max(self.radius, _LEAST_BEND_WIDTHS * self.width)
        """The size of a manoeuvre, which sets how finely lines are sampled."""
        self.clearance = float(options.clearance_m)
        self.works_headland = options.headland_work != "none"
        has_own_direction = field.ab_line is not None or field.bearing_deg is not None
        self.may_add_passes = self.works_headland and not has_own_direction
        """Whether passes may take over from tracks inside the headland. Not where the rows are already sown."""
        self.drivable = field.shape.buffer(-max(self.clearance - self.slack, -self.slack))
        """Where the machine's centre may be."""
        self.fence = self.fence_of(self.drivable)
        self.small_obstacle_m = max(2 * self.radius, self.width)
        """Up to this size, tracks swerve round an obstacle, and it gets no headland."""

    def fence_of(self, area: Geometry) -> Fence:
        return fence_of(area, max(self.radius / 2, self.options.scale))


@dataclass(frozen=True, eq=False)
class Headland:
    depth_m: float
    passes: tuple[Line, ...]
    """Idle driving follows them, whether or not they are worked."""
    inner: Geometry
    """The ground that is left for tracks."""
    lost_m2: float = 0.0
    """The specks between the passes, too small for a track."""
    detour_m: float = 0.0
    """A guess at the idle driving to passes that lie away from the edge."""

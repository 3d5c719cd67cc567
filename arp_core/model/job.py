"""What is to be planned: the fields, the machines, and what lies around them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS
from shapely import Geometry, LineString, Point, Polygon

from ..options import Options
from ..support.workdays import Calendar
from .day import Segment
from .price import Pace
from .track import WORK_KINDS, Track

_SEAM_M = 1e-3
_FULL_OF_CROP = 0.994


@dataclass(frozen=True)
class Machine:
    name: str
    capacity_m: float = math.inf
    unit: str = "m"
    """That in which its capacity was given."""
    unit_per_m: float = 1.0
    own: Mapping[str, float] = dataclasses.field(default_factory=dict, hash=False)
    """Those of `PACE_OPTIONS` in which it differs from the job."""


class Rate(NamedTuple):
    """What a metre at full width yields or takes, in a field whose load factor is 1."""

    per_m: float
    unit: str


@dataclass(frozen=True)
class Position:
    """Where a machine stands as the plan begins."""

    machine: int
    pose: tuple[float, float, float]
    """Of the axle: x, y, and radians anticlockwise from east."""
    load_m: float = 0.0
    """How much of its capacity is used up."""
    ready_s: float = 0.0
    """When it can drive off: the rest of an unloading or a refill that is under way."""
    way_out: LineString | None = dataclasses.field(default=None, compare=False)
    """The rest of a former plan's idle drive out of the field, if the machine is on it."""

    @property
    def point(self) -> Point:
        return Point(self.pose[:2])


@dataclass(frozen=True)
class GuidanceLine:
    """One of the farmer's own, straight or curved. A pivot is a circle about its centre."""

    name: str
    line: LineString
    offset_m: float = 0.0
    """How far to the right of the line the machine's centre runs."""


@dataclass(frozen=True)
class Road:
    line: LineString
    is_off_ground: bool = False
    """A bridge or a tunnel: it meets other roads only at its ends."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """The heights in and around a field, on a square grid whose rows run from the south."""

    x: float
    y: float
    step_m: float
    heights: np.ndarray
    """NaN where they are missing."""


@dataclass(frozen=True)
class Field:
    """One valid polygon, with its obstacles cut out. Each part of a multipart feature is a field."""

    number: int
    name: str
    shape: Polygon
    attributes: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    bearing_deg: float | None = None
    """The direction asked for the tracks, clockwise from the local grid's north."""
    ab_lines: tuple[GuidanceLine, ...] = ()
    """Tracks lie on and parallel to the nearest. They overrule `bearing_deg`."""
    has_spare_lines: bool = False
    """Whether those are a terminal's choice of lines, of which one may do for the whole field."""
    load_factor: float = 1.0
    """Metres of capacity that one working metre takes up, where yields differ between fields."""
    load_m: float = math.inf
    """The metres that the largest machine works here on one load, once the field is to be laid out."""
    guidance: tuple[GuidanceLine, ...] = ()
    strip: Geometry = dataclasses.field(default_factory=Polygon)
    """The ground around it that may be driven on, and is not worked."""
    passable: Geometry = dataclasses.field(default_factory=Polygon)
    """The ground within it that may be driven on, and is not worked."""
    given: tuple[Track, ...] = ()
    """The user's lines, to work as they are."""
    rows: tuple[GuidanceLine, ...] = ()
    """Of vines or trees."""
    terrain: Terrain | None = None
    done: Geometry = dataclasses.field(default_factory=Polygon)
    """The ground within it that was worked before this plan."""
    ways_in: tuple[tuple[float, float, float], ...] = ()
    """The poses in which a former plan crossed its boundary, facing in. It is entered nowhere else."""
    is_edited: bool = False
    """Whether the user has changed its tracks in a former plan."""

    def has_given_tracks(self, options: Options) -> bool:
        """Whether its lines are the user's, and need not lie as the planner would have laid them."""
        return self.is_edited or bool(options.tracks)

    def room(self, margin_m: float = 0.0) -> Geometry:
        """Where a machine may be: the field and its strip, grown by the margin."""
        room = self.shape if self.strip.is_empty else self.shape | self.strip.buffer(_SEAM_M, quad_segs=1)
        return room.buffer(margin_m) if margin_m else room


@dataclass(frozen=True)
class Job:
    fields: tuple[Field, ...]
    options: Options
    local_crs: CRS
    """A transverse Mercator centred on the fields."""
    source_crs: CRS
    machines: tuple[Machine, ...] = (Machine("Machine 1"),)
    depot: Point | None = None
    entrances: tuple[Point, ...] = ()
    obstacles: tuple[Polygon, ...] = ()
    """Those given apart from the fields. They are already cut out of the fields; roads avoid them too."""
    roads: tuple[Road, ...] = ()
    inputs: tuple[Path, ...] = ()
    """Every file that was read, so that none is written over."""
    warnings: tuple[str, ...] = ()
    """Those that reading gave."""
    stations: tuple[Point, ...] = ()
    positions: tuple[Position, ...] = ()
    """A machine that has none starts at the depot."""
    rate: Rate | None = None
    numbers_taken: int = 0
    """The highest that former plans of this job gave to a track."""
    elapsed_s: float = 0.0
    """What former plans worked, from the option `start` until this one's second 0."""

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.options.start, self.options.day_length, self.elapsed_s)

    def pace_of(self, machine: int) -> Pace:
        """By the machine's index."""
        return Pace.of(self.options, self.machines[machine].own)

    @property
    def fastest_in_a_field(self) -> float:
        """The speed of any machine, in metres a second."""
        return max(max(pace.work_speed, pace.turn_speed) for pace in map(self.pace_of, range(len(self.machines))))

    @property
    def loads_crop(self) -> bool:
        """Whether a load is the crop that is cut. Otherwise every working metre counts, overlap or not."""
        units = {machine.unit for machine in self.machines if machine.capacity_m < math.inf}
        return self.options.operation == "harvest" and "m" not in units and bool(units or self.rate)

    @property
    def usable_m(self) -> list[float]:
        """What the search fills each machine to. Crop is measured by samples, which differ a little each time."""
        return [machine.capacity_m * (_FULL_OF_CROP if self.loads_crop else 1.0) for machine in self.machines]

    def load_m(self, row: Segment) -> float:
        """What a row of the route takes up of its machine's capacity."""
        if row.kind not in WORK_KINDS:
            return 0.0
        return (row.full_width_m if self.loads_crop else float(row.line.length)) * self._load_factors[row.field or 0]

    @cached_property
    def _load_factors(self) -> dict[int, float]:
        return {field.number: field.load_factor for field in self.fields}

    @property
    def is_planned_again(self) -> bool:
        """Then only the options of the day can change."""
        return bool(self.numbers_taken)

    @property
    def has_stations(self) -> bool:
        """They are of no use to machines that never fill up."""
        return bool(self.options.stations) and min(machine.capacity_m for machine in self.machines) < math.inf

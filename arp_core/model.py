"""What goes into the planner and what comes out. Geometry is in the job's local metres; numbers count from 1."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyproj import CRS
from shapely import Geometry, LineString, Point, Polygon

from .options import Options

WORK_KINDS = ("track", "headland")


@dataclass(frozen=True)
class Machine:
    name: str
    capacity_m: float = math.inf


@dataclass(frozen=True)
class GuidanceLine:
    """One that the farmer's terminal stored with a field, straight or curved."""

    name: str
    line: LineString
    offset_m: float = 0.0
    """How far to the right of the line the machine's centre runs."""


@dataclass(frozen=True)
class Road:
    line: LineString
    is_off_ground: bool = False
    """A bridge or a tunnel: it meets other roads only at its ends."""


@dataclass(frozen=True)
class Field:
    """One valid polygon, with its obstacles cut out. Each part of a multipart feature is a field."""

    number: int
    name: str
    shape: Polygon
    attributes: Mapping[str, Any] = field(default_factory=dict)
    bearing_deg: float | None = None
    """The direction asked for the tracks, clockwise from the local grid's north."""
    ab_line: LineString | None = None
    """A track must lie on the straight line through its two ends. It overrules `bearing_deg`."""
    load_factor: float = 1.0
    """Metres of capacity that one working metre takes up, where yields differ between fields."""
    guidance: tuple[GuidanceLine, ...] = ()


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


@dataclass(frozen=True)
class Unworked:
    shape: Polygon
    reason: str


@dataclass(frozen=True)
class FieldOutcome:
    field: Field
    reason: str
    """Why the field is skipped; empty if it is planned."""
    headland_m: float
    headland: Geometry
    unworked: tuple[Unworked, ...]

    @property
    def status(self) -> str:
        return "skipped" if self.reason else "planned"


@dataclass(frozen=True)
class Track:
    """A piece of work: kind `track` (straight, but for swerves round small obstacles) or `headland`."""

    number: int
    field: int
    kind: str
    line: LineString


@dataclass(frozen=True)
class Segment:
    """One row of the route, drawn in the direction of travel. A machine may wait between two segments."""

    tour: int
    seq: int
    machine: int
    kind: str
    field: int | None
    track: int | None
    reversing: bool
    line: LineString
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Tour:
    number: int
    machine: int
    working_m: float
    non_working_m: float


@dataclass(frozen=True)
class Entrance:
    field: int
    point: Point


@dataclass(frozen=True)
class Totals:
    fields: int
    skipped: int
    tracks: int
    tours: int
    area_ha: float
    coverage: float
    """The swept share of the land; of the land inside the headlands, where those are not worked."""
    working_m: float
    non_working_m: float
    total_m: float
    conventional_non_working_m: float
    """For the same tracks one after the other, field by field, by the same rules."""
    saving: float
    """The share of the conventional non-working distance that the plan saves."""
    duration_s: float


@dataclass(frozen=True)
class Plan:
    """A layout alone has no route, tours, entrances or depot."""

    job: Job
    fields: tuple[FieldOutcome, ...]
    tracks: tuple[Track, ...]
    route: tuple[Segment, ...]
    tours: tuple[Tour, ...]
    entrances: tuple[Entrance, ...]
    depot: Point | None
    totals: Totals
    warnings: tuple[str, ...] = ()

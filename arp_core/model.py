"""What goes into the planner and what comes out. Geometry is in the job's local metres; numbers count from 1."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry, LineString, Point, Polygon

from .options import PATTERNS, Options

WORK_KINDS = ("track", "headland")
RING = "ring"
"""A layout's kind for a closed track. It is driven as a pass is, and a plan lists it as a `track`."""
SAME_PLACE_M = 0.01
_SEAM_M = 1e-3


@dataclass(frozen=True)
class Machine:
    name: str
    capacity_m: float = math.inf
    unit: str = "m"
    """That in which its capacity was given."""
    unit_per_m: float = 1.0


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
    keeps_order: bool = False
    """Whether the search is to start from the order in which a former plan drove the layouts."""
    numbers_taken: int = 0
    """The highest that former plans of this job gave to a track."""

    @property
    def is_planned_again(self) -> bool:
        """Then only the options of the day can change."""
        return bool(self.numbers_taken)

    @property
    def has_stations(self) -> bool:
        """They are of no use to machines that never fill up."""
        return bool(self.options.stations) and min(machine.capacity_m for machine in self.machines) < math.inf


@dataclass(frozen=True)
class Unworked:
    shape: Polygon
    reason: str


@dataclass(frozen=True)
class Track:
    """A line to work, of kind `track` or `headland`; or in a layout, a `RING`."""

    number: int
    """0 until it is given one, which then lasts."""
    field: int
    kind: str
    line: LineString
    poses: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)
    """The line's points with their true headings, where those are known."""
    implement: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)
    """The poses of an implement that is not at the axle, once the route has settled them."""
    name: str = ""
    """What messages call a line that the user gave."""
    band: int | None = None
    """Its place among the lines parallel to it. For a pass, its round."""
    is_tramline: bool = False
    is_edited: bool = False
    """Whether the user has drawn or changed it in a saved plan."""

    @property
    def is_pass(self) -> bool:
        """Whether the machine can join and leave it anywhere."""
        return self.kind != "track"


class Driven(NamedTuple):
    """How a former plan drove a track."""

    tour: int
    seq: float
    machine: int
    is_backwards: bool | None
    """Against its line, if that is known."""


ROUND_TRIP = np.dtype([("left", np.int64), ("entered", np.int64), ("metres", np.float64)])
"""The idle drives of a round trip. The `k`th track of kind `track` has the ends `2k` and `2k + 1`."""


@dataclass(frozen=True)
class Layout:
    """Where a field is worked, whoever works it and when."""

    field: Field
    headland_m: float = 0.0
    crop: Geometry = dataclasses.field(default_factory=Polygon)
    """The ground inside the headland, which idle driving spares."""
    lanes: tuple[Track, ...] = ()
    """The whole passes and rings, and any other line that idle driving may follow."""
    tracks: tuple[Track, ...] = ()
    """The work. That which is not of kind `track` lies on the lanes."""
    round_trip: np.ndarray = dataclasses.field(
        default_factory=lambda: np.empty(0, ROUND_TRIP), compare=False, repr=False
    )
    """A good one through the tracks, if one is known. It tells where an entrance would suit them."""
    tramlines: tuple[Track, ...] = ()
    """The lines of the sprayer that will follow."""
    warnings: tuple[str, ...] = ()
    laid_out: tuple[Track, ...] = ()
    """The lines that a route was made of: each track whole, even if it is done or split, and each part of a pass.

    They have no work on the way, and are where the implement runs. Idle driving may follow those of kind `track`.
    """
    as_driven: Mapping[int, Driven] = dataclasses.field(default_factory=dict)
    """By track number, if a former plan had a route."""
    why_skipped: str = ""
    """If a former plan skipped the field."""

    @property
    def rings(self) -> list[Track]:
        return [each for each in self.lanes if each.kind == RING]


@dataclass(frozen=True)
class FieldOutcome:
    layout: Layout
    reason: str
    """Why the field has no work; empty if it is planned."""
    headland: Geometry
    unworked: tuple[Unworked, ...]
    swept: tuple[Polygon, ...] = ()
    """What the implement works. Those of the passes overlap those of the tracks."""
    is_done: bool = False

    @property
    def field(self) -> Field:
        return self.layout.field

    @property
    def status(self) -> str:
        return "done" if self.is_done else "skipped" if self.reason else "planned"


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
    """One load: from where the machine's last tour ended, to the depot or a station."""

    number: int
    machine: int
    segments: tuple[Segment, ...]

    @cached_property
    def working_m(self) -> float:
        return float(shapely.length([row.line for row in self.segments if row.kind in WORK_KINDS]).sum())

    @cached_property
    def non_working_m(self) -> float:
        return float(shapely.length([row.line for row in self.segments if row.kind not in WORK_KINDS]).sum())

    @property
    def start_s(self) -> float:
        return self.segments[0].start_s

    @property
    def end_s(self) -> float:
        return self.segments[-1].end_s

    @property
    def end(self) -> Point:
        return Point(self.segments[-1].line.coords[-1])

    @property
    def waits_s(self) -> dict[int, float]:
        """How long the machine stands, by the `seq` of the segment that it waits to start."""
        joints = (pair for pair in pairwise(self.segments) if pair[1].seq == pair[0].seq + 1)
        return {after.seq: after.start_s - before.end_s for before, after in joints if after.start_s > before.end_s}


@dataclass(frozen=True)
class Day:
    """What each machine drives, and when. Between two of its tours it stops at the depot or a station."""

    route: tuple[Segment, ...] = ()
    depot: Point | None = None
    stations: tuple[Point, ...] = ()
    """Those that are used. They count from 1."""

    def station_of(self, tour: Tour) -> int | None:
        """Where it ends. None is the depot."""
        return next((k for k, at in enumerate(self.stations, 1) if at.dwithin(tour.end, SAME_PLACE_M)), None)

    @cached_property
    def tours(self) -> tuple[Tour, ...]:
        ordered = sorted(self.route, key=lambda row: (row.tour, row.seq))
        return tuple(Tour(*key, tuple(rows)) for key, rows in groupby(ordered, lambda row: (row.tour, row.machine)))

    @property
    def working_m(self) -> float:
        return sum((tour.working_m for tour in self.tours), 0.0)

    @property
    def non_working_m(self) -> float:
        return sum((tour.non_working_m for tour in self.tours), 0.0)

    @property
    def duration_s(self) -> float:
        return max((tour.end_s for tour in self.tours), default=0.0)

    def of_machine(self, machine: int) -> Day:
        return replace(self, route=tuple(row for row in self.route if row.machine == machine))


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
    grade: float | None = None
    """Metres climbed and descended over metres worked. This and the next need heights."""
    side_slope: float | None = None
    """The steepest across the machine, anywhere in a field: rise over run."""
    best_non_working_m: float | None = None
    """For each value of the option `pattern`, as `conventional_non_working_m` is. These need a route."""
    adjacent_non_working_m: float | None = None
    skip_non_working_m: float | None = None
    lands_non_working_m: float | None = None
    pattern_saving: float | None = None
    """The share that the plan saves of the non-working distance of the best pattern that a driver can keep in mind."""
    done_ha: float | None = None
    """Worked before this plan, and part of its coverage."""

    @property
    def by_pattern(self) -> dict[str, float]:
        """The non-working metres of each that is known."""
        metres = {name: getattr(self, f"{name}_non_working_m") for name in ("best", *PATTERNS)}
        return {name: each for name, each in metres.items() if each is not None}

    def known(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Plan:
    """Layouts alone have an empty day, and no entrances."""

    job: Job
    fields: tuple[FieldOutcome, ...]
    day: Day
    entrances: tuple[Entrance, ...]
    totals: Totals
    warnings: tuple[str, ...] = ()

    @cached_property
    def tracks(self) -> tuple[Track, ...]:
        return tuple(sorted((each for own in self.fields for each in own.layout.tracks), key=lambda each: each.number))

    @cached_property
    def loads(self) -> dict[int, float]:
        """What each tour ends with, or has used up, in the unit of its machine's capacity."""
        factor = {field.number: field.load_factor for field in self.job.fields}
        aboard_m, loads = {position.machine: position.load_m for position in self.job.positions}, {}
        for tour in self.day.tours:
            work_m = sum(row.line.length * factor[row.field or 0] for row in tour.segments if row.kind in WORK_KINDS)
            loads[tour.number] = (aboard_m.pop(tour.machine, 0) + work_m) * self.job.machines[
                tour.machine - 1
            ].unit_per_m
        return loads

    @cached_property
    def tramlines(self) -> tuple[Track, ...]:
        """As the sprayer's own tracks, with numbers of their own."""
        lines = (each for own in self.fields for each in own.layout.tramlines)
        return tuple(
            Track(number, each.field, "headland" if each.kind == "headland" else "track", each.line)
            for number, each in enumerate(lines, 1)
        )


def with_tracks(outcomes: Sequence[FieldOutcome], tracks: Iterable[Track]) -> tuple[FieldOutcome, ...]:
    """Each field's layout with those of the tracks that are its own."""
    own: dict[int, list[Track]] = {each.field.number: [] for each in outcomes}
    for track in tracks:
        own.get(track.field, []).append(track)
    return tuple(replace(each, layout=replace(each.layout, tracks=tuple(own[each.field.number]))) for each in outcomes)

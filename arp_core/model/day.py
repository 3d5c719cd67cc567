"""What the machines drive, and when."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

import shapely
from shapely import LineString, Point

from .track import WORK_KINDS

SAME_PLACE_M = 0.01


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
    cut_m: float | None = None
    """The standing crop that a harvester cuts on it, as metres at full width; if that was measured."""

    @property
    def full_width_m(self) -> float:
        """For a working row. A drill or a sprayer spreads over its whole width, on worked ground too."""
        return float(self.line.length) if self.cut_m is None else self.cut_m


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

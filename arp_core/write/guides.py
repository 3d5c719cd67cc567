"""The lines that a tractor's guidance follows: every piece of work, in the order and direction of driving."""

from __future__ import annotations

from dataclasses import dataclass

import shapely
from shapely import LineString

from ..model import WORK_KINDS, Plan, Segment, Track
from .views import track_name

_STRAIGHT_M = 0.02


@dataclass(frozen=True)
class Guide:
    order: int
    """Its place in the list. Its number is `track`."""
    field: int
    track: int
    kind: str
    tour: int | None
    machine: int | None
    line: LineString
    """Two points, if it is straight."""

    @property
    def name(self) -> str:
        return track_name(self.kind, self.track)

    @property
    def is_straight(self) -> bool:
        return len(self.line.coords) == 2


def guides_by_field(plan: Plan) -> dict[int, list[Guide]]:
    """The lines are those of the tracks layer, which the user may have edited. What no route drives comes last."""
    driven = {row.track: row for row in plan.day.route if row.kind in WORK_KINDS}

    def place(track: Track) -> tuple[bool, int, int]:
        row = driven.get(track.number)
        return (False, row.tour, row.seq) if row else (True, 0, track.number)

    guides: dict[int, list[Guide]] = {each.field.number: [] for each in plan.fields}
    for order, track in enumerate(sorted(plan.tracks, key=place), 1):
        row = driven.get(track.number)
        line = straightened(_as_driven(track.line, row), plan.job.options.scale)
        tour, machine = (row.tour, row.machine) if row else (None, None)
        guides[track.field].append(Guide(order, track.field, track.number, track.kind, tour, machine, line))
    return guides


def straightened(line: LineString, scale: float) -> LineString:
    chord = LineString([line.coords[0], line.coords[-1]])
    return chord if shapely.hausdorff_distance(line, chord) <= _STRAIGHT_M * scale else line


def _as_driven(line: LineString, row: Segment | None) -> LineString:
    if row is None:
        return line
    driven, own = (shapely.line_interpolate_point(each, (0.25, 0.75), normalized=True) for each in (row.line, line))
    return line if shapely.distance(driven, own).sum() <= shapely.distance(driven, own[::-1]).sum() else line.reverse()

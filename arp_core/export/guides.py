"""The lines that a tractor's guidance follows: every piece of work, in the order and direction of driving."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import shapely
from shapely import LineString

from ..geometry.curves import Circle, full_circle_in
from ..model import WORK_KINDS, Plan, Segment, Track
from ..options import Options
from ..store.views import track_name

_STRAIGHT_M = 0.02
_ROUND_M = 0.05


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
    is_tramline: bool = False

    @property
    def name(self) -> str:
        return track_name(self.kind, self.track) + ", tramline" * self.is_tramline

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
        guides[track.field].append(
            Guide(order, track.field, track.number, track.kind, tour, machine, line, track.is_tramline)
        )
    return guides


class Pivot(NamedTuple):
    """Circles about one centre that lie whole widths apart, which a terminal steers as one pattern."""

    circle: Circle
    """The one that is driven first."""
    guides: list[Guide]

    @property
    def name(self) -> str:
        numbers = [guide.track for guide in self.guides]
        return f"Circles {min(numbers)} to {max(numbers)}"


def pivots_among(guides: Sequence[Guide], options: Options) -> list[Pivot]:
    within_m, pivots = _ROUND_M * options.scale, list[Pivot]()
    for guide in (guide for guide in guides if guide.kind == "track" and not guide.is_straight):
        if circle := full_circle_in(shapely.get_coordinates(guide.line), within_m):
            for first, own in pivots:
                off_grid_m = abs(math.remainder(circle.radius - first.radius, options.pitch_m))
                if max(math.dist(circle[:2], first[:2]), off_grid_m) < within_m:
                    own.append(guide)
                    break
            else:
                pivots.append(Pivot(circle, [guide]))
    return [pivot for pivot in pivots if pivot.guides[1:]]


def straightened(line: LineString, scale: float) -> LineString:
    chord = LineString([line.coords[0], line.coords[-1]])
    return chord if shapely.hausdorff_distance(line, chord) <= _STRAIGHT_M * scale else line


def _as_driven(line: LineString, row: Segment | None) -> LineString:
    if row is None:
        return line
    driven, own = (shapely.line_interpolate_point(each, (0.25, 0.75), normalized=True) for each in (row.line, line))
    return line if shapely.distance(driven, own).sum() <= shapely.distance(driven, own[::-1]).sum() else line.reverse()

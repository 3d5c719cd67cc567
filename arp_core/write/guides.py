"""The lines that a tractor's guidance follows: every piece of work, in the order and direction of driving."""

from __future__ import annotations

from dataclasses import dataclass

import shapely
from shapely import LineString

from ..model import WORK_KINDS, Plan
from .views import segments_by_tour

_STRAIGHT_M = 0.02


@dataclass(frozen=True)
class Guide:
    order: int
    name: str
    """Sorts in driving order, and fits the 32 characters that ISOXML allows."""
    field: int
    track: int
    kind: str
    tour: int | None
    machine: int | None
    line: LineString
    """Two points, if it is straight."""

    @property
    def is_straight(self) -> bool:
        return len(self.line.coords) == 2


def guides_by_field(plan: Plan) -> dict[int, list[Guide]]:
    """A layout has no driving order, so its tracks come by number."""
    driven = [row for rows in segments_by_tour(plan).values() for row in rows if row.kind in WORK_KINDS]
    pieces: list[tuple[int, int, str, int | None, int | None, LineString]]
    pieces = [(row.field or 0, row.track or 0, row.kind, row.tour, row.machine, row.line) for row in driven]
    pieces = pieces or [(track.field, track.number, track.kind, None, None, track.line) for track in plan.tracks]
    digits = max(len(str(len(pieces))), 3)
    guides: dict[int, list[Guide]] = {each.field.number: [] for each in plan.fields}
    for order, (field, track, kind, tour, machine, line) in enumerate(pieces, 1):
        name = f"{order:0{digits}} {'Track' if kind == 'track' else 'Headland'} {track}" + (
            f" tour {tour}" if tour else ""
        )
        chord = LineString([line.coords[0], line.coords[-1]])
        straight = shapely.hausdorff_distance(line, chord) <= _STRAIGHT_M
        guides[field].append(Guide(order, name, field, track, kind, tour, machine, chord if straight else line))
    return guides

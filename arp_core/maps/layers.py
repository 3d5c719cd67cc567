"""What the maps of a plan show, in the job's local metres, and how each layer looks on a screen.

The picture and the reports draw from here alone. The printed pages take the same layers, with the looks of `map_keys`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import shapely
from shapely import Geometry, Point, Polygon

from ..geometry.shapes import polygons_of
from ..model import WORK_KINDS, Field, FieldOutcome, Plan, Segment
from ..support.colours import TOUR_COLOURS
from ..support.map_keys import WHITE, Look
from ..support.units import Units

Layers = dict[str, list[Geometry]]
"""By the keys of their looks."""

SCREEN_INK = "#2b2f2b"
SCREEN = {
    "obstacle": Look("Obstacle", "#9aa096"),
    "field": Look("Field", "#e9f0da", "#55664a", 0.28),
    "headland": Look("Headland", "#ecdfba"),
    "done": Look("Done before", "#c9ccc2"),
    "swept": Look("Swept", "#5f9e4a", opacity=0.2),
    "passable": Look("Passable", "#a9d8c8"),
    "unworked": Look("Unworked", "#e23b3b", opacity=0.7),
    "boundary": Look("", "", "#55664a", 0.28),
    "work": Look("Work, a colour for each tour", "", TOUR_COLOURS[0], 1.4, opacity=0.72),
    "row": Look("Row", "", "#4a3b22", 0.28),
    "tramline": Look("Tramline", "", SCREEN_INK, 0.32, (1.6, 0.7)),
    "idle": Look("Turn or transfer", "", SCREEN_INK, 0.21, opacity=0.85),
    "reversing": Look("Reversing", "", "#e0009a", 0.36),
    "road": Look("Road", "", "#6a6f78", 0.35, (1.4, 0.9)),
    "entrance": Look("Entrance", WHITE, SCREEN_INK, 0.35, shape="circle", size=1.9),
    "station": Look("Station", "#ffd23f", SCREEN_INK, 0.35, shape="equilateral_triangle", size=3.6),
    "position": Look("Start", "#e0009a", WHITE, 0.3, shape="star", size=4.8),
    "depot": Look("Depot", SCREEN_INK, WHITE, 0.35, shape="square", size=3.2),
}
"""In the order of drawing."""


def land_of(outcomes: Sequence[FieldOutcome]) -> Layers:
    """The areas of these fields. Their holes are the obstacles."""
    fields = [part for each in outcomes for part in polygons_of(each.field.shape)]
    areas = {
        "obstacle": [Polygon(ring) for field in fields for ring in field.interiors],
        "field": fields,
        "headland": [each.headland for each in outcomes],
        "done": [each.field.done for each in outcomes],
        "swept": [part for each in outcomes for part in each.swept],
        "passable": [each.field.passable for each in outcomes],
        "unworked": [land.shape for each in outcomes for land in each.unworked],
        "boundary": fields,
    }
    return {key: [part for area in own for part in polygons_of(area)] for key, own in areas.items()}


def setting_of(plan: Plan) -> Layers:
    """All that the map of a whole plan shows, but for the work and the driving."""
    land = land_of(plan.fields)
    land["obstacle"] += plan.job.obstacles
    # The swaths overlap, so they are filled by their winding, which holes must run against.
    return {key: list(shapely.orient_polygons(areas)) for key, areas in land.items()} | {
        "row": [row.line for each in plan.fields for row in each.field.rows],
        "tramline": [each.line for each in plan.tramlines],
        "entrance": [each.point for each in plan.entrances],
        "station": list(plan.day.stations),
        "position": [each.point for each in plan.job.positions],
        "depot": [plan.day.depot] if plan.day.depot else [],
    }


def key_of(row: Segment) -> str:
    return (
        "work" if row.kind in WORK_KINDS else "road" if row.kind == "road" else "reversing" if row.reversing else "idle"
    )


def driving_of(rows: Iterable[Segment]) -> Layers:
    """The idle lines. Each stretch of road comes once: the dashes of many drives would fill each other's gaps."""
    lines: Layers = {"road": [], "reversing": [], "idle": []}
    for row in rows:
        lines.get(key_of(row), []).append(row.line)
    roads = shapely.line_merge(shapely.union_all(lines["road"], grid_size=0.01))
    return lines | {"road": list(shapely.get_parts(roads))}


def bounds_of(plan: Plan) -> Sequence[float]:
    return shapely.total_bounds([*(each.field.shape for each in plan.fields), *(row.line for row in plan.day.route)])


def room_for_name(field: Field) -> tuple[Point, float]:
    """The spot that is farthest from the field's edge, and how far that is."""
    radius = shapely.maximum_inscribed_circle(field.shape, 1.0)
    return Point(radius.coords[0]), radius.length


def scale_bar(most_m: float, units: Units) -> tuple[float, str]:
    """The metres and the label of the longest bar that is 1, 2 or 5 times a power of ten."""
    most = most_m / units.short_m
    power = 10 ** math.floor(math.log10(most))
    count = max(step * power for step in (1, 2, 5) if step * power <= most)
    return count * units.short_m, f"{count:,g} {units.short}"

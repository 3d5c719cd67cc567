"""What every map has under its marks: the land, and the idle driving."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ...geometry.shapes import polygons_of
from ...model import WORK_KINDS, FieldOutcome, Plan, Segment
from ...store.views import roads_of
from .frames import Frame
from .page import Drawing, Mark, Shape
from .room import Room, level_tag


def fields_in(plan: Plan, frame: Frame) -> list[FieldOutcome]:
    shown = shapely.intersects(shapely.envelope([each.field.shape for each in plan.fields]), frame.ground)
    return [each for each, is_shown in zip(plan.fields, shown, strict=True) if is_shown]


def land(plan: Plan, frame: Frame, subjects: Container[int]) -> Drawing:
    """Fields that are not among the `subjects` are bare outlines."""
    drawing = Drawing(frame)
    for each in fields_in(plan, frame):
        field = each.field
        areas = {"skipped" if each.status == "skipped" else "neighbour": field.shape}
        if field.number in subjects:
            holes = [Polygon(ring) for part in polygons_of(field.shape) for ring in part.interiors]
            areas = {"field": field.shape, "headland": each.headland, "done": field.done, "passable": field.passable}
            areas |= {"obstacle": shapely.MultiPolygon(_without_fields(holes, plan)), "boundary": field.shape}
        for key, area in areas.items():
            drawing.areas += [Shape(key, part) for part in polygons_of(frame.to_paper(area))]
    return drawing


def _without_fields(holes: Iterable[Polygon], plan: Plan) -> list[Polygon]:
    shapes = [field.shape for field in plan.job.fields]
    return [hole for hole in holes if not shapely.contains(hole.buffer(0.1), shapes).any()]


def add_lines(
    drawing: Drawing, key: str, lines: Sequence[Geometry], colour: str = "", width_mm: float = 0.0
) -> list[LineString]:
    """Returns what shows of them."""
    pieces = [piece for _, piece in drawing.frame.pieces(lines)]
    drawing.lines += [Shape(key, piece, colour, width_mm) for piece in pieces]
    return pieces


def add_driving(drawing: Drawing, rows: Sequence[Segment]) -> list[LineString]:
    """Returns what shows of the forward driving within fields."""
    add_lines(drawing, "road", roads_of(rows))
    idle = [row for row in rows if row.kind not in (*WORK_KINDS, "road")]
    add_lines(drawing, "reversing", [row.line for row in idle if row.reversing])
    return add_lines(drawing, "idle", [row.line for row in idle if not row.reversing])


def mark_places(
    room: Room, places: Iterable[tuple[str, Point, str]], entrance_mm: float = 0.0
) -> list[tuple[Point, str]]:
    """Each is a key, a point on the ground and a name. Returns the names that show, with their points on paper."""
    frame, names = room.drawing.frame, []
    for key, point, name in places:
        if frame.paper.contains(at := frame.to_paper(point)):
            room.mark(Mark(key, at.x, at.y, size_mm=entrance_mm * (key == "entrance")))
            names += [(at, name)] * bool(name)
    return names


def name_places(room: Room, names: Sequence[tuple[Point, str]], must: bool = False) -> None:
    """Those at one spot share a tag."""
    spots: dict[tuple[float, ...], list[str]] = {}
    for at, name in names:
        spots.setdefault(tuple(np.round(at.coords[0], 1).tolist()), []).append(name)
    for (x, y), own in spots.items():
        room.call_out(level_tag("place", ", ".join(dict.fromkeys(own)), x, y), must)


def middle_of(area: Geometry) -> Point:
    return Point(shapely.maximum_inscribed_circle(area, 0.5).coords[0])

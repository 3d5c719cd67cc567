"""What every map has under its marks: the land, and the idle driving."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ...geometry.shapes import polygons_of
from ...model import FieldOutcome, Plan, Segment
from ...support.map_keys import AREAS
from ..layers import driving_of, land_of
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
        areas = {"skipped" if each.status == "skipped" else "neighbour": [each.field.shape]}
        if each.field.number in subjects:
            areas = land_of([each])
            areas["obstacle"] = _without_fields(areas["obstacle"], plan)
        for key in (key for key in AREAS if key in areas):
            drawing.areas += [Shape(key, part) for area in areas[key] for part in polygons_of(frame.to_paper(area))]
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
    shown = {key: add_lines(drawing, key, lines) for key, lines in driving_of(rows).items()}
    return shown["idle"]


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
    """Puts each name on a leader. Names at one spot share a tag."""
    spots: dict[tuple[float, ...], list[str]] = {}
    for at, name in names:
        spots.setdefault(tuple(np.round(at.coords[0], 1).tolist()), []).append(name)
    for (x, y), own in spots.items():
        room.call_out(level_tag("place", ", ".join(dict.fromkeys(own)), x, y), must)


def middle_of(area: Geometry) -> Point:
    return Point(shapely.maximum_inscribed_circle(area, 0.5).coords[0])

"""The plan as SVG, in local metres with y turned over."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import shapely
from shapely import Geometry, Point

from ...model import WORK_KINDS, Plan, Segment, Tour
from ...read.shapes import polygons_in
from ..views import segments_by_tour, tour_colour

_STEPS_IN_METRE = 20


def map_svg(plan: Plan) -> str:
    width = plan.job.options.width
    box = _view_box([*(each.field.shape for each in plan.fields), *(segment.line for segment in plan.route)])
    land = [
        _area("headland", [each.headland for each in plan.fields]),
        _area("unworked", [land.shape for each in plan.fields for land in each.unworked]),
    ]
    tours = [
        f'<g class="tour" id="tour-{tour}" data-tour="{tour}" color="{tour_colour(tour)}">'
        f"{''.join(map(_segment, rows))}</g>"
        for tour, rows in segments_by_tour(plan).items()
    ]
    loose = (
        []
        if tours
        else [f'<path class="work" color="{tour_colour(1)}" d="{_path(each.line)}"/>' for each in plan.tracks]
    )
    numbers = [
        _text(track.line.interpolate(0.5, normalized=True), f"{'H' if track.kind == 'headland' else ''}{track.number}")
        for track in plan.tracks
    ]
    fields = [each.field.shape for each in plan.fields]
    return (
        f'<svg id="map" role="img" aria-label="Map of the plan" tabindex="0" viewBox="{_numbers(box)}" '
        f'data-width="{width}" style="--track:{0.6 * width:.2f}px;--pixel:{box[2:].max() / 700:.3f}px">'
        f'<g id="land">{_area("field", fields)}{"".join(land)}{_area("boundary", fields)}</g>{"".join(tours + loose)}'
        f'<g id="numbers">{"".join(numbers)}</g><g id="marks">{_marks(plan)}</g>'
        f'<g id="names">{_names(plan, None)}</g><g id="machines"></g></svg>'
    )


def sheet_map_svg(plan: Plan, tours: Sequence[Tour]) -> str:
    """Shown only on paper. It borrows the main map's lines."""
    numbers = {tour.number for tour in tours}
    driven = [segment for segment in plan.route if segment.tour in numbers]
    box = _view_box([segment.line for segment in driven])
    uses = "".join(
        f'<use href="#{name}"/>' for name in ("land", *(f"tour-{number}" for number in sorted(numbers)), "marks")
    )
    style = f"--track:{0.6 * plan.job.options.width:.2f}px;--pixel:{max(box[2] / 680, box[3] / 380):.3f}px"
    names = _names(plan, {segment.field for segment in driven})
    return f'<svg viewBox="{_numbers(box)}" style="{style}">{uses}{names}</svg>'


def _view_box(shapes: Sequence[Geometry]) -> np.ndarray:
    west, south, east, north = shapely.total_bounds(shapes)
    margin = 0.05 * max(east - west, north - south, 20)
    return np.array([west - margin, -north - margin, east - west + 2 * margin, north - south + 2 * margin])


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.2f}".rstrip("0").rstrip(".") for value in values)


def _path(line: Geometry) -> str:
    """Steps between rounded points: short to write, and the rounding does not add up."""
    points = np.round(shapely.get_coordinates(line) * (_STEPS_IN_METRE, -_STEPS_IN_METRE)) / _STEPS_IN_METRE
    return f"M{_numbers(points[0])}l{_numbers(np.diff(points, axis=0).ravel().tolist())}"


def _area(kind: str, shapes: Iterable[Geometry]) -> str:
    rings = [ring for shape in shapes for part in polygons_in(shape) for ring in (part.exterior, *part.interiors)]
    return f'<path class="{kind}" d="{"".join(_path(ring) + "z" for ring in rings)}"/>'


def _segment(row: Segment) -> str:
    kind = "work" if row.kind in WORK_KINDS else "road" if row.kind == "road" else "back" if row.reversing else "idle"
    return f'<path class="{kind}" data-s="{row.start_s:.1f} {row.end_s:.1f}" d="{_path(row.line)}"/>'


def _text(at: Point, text: str, more: str = "") -> str:
    return f'<text x="{at.x:.1f}" y="{-at.y:.1f}"{more}>{escape(text)}</text>'


def _names(plan: Plan, only: set[int | None] | None) -> str:
    labels = []
    for each in plan.fields:
        if only is None or each.field.number in only:
            room = shapely.maximum_inscribed_circle(each.field.shape, 1.0)
            more = f' class="name" data-room="{room.length:.0f}" data-number="{each.field.number}"'
            labels.append(_text(Point(room.coords[0]), each.field.name, more))
    return "".join(labels)


def _marks(plan: Plan) -> str:
    """Dots are lines of no length, whose caps keep their size on the screen."""
    marks = [("entrance", each.point) for each in plan.entrances] + ([("depot", plan.depot)] if plan.depot else [])
    return "".join(
        f'<path class="{kind}{layer}" d="M{point.x:.2f} {-point.y:.2f}h0.001"/>'
        for kind, point in marks
        for layer in (" rim", "")
    )

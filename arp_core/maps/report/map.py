"""The plan as SVG, in local metres with y turned over."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import shapely
from shapely import Geometry, Point

from ...geometry.shapes import polygons_of
from ...model import WORK_KINDS, Plan, Segment
from ...store.views import marks_of, track_label
from ...support.colours import tour_colour
from ...support.units import Units
from .svg import numbers, path

_IDLE_CLASSES = {"idle": ("turn", "transfer"), "road": ("road",)}
_OVERVIEW_PX = 330


def map_svg(plan: Plan) -> str:
    width, units = plan.job.options.pitch_m, Units(plan.job.options.units)
    scales = escape(json.dumps([(units.short, units.short_m), (units.long, units.long_m)]))
    box = _view_box([*(each.field.shape for each in plan.fields), *(segment.line for segment in plan.day.route)])
    land = [
        _area("headland", [each.headland for each in plan.fields]),
        _area("done", [each.field.done for each in plan.fields]),
        _area("swept", shapely.orient_polygons([part for each in plan.fields for part in each.swept])),
        _area("unworked", [land.shape for each in plan.fields for land in each.unworked]),
        _area("passable", [each.field.passable for each in plan.fields]),
        _lines("rows", [row.line for each in plan.fields for row in each.field.rows]),
    ]
    tours = [
        f'<g class="tour" data-tour="{tour.number}" color="{tour_colour(tour.number)}">'
        f"{''.join(map(_segment, tour.segments))}</g>"
        for tour in plan.day.tours
    ]
    loose = (
        []
        if tours
        else [f'<path class="work" color="{tour_colour(1)}" d="{path(each.line)}"/>' for each in plan.tracks]
    )
    labels = [
        _text(track.line.interpolate(0.5, normalized=True), track_label(track.kind, track.number))
        for track in plan.tracks
    ]
    fields = [each.field.shape for each in plan.fields]
    return (
        f'<svg id="map" role="img" aria-label="Map of the plan" tabindex="0" viewBox="{numbers(box)}" '
        f'data-units="{scales}" '
        f'data-width="{width}" style="--track:{0.6 * width:.2f}px;--pixel:{box[2:].max() / 700:.3f}px">'
        f"<g>{_area('field', fields)}{''.join(land)}{_area('boundary', fields)}</g>{''.join(tours + loose)}"
        f"{_lines('tramlines', [each.line for each in plan.tramlines])}"
        f'<g id="numbers">{"".join(labels)}</g><g id="marks">{_marks(plan)}</g>'
        f'<g id="names">{_names(plan)}</g><g id="machines"></g></svg>'
    )


def overview_svg(plan: Plan) -> str:
    """Small and still, with a colour for each machine."""
    fields = [each.field.shape for each in plan.fields]
    box, rows = _view_box([*fields, *(row.line for row in plan.day.route)]), plan.day.route
    drives = [_lines(kind, [row.line for row in rows if row.kind in own]) for kind, own in _IDLE_CLASSES.items()]
    work = [
        f'<g color="{tour_colour(machine)}">'
        f"{_lines('work', [row.line for row in rows if row.machine == machine and row.kind in WORK_KINDS])}</g>"
        for machine in sorted({row.machine for row in rows})
    ]
    return (
        f'<svg role="img" aria-label="Map" viewBox="{numbers(box)}" '
        f'style="--track:{0.6 * plan.job.options.pitch_m:.2f}px;--pixel:{box[2:].max() / _OVERVIEW_PX:.3f}px">'
        f"{_area('field boundary', fields)}{_area('done', [each.field.done for each in plan.fields])}"
        f"{''.join(work + drives)}{_marks(plan)}</svg>"
    )


def _view_box(shapes: Sequence[Geometry]) -> np.ndarray:
    west, south, east, north = shapely.total_bounds(shapes)
    margin = 0.05 * max(east - west, north - south, 20)
    return np.array([west - margin, -north - margin, east - west + 2 * margin, north - south + 2 * margin])


def _area(kind: str, shapes: Iterable[Geometry]) -> str:
    rings = [ring for shape in shapes for part in polygons_of(shape) for ring in (part.exterior, *part.interiors)]
    return f'<path class="{kind}" d="{"".join(path(ring) + "z" for ring in rings)}"/>'


def _lines(kind: str, lines: Sequence[Geometry]) -> str:
    return f'<path class="{kind}" d="{"".join(map(path, lines))}"/>' if lines else ""


def _segment(row: Segment) -> str:
    kind = "work" if row.kind in WORK_KINDS else "road" if row.kind == "road" else "back" if row.reversing else "idle"
    return f'<path class="{kind}" data-s="{row.start_s:.1f} {row.end_s:.1f}" d="{path(row.line)}"/>'


def _text(at: Point, text: str, more: str = "") -> str:
    return f'<text x="{at.x:.2f}" y="{-at.y:.2f}"{more}>{escape(text)}</text>'


def _names(plan: Plan) -> str:
    labels = []
    for each in plan.fields:
        room = shapely.maximum_inscribed_circle(each.field.shape, 1.0)
        more = f' class="name" data-room="{room.length:.0f}" data-number="{each.field.number}"'
        labels.append(_text(Point(room.coords[0]), each.field.name, more))
    return "".join(labels)


def _marks(plan: Plan) -> str:
    """Dots are lines of no length, whose caps keep their size on the screen."""
    marks = [(kind.lower(), point) for kind, points in marks_of(plan).items() for point in points]
    labels = [_text(point, f"S{k}", ' dy="-1.1em"') for k, point in enumerate(plan.day.stations, 1)]
    dots = "".join(
        f'<path class="{kind}{layer}" d="M{point.x:.2f} {-point.y:.2f}h0.001"/>'
        for kind, point in marks
        for layer in (" rim", "")
    )
    return dots + "".join(labels)

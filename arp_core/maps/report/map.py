"""The map of a whole plan as SVG, in local metres with y turned over."""

from __future__ import annotations

import json
from collections.abc import Iterable
from html import escape
from importlib.resources import files

from shapely import Geometry, Point

from ...model import Plan, Segment
from ...store.views import track_label
from ...support.colours import tour_colour
from ...support.units import Units
from ..layers import SCREEN, Layers, bounds_of, driving_of, key_of, room_for_name, setting_of
from .svg import css, legend, mark_path, numbers, path

_MAP_PX, _OVERVIEW_PX = 700, 330
"""About how large each is shown, where no script measures it."""
_TOO_FINE_FOR_AN_OVERVIEW = ("headland", "swept", "unworked", "row", "tramline")


def style_sheet() -> str:
    """The reports' CSS, with a class for each layer of the map."""
    looks = "".join(f".{key}{{{css(look, 'mm')}}}" for key, look in SCREEN.items())
    return looks + (files(__package__) / "style.css").read_text(encoding="utf-8")


def map_svg(plan: Plan) -> str:
    """The map that zooms and plays. Each row of the route is a path of its own, with its times."""
    units = Units(plan.job.options.units)
    scales = escape(json.dumps([(units.short, units.short_m), (units.long, units.long_m)]))
    tours = "".join(
        f'<g class="tour" data-tour="{tour.number}" color="{tour_colour(tour.number)}">'
        f"{''.join(map(_segment, tour.segments))}</g>"
        for tour in plan.day.tours
    )
    work = tours or _work([each.line for each in plan.tracks], tour_colour(1))
    labels = "".join(
        _text(track.line.interpolate(0.5, normalized=True), track_label(track.kind, track.number))
        for track in plan.tracks
    )
    return (
        f'<svg id="map" aria-label="Map of the plan" tabindex="0" data-units="{scales}" '
        f'data-width="{plan.job.options.pitch_m}" {_view(plan, _MAP_PX)}>{_drawn(setting_of(plan), work)}'
        f'<g id="numbers">{labels}</g><g id="names">{_names(plan)}</g><g id="machines"></g></svg>'
    )


def map_legend(plan: Plan) -> str:
    shown = {key for key, shapes in setting_of(plan).items() if shapes} | {"work", *map(key_of, plan.day.route)}
    return legend(look for key, look in SCREEN.items() if key in shown)


def overview_svg(plan: Plan) -> str:
    """A small, still map with a colour for each machine."""
    rows = [row for row in plan.day.route if key_of(row) == "work"]
    work = "".join(
        _work([row.line for row in rows if row.machine == machine], tour_colour(machine))
        for machine in sorted({row.machine for row in rows})
    )
    setting = {key: shapes for key, shapes in setting_of(plan).items() if key not in _TOO_FINE_FOR_AN_OVERVIEW}
    drawn = _drawn(setting | driving_of(plan.day.route), work)
    return f'<svg aria-label="Map" {_view(plan, _OVERVIEW_PX)}>{drawn}</svg>'


def _view(plan: Plan, pixels: int) -> str:
    """The attributes that fit the plan into about that many pixels."""
    west, south, east, north = bounds_of(plan)
    margin = 0.05 * max(east - west, north - south, 20)
    size = east - west + 2 * margin, north - south + 2 * margin
    return (
        f'class="map" role="img" viewBox="{numbers([west - margin, -north - margin, *size])}" '
        f'style="--track:{0.6 * plan.job.options.pitch_m:.2f}px;--pixel:{max(size) / pixels:.3f}"'
    )


def _drawn(layers: Layers, work: str) -> str:
    drawn = {key: _layer(key, shapes) for key, shapes in layers.items() if shapes} | {"work": work}
    stations = (_text(point, f"S{k}", ' dy="-1.3em"') for k, point in enumerate(layers["station"], 1))
    return "".join(drawn.get(key, "") for key in SCREEN) + "".join(stations)


def _layer(key: str, shapes: Iterable[Geometry]) -> str:
    if not SCREEN[key].shape:
        return f'<path class="{key}" d="{"".join(map(path, shapes))}"/>'
    mark = f'<path class="mark {key}" d="{mark_path(SCREEN[key])}"/>'
    return "".join(f'<g transform="translate({numbers([at.x, -at.y])})">{mark}</g>' for at in shapes)


def _work(lines: Iterable[Geometry], colour: str) -> str:
    return f'<g color="{colour}">{_layer("work", lines)}</g>'


def _segment(row: Segment) -> str:
    return f'<path class="{key_of(row)}" data-s="{row.start_s:.1f} {row.end_s:.1f}" d="{path(row.line)}"/>'


def _text(at: Point, text: str, more: str = "") -> str:
    return f'<text x="{at.x:.2f}" y="{-at.y:.2f}"{more}>{escape(text)}</text>'


def _names(plan: Plan) -> str:
    labels = []
    for field in (each.field for each in plan.fields):
        at, room_m = room_for_name(field)
        labels.append(_text(at, field.name, f' class="name" data-room="{room_m:.0f}" data-number="{field.number}"'))
    return "".join(labels)

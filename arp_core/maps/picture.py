"""A picture of the plan."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from shapely import Geometry

from ..geometry.shapes import polygons_of
from ..model import WORK_KINDS, Plan
from ..read.projection import is_local
from ..store.savings import savings_of
from ..store.views import counted, marks_of, roads_of, round_below
from ..support.colours import TOUR_COLOURS, tour_colour
from ..support.spending import spending_text
from ..support.units import HECTARE_M2, Units

_DPI = 170
_MAP_IN = (11.0, 10.0)
_LEAST_IN = (7.5, 3.0)
_TITLE_IN, _LEGEND_ROW_IN, _LEGEND_COLUMN_IN = 1.0, 0.24, 2.1
_INK, _PAPER = "#2b2f2b", "#fbfaf6"
_LEGEND: dict[str, Any] = {"loc": "lower left", "mode": "expand", "frameon": False, "fontsize": 8.5}
_LABEL: dict[str, Any] = {"fontsize": 8.5, "ha": "center", "va": "center", "color": _INK, "weight": "bold"}
_AREAS: dict[str, dict[str, Any]] = {
    "Field": {"facecolor": "#e9f0da", "edgecolor": "#55664a", "linewidth": 0.8},
    "Headland": {"facecolor": "#ecdfba", "edgecolor": "none"},
    "Swept": {"facecolor": "#5f9e4a", "edgecolor": "none", "alpha": 0.2},
    "Done before": {"facecolor": "#c9ccc2", "edgecolor": "none"},
    "Passable": {"facecolor": "#a9d8c8", "edgecolor": "none"},
    "Obstacle": {"facecolor": "#9aa096", "edgecolor": "none"},
    "Unworked": {"facecolor": "#e23b3b", "edgecolor": "none", "alpha": 0.7},
}
_IDLE: dict[str, dict[str, Any]] = {
    "Turn or transfer": {"color": _INK, "linewidth": 0.6, "alpha": 0.8},
    "Reversing": {"color": "#e0009a", "linewidth": 1.0},
    "Road": {"color": "#6a6f78", "linewidth": 1.0, "linestyle": (0, (4, 2.5))},
}
_OTHER_LINES: dict[str, dict[str, Any]] = {
    "Row": {"color": "#4a3b22", "linewidth": 0.7},
    "Tramline": {"color": _INK, "linewidth": 0.9, "linestyle": (0, (5, 2))},
}
_MARKS: dict[str, dict[str, Any]] = {
    "Entrance": {"marker": "o", "markersize": 5.5, "markerfacecolor": "white", "markeredgecolor": _INK},
    "Station": {"marker": "^", "markersize": 8, "markerfacecolor": "#ffd23f", "markeredgecolor": _INK},
    "Start": {"marker": "*", "markersize": 13, "markerfacecolor": "#e0009a", "markeredgecolor": "white"},
    "Depot": {"marker": "s", "markersize": 9, "markerfacecolor": _INK, "markeredgecolor": "white"},
}


def picture(plan: Plan) -> bytes:
    everything = [*(each.field.shape for each in plan.fields), *(segment.line for segment in plan.day.route)]
    west, south, east, north = shapely.total_bounds(everything)
    span = np.array([east - west, north - south]) + 0.08 * max(east - west, north - south, 1)
    inches_per_m = min(_MAP_IN / span)
    size = np.maximum(span * inches_per_m, _LEAST_IN)
    figure = Figure(dpi=_DPI, facecolor=_PAPER)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    track_pt = plan.job.options.pitch_m * inches_per_m * 72
    keys = [
        *_draw_land(axes, plan),
        *_draw_other_lines(axes, plan),
        *_draw_driving(axes, plan, track_pt),
        *_draw_marks(axes, plan),
    ]
    tour_keys = _draw_work(axes, plan, track_pt)
    _draw_names(axes, plan, inches_per_m)

    columns = int(size[0] // _LEGEND_COLUMN_IN)
    below = 0.55 + _LEGEND_ROW_IN * math.ceil(len(keys + tour_keys) / columns)
    height = size[1] + _TITLE_IN + below
    figure.set_size_inches(size[0], height)
    half = size / 2 / inches_per_m
    left, bottom = (west + east) / 2 - half[0], (south + north) / 2 - half[1]
    axes.set_xlim(left, left + 2 * half[0])
    axes.set_ylim(bottom - below / inches_per_m, bottom + (size[1] + _TITLE_IN) / inches_per_m)
    _draw_scale(
        axes,
        left + 0.3 / inches_per_m,
        bottom - 0.2 / inches_per_m,
        1.8 / inches_per_m,
        not is_local(plan.job.source_crs),
        Units(plan.job.options.units),
    )
    place = (0.2 / size[0], 0.05 / height, 1 - 0.4 / size[0], 1)
    legend = figure.legend(handles=keys + tour_keys, bbox_to_anchor=place, ncols=columns, **_LEGEND)
    for text in legend.get_texts():
        text.set(parse_math=False, color=_INK)
    heading, figures = _title(plan)
    figure.text(0.3 / size[0], 1 - 0.36 / height, heading, fontsize=13, weight="bold", color=_INK)
    figure.text(0.3 / size[0], 1 - 0.48 / height, figures, fontsize=9, color="#565c54", va="top")
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(image, format="png", metadata={"Software": "Fieldroute"})
    return image.getvalue()


def _title(plan: Plan) -> tuple[str, str]:
    totals, options, units = plan.totals, plan.job.options, Units(plan.job.options.units)
    heading = f"{counted(totals.fields, 'field')}, {units.area(totals.area_ha * HECTARE_M2)}"
    heading += f"  ·  {options.operation}, width {units.size(options.width)}, radius {units.size(options.radius)}"
    figures = [f"{totals.coverage:.1%} covered", f"{units.distance(totals.working_m)} working"]
    figures += [f"{units.distance(totals.non_working_m)} idle"] * bool(plan.day.route)
    if totals.grade is not None:
        heading += f"  ·  grade {totals.grade:.1%}"
    savings = savings_of(plan, units.distance)[:1] * (plan.machine is None)
    lines = [spending_text(vars(totals), units, plan.job.calendar), "  ·  ".join(figures)]
    return heading, "\n".join(filter(None, [*lines, *(f"{label}: {share} {text}" for label, share, text in savings)]))


def _outline(shapes: Sequence[Geometry]) -> Outline:
    rings = shapely.get_rings(shapely.orient_polygons([part for shape in shapes for part in polygons_of(shape)]))
    return Outline.make_compound_path(*(Outline(np.asarray(ring.coords), closed=True) for ring in rings))


def _draw_land(axes: Axes, plan: Plan) -> list[Any]:
    fields = [each.field.shape for each in plan.fields]
    holes = shapely.MultiPolygon([shapely.Polygon(ring) for field in fields for ring in field.interiors])
    areas = {
        "Obstacle": [*plan.job.obstacles, *polygons_of(holes)],
        "Field": fields,
        "Headland": [each.headland for each in plan.fields if not each.headland.is_empty],
        "Done before": [each.field.done for each in plan.fields if each.field.done.area],
        "Swept": [part for each in plan.fields for part in each.swept],
        "Passable": [each.field.passable for each in plan.fields if each.field.passable.area],
        "Unworked": [land.shape for each in plan.fields for land in each.unworked],
    }
    for name, shapes in areas.items():
        if shapes:
            axes.add_artist(PathPatch(_outline(shapes), zorder=1, **_AREAS[name]))
    axes.add_artist(PathPatch(_outline(fields), zorder=2, **_AREAS["Field"] | {"facecolor": "none"}))
    return [Patch(label=name, **style) for name, style in _AREAS.items() if areas[name]]


def _draw_lines(axes: Axes, lines: Sequence[Geometry], **style: Any) -> None:
    axes.add_collection(LineCollection([shapely.get_coordinates(line) for line in lines], **style), autolim=False)


def _draw_other_lines(axes: Axes, plan: Plan) -> list[Any]:
    rows = [row.line for each in plan.fields for row in each.field.rows]
    found = {"Row": rows, "Tramline": [each.line for each in plan.tramlines]}
    for name, lines in found.items():
        _draw_lines(axes, lines, zorder=4, **_OTHER_LINES[name])
    return [Line2D([], [], label=name, **_OTHER_LINES[name]) for name, lines in found.items() if lines]


def _draw_work(axes: Axes, plan: Plan, track_pt: float) -> list[Any]:
    """Lines are drawn about half as wide as the implement, so that neighbours stay apart and gaps show."""
    work = [(row.line, tour_colour(row.tour)) for row in plan.day.route if row.kind in WORK_KINDS]
    kinds = {"track": ("Track", TOUR_COLOURS[0]), "headland": ("Headland pass", TOUR_COLOURS[1])}
    keys = [
        (f"Tour {tour.number}, {plan.job.machines[tour.machine - 1].name[:20]}", tour_colour(tour.number))
        for tour in plan.day.tours
    ]
    if not plan.day.route:
        work = [(track.line, kinds[track.kind][1]) for track in plan.tracks]
        keys = [key for kind, key in kinds.items() if any(track.kind == kind for track in plan.tracks)]
    lines, colours = [line for line, _ in work], [colour for _, colour in work]
    _draw_lines(axes, lines, colors=colours, linewidths=min(0.55 * track_pt, 14), capstyle="butt", alpha=0.72, zorder=3)
    if plan.day.route and track_pt > 5:
        _draw_arrows(axes, lines, min(0.2 * track_pt, 4.5) * plan.job.options.pitch_m / track_pt)
    if len(keys) > len(TOUR_COLOURS):
        keys = [(f"Work; {len(keys)} tours by colour", TOUR_COLOURS[0])]
    return [Line2D([], [], color=colour, linewidth=4, alpha=0.8, label=label) for label, colour in keys]


def _draw_arrows(axes: Axes, lines: Sequence[Geometry], size_m: float) -> None:
    chevrons = []
    for line in lines:
        if line.length > 8 * size_m:
            tail, tip = shapely.get_coordinates(line.interpolate([line.length / 2, line.length / 2 + 1.4 * size_m]))
            side = (tip - tail)[::-1] * (-0.7, 0.7)
            chevrons.append([tail + side, tip, tail - side])
    axes.add_collection(LineCollection(chevrons, colors="white", linewidths=0.8, zorder=4), autolim=False)


def _draw_driving(axes: Axes, plan: Plan, track_pt: float) -> list[Any]:
    rows = [row for row in plan.day.route if row.kind not in (*WORK_KINDS, "road")]
    turns, backing = ([row.line for row in rows if row.reversing == way] for way in (False, True))
    idle = dict(zip(_IDLE, (turns, backing, roads_of(plan.day.route)), strict=True))
    for name, lines in idle.items():
        thickness = _IDLE[name]["linewidth"] * (1 if name == "Road" else np.clip(track_pt / 5, 0.45, 1.6))
        _draw_lines(axes, lines, zorder=5, **_IDLE[name] | {"linewidth": thickness})
    return [Line2D([], [], label=name, **_IDLE[name]) for name, lines in idle.items() if lines]


def _draw_marks(axes: Axes, plan: Plan) -> list[Any]:
    return [
        axes.plot(*shapely.get_coordinates(points).T, linestyle="none", label=name, zorder=7, **_MARKS[name])[0]
        for name, points in marks_of(plan).items()
        if points
    ]


def _draw_names(axes: Axes, plan: Plan, inches_per_m: float) -> None:
    halo = [withStroke(linewidth=2.6, foreground="white")]
    for each in plan.fields if len(plan.fields) > 1 else ():
        room = shapely.maximum_inscribed_circle(each.field.shape, 1.0)
        if (room_in := room.length * inches_per_m) > 0.06:
            name = each.field.name[:28] if len(each.field.name[:28]) * 0.02 < room_in else str(each.field.number)
            x, y = room.coords[0]
            axes.text(x, y, name, path_effects=halo, parse_math=False, zorder=6, **_LABEL)


def _draw_scale(axes: Axes, x: float, y: float, most_m: float, has_north: bool, units: Units) -> None:
    count = round_below(most_m / units.short_m)
    metres, tick = count * units.short_m, most_m / 30
    axes.plot([x, x, x + metres, x + metres], [y + tick, y, y, y + tick], color=_INK, linewidth=1)
    axes.text(
        x + metres + 1.5 * tick, y, f"{count:,g} {units.short}" + "     ↑ N" * has_north, fontsize=8.5, color=_INK
    )

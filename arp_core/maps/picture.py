"""The map of a whole plan as a PNG, with its totals."""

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
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from shapely import Geometry

from ..model import WORK_KINDS, Plan
from ..read.projection import is_local
from ..store.savings import savings_of
from ..support.colours import TOUR_COLOURS, tour_colour
from ..support.map_keys import Look
from ..support.spending import spending_text
from ..support.units import HECTARE_M2, Units
from ..support.wording import counted
from .layers import SCREEN, SCREEN_INK, bounds_of, driving_of, room_for_name, scale_bar, setting_of

_DPI = 170
_MAP_IN = (11.0, 10.0)
_LEAST_IN = (7.5, 3.0)
_TITLE_IN, _LEGEND_ROW_IN, _LEGEND_COLUMN_IN = 1.0, 0.24, 2.1
_PAPER = "#fbfaf6"
_PT_IN_MM = 72 / 25.4
_LEGEND: dict[str, Any] = {"loc": "lower left", "mode": "expand", "frameon": False, "fontsize": 8.5}
_LABEL: dict[str, Any] = {"fontsize": 8.5, "ha": "center", "va": "center", "color": SCREEN_INK, "weight": "bold"}
_MARKERS = {"circle": ("o", 1.0), "equilateral_triangle": ("^", 0.8), "star": ("*", 1.0), "square": ("s", 1.0)}
"""Each with the share of a look's size that matplotlib measures it by."""


def picture(plan: Plan) -> bytes:
    west, south, east, north = bounds_of(plan)
    span = np.array([east - west, north - south]) + 0.08 * max(east - west, north - south, 1)
    inches_per_m = min(_MAP_IN / span)
    size = np.maximum(span * inches_per_m, _LEAST_IN)
    figure = Figure(dpi=_DPI, facecolor=_PAPER)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    keys = _draw_layers(axes, plan, plan.job.options.pitch_m * inches_per_m * 72)
    _draw_names(axes, plan, inches_per_m)

    columns = int(size[0] // _LEGEND_COLUMN_IN)
    below = 0.55 + _LEGEND_ROW_IN * math.ceil(len(keys) / columns)
    height = size[1] + _TITLE_IN + below
    figure.set_size_inches(size[0], height)
    half = size / 2 / inches_per_m
    left, bottom = (west + east) / 2 - half[0], (south + north) / 2 - half[1]
    axes.set_xlim(left, left + 2 * half[0])
    axes.set_ylim(bottom - below / inches_per_m, bottom + (size[1] + _TITLE_IN) / inches_per_m)
    _draw_scale(axes, plan, left + 0.3 / inches_per_m, bottom - 0.2 / inches_per_m, 1.8 / inches_per_m)
    place = (0.2 / size[0], 0.05 / height, 1 - 0.4 / size[0], 1)
    legend = figure.legend(handles=keys, bbox_to_anchor=place, ncols=columns, **_LEGEND)
    for text in legend.get_texts():
        text.set(parse_math=False, color=SCREEN_INK)
    heading, figures = _title(plan)
    figure.text(0.3 / size[0], 1 - 0.36 / height, heading, fontsize=13, weight="bold", color=SCREEN_INK)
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


def _draw_layers(axes: Axes, plan: Plan, track_pt: float) -> list[Any]:
    """Returns the legend's keys. Turns are drawn the finer, the closer the tracks lie."""
    layers, keys = setting_of(plan) | driving_of(plan.day.route), []
    for level, (key, look) in enumerate(SCREEN.items()):
        if key == "work":
            tour_keys = _draw_work(axes, plan, track_pt, level)
        elif layers[key]:
            weight = np.clip(track_pt / 5, 0.45, 1.6) if key in ("idle", "reversing") else 1
            sample = _draw_layer(axes, layers[key], look, look.width * _PT_IN_MM * weight, level)
            keys += [sample] * bool(look.legend)
    return keys + tour_keys


def _draw_layer(axes: Axes, shapes: Sequence[Geometry], look: Look, width_pt: float, level: int) -> Any:
    """Returns a sample for the legend."""
    style: dict[str, Any] = {"label": look.legend, "alpha": look.opacity, "zorder": level}
    if look.shape:
        marker, share = _MARKERS[look.shape]
        style |= {"markerfacecolor": look.fill, "markeredgecolor": look.stroke, "markeredgewidth": width_pt}
        return axes.plot(*shapely.get_coordinates(shapes).T, marker, ms=share * look.size * _PT_IN_MM, **style)[0]
    if isinstance(shapes[0], shapely.Polygon):
        rings = (Outline(np.asarray(ring.coords), closed=True) for ring in shapely.get_rings(shapes))
        style |= {"facecolor": look.fill or "none", "edgecolor": look.stroke or "none", "linewidth": width_pt}
        return axes.add_artist(PathPatch(Outline.make_compound_path(*rings), **style))
    dashes: Any = (0, [dash / look.width for dash in look.dashes]) if look.dashes else "solid"
    _draw_lines(axes, shapes, color=look.stroke, linewidth=width_pt, linestyle=dashes, **style)
    return Line2D([], [], color=look.stroke, linewidth=look.width * _PT_IN_MM, linestyle=dashes, **style)


def _draw_lines(axes: Axes, lines: Sequence[Geometry], **style: Any) -> None:
    axes.add_collection(LineCollection([shapely.get_coordinates(line) for line in lines], **style), autolim=False)


def _draw_work(axes: Axes, plan: Plan, track_pt: float, level: int) -> list[Any]:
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
    style: dict[str, Any] = {"alpha": SCREEN["work"].opacity, "zorder": level}
    _draw_lines(axes, lines, colors=colours, linewidths=min(0.55 * track_pt, 14), capstyle="butt", **style)
    if plan.day.route and track_pt > 5:
        size_m = min(0.2 * track_pt, 4.5) * plan.job.options.pitch_m / track_pt
        arrows = [_chevron(line, size_m) for line in lines if line.length > 8 * size_m]
        _draw_lines(axes, arrows, color="white", linewidth=0.8, zorder=level)
    if len(keys) > len(TOUR_COLOURS):
        keys = [(f"Work; {len(keys)} tours by colour", TOUR_COLOURS[0])]
    return [Line2D([], [], color=colour, linewidth=4, label=label, **style) for label, colour in keys]


def _chevron(line: Geometry, size_m: float) -> Geometry:
    tail, tip = shapely.get_coordinates(line.interpolate([line.length / 2, line.length / 2 + 1.4 * size_m]))
    side = (tip - tail)[::-1] * (-0.7, 0.7)
    return shapely.linestrings([tail + side, tip, tail - side])


def _draw_names(axes: Axes, plan: Plan, inches_per_m: float) -> None:
    """Names the fields, beneath the marks. A field that is small in the picture gets its number."""
    halo, level = [withStroke(linewidth=2.6, foreground="white")], list(SCREEN).index("road")
    for each in plan.fields if len(plan.fields) > 1 else ():
        at, room_m = room_for_name(each.field)
        if (room_in := room_m * inches_per_m) > 0.06:
            name = each.field.name[:28] if len(each.field.name[:28]) * 0.02 < room_in else str(each.field.number)
            axes.text(at.x, at.y, name, path_effects=halo, parse_math=False, zorder=level, **_LABEL)


def _draw_scale(axes: Axes, plan: Plan, x: float, y: float, most_m: float) -> None:
    metres, label = scale_bar(most_m, Units(plan.job.options.units))
    tick, north = most_m / 30, "" if is_local(plan.job.source_crs) else "     ↑ N"
    axes.plot([x, x, x + metres, x + metres], [y + tick, y, y, y + tick], color=SCREEN_INK, linewidth=1)
    axes.text(x + metres + 1.5 * tick, y, label + north, fontsize=8.5, color=SCREEN_INK)

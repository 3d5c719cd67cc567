"""The maps for paper, each on its own page. They are SVG in millimetres, with y turned over."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from html import escape

import numpy as np
import shapely
from shapely import Geometry

from ...model import Plan
from ...store.views import round_below
from ...support.map_keys import AREAS, BOLD_TAGS, DART, DART_WIDTH, INK, LINES, MARKS, TAGS, WHITE, WHITE_TAGS, Look
from ...support.paper import PAPERS, Paper
from ...support.units import Units
from ..pages.atlas import north_of, notice_of
from ..pages.page import Drawing, Mark, Page, Shape, Tag
from .svg import numbers, path

PAPER = Paper(PAPERS["a4"].width, PAPERS["letter"].height, 11)
"""A browser does not say which it prints on, so this fits both."""
_MOST_BAR_MM = 40
_CORNERS = {
    "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    DART: [(0, 1), (-DART_WIDTH, -1), (DART_WIDTH, -1)],
    "diamond": [(0, -1), (1, 0), (0, 1), (-1, 0)],
    "equilateral_triangle": [(0, 1), (-0.866, -0.5), (0.866, -0.5)],
}


def printed_page(plan: Plan, page: Page) -> str:
    rows = "".join(
        f"<tr{' class=heading' * step.is_heading}><td>{step.time}</td><td>{escape(step.text)}</td></tr>"
        for step in page.steps
    )
    # A table's head is repeated where it runs on to another page.
    head = " · ".join(filter(None, (page.label, page.title, plan.job.options.farm_name)))
    return (
        f'<article class="paper"><header><h3>{escape(page.title)}</h3><b>{page.label}</b></header>'
        f"<p>{escape(page.subtitle)}</p>{printed_map(plan, page)}"
        f"<table><thead><tr><th>Time</th><th>{escape(head)}</th></tr></thead><tbody>{rows}</tbody></table>"
        f'<p class="hint">{page.hint}</p></article>'
    )


def printed_map(plan: Plan, page: Page) -> str:
    drawing, frame, notice = page.drawing, page.drawing.frame, notice_of(plan)
    marks = sorted(drawing.marks, key=lambda mark: list(MARKS).index(mark.key))
    return (
        f'<p class="notice">{notice}</p>' * bool(notice) + f'<svg class="drawing" role="img" aria-label="{page.label}" '
        f'viewBox="{numbers([0, -frame.height_mm, frame.width_mm, frame.height_mm])}">'
        f"{_shapes(drawing.areas, AREAS)}{_shapes(drawing.lines, LINES)}{_marks(marks)}"
        f"{''.join(map(_tag, drawing.tags))}</svg>"
        f'<div class="below">{_scale_and_north(plan, drawing)}<ul class="keys">{_legend(drawing)}</ul></div>'
    )


def _style(look: Look) -> str:
    dashes = f";stroke-dasharray:{numbers(look.dashes)}" if look.dashes else ""
    stroke = f";stroke:{look.stroke};stroke-width:{numbers([look.width])}{dashes}" if look.stroke else ""
    return f'style="fill:{look.fill or "none"}{stroke}"'


def _outline(shape: Geometry) -> str:
    return "".join(f"{path(ring)}z" for ring in shapely.get_rings(shape)) or path(shape)


def _shapes(shapes: Iterable[Shape], looks: Mapping[str, Look]) -> str:
    alike: dict[Look, list[str]] = {}
    for key, shape, colour, width_mm in sorted(shapes, key=lambda each: list(looks).index(each.key)):
        look = looks[key]._replace(stroke=colour or looks[key].stroke, width=width_mm or looks[key].width)
        alike.setdefault(look, []).append(_outline(shape))
    return "".join(f'<path {_style(look)} d="{"".join(steps)}"/>' for look, steps in alike.items())


def _marks(marks: Iterable[Mark]) -> str:
    alike: dict[Look, list[str]] = {}
    for key, x, y, bearing_deg, colour, size_mm in marks:
        look, radius = MARKS[key], (size_mm or MARKS[key].size) / 2
        corners = np.array(_CORNERS[look.shape]) @ (1, 1j) if look.shape in _CORNERS else 1j ** (np.arange(16) / 4)
        points = complex(x, y) + radius * corners * np.exp(-1j * math.radians(bearing_deg))
        outline = path(shapely.linestrings(points.real, points.imag))
        alike.setdefault(look._replace(fill=colour or look.fill), []).append(f"{outline}z")
    return "".join(f'<path class="marks" {_style(look)} d="{"".join(steps)}"/>' for look, steps in alike.items())


def _tag(tag: Tag) -> str:
    look = TAGS[tag.key]
    ink = WHITE if tag.key in WHITE_TAGS else tag.colour if tag.colour and not look.stroke else INK
    bold = ";font-weight:700" * (tag.key in BOLD_TAGS)
    return (
        f"<path {_style(look._replace(stroke=look.stroke and (tag.colour or look.stroke)))} "
        f'd="{_outline(tag.outline)}"/><text dy=".36em" style="font-size:{numbers([tag.size_mm])}px;fill:{ink}{bold}" '
        f'transform="translate({numbers([tag.x, -tag.y])})rotate({-tag.angle_deg:.1f})">{escape(tag.text)}</text>'
    )


def _scale_and_north(plan: Plan, drawing: Drawing) -> str:
    """Its width is a share of the map's, so that it stays true if a printer shrinks the page."""
    units, frame = Units(plan.job.options.units), drawing.frame
    count = round_below(_MOST_BAR_MM * frame.m_per_mm / units.short_m)
    half = count * units.short_m / frame.m_per_mm / 2
    return (
        f'<svg class="scale" viewBox="0 0 62 13" style="width:{62 / frame.width_mm:.2%}">'
        f'<path style="fill:{INK}" d="M4 4l2.5 8l-2.5 -2l-2.5 2zM12 8h{half:.2f}v1.6H12z"/>'
        f'<path style="stroke:{INK};stroke-width:.2" d="M12 8h{2 * half:.2f}v1.6H12z"/>'
        f'<text x="4" y="3" style="font-weight:700">{north_of(plan)}</text><text x="12" y="6.8">0</text>'
        f'<text x="{12 + 2 * half:.2f}" y="6.8">{count:,g} {units.short}</text></svg>'
    )


def _legend(drawing: Drawing) -> str:
    samples = [
        *(_marks([Mark(key, 4, 0, size_mm=min(MARKS[key].size, 3.6))]) for key in MARKS),
        *(_shapes([Shape(key, shapely.LineString([(0, 0), (8, 0)]))], LINES) for key in LINES),
        *(_shapes([Shape(key, shapely.box(0.5, -1.3, 7.5, 1.3))], AREAS) for key in AREAS),
    ]
    shown = {each.key for own in (drawing.marks, drawing.lines, drawing.areas) for each in own}
    return "".join(
        f'<li><svg viewBox="0 -2 8 4">{sample}</svg>{look.legend}</li>'
        for (key, look), sample in zip({**MARKS, **LINES, **AREAS}.items(), samples, strict=True)
        if look.legend and key in shown
    )

"""The maps for paper, each on its own page. They are SVG in millimetres, with y turned over."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from ...model import Plan
from ...support.map_keys import AREAS, BOLD_TAGS, INK, LINES, MARKS, TAGS, WHITE, WHITE_TAGS, Look
from ...support.paper import PAPERS, Paper
from ...support.units import Units
from ..layers import scale_bar
from ..pages.atlas import north_of, notice_of
from ..pages.page import Drawing, Mark, Page, Shape, Tag
from .svg import css, legend, mark_path, numbers, path

PAPER = Paper(PAPERS["a4"].width, PAPERS["letter"].height, 11)
"""A browser does not say which it prints on, so this fits both."""
_MOST_BAR_MM = 40
_LOOKS = AREAS | LINES | MARKS
"""In the order of drawing."""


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
    things: list[Shape | Mark] = [*drawing.areas, *drawing.lines, *drawing.marks]
    shown = {each.key for each in things}
    keys = legend(look for key, look in (MARKS | LINES | AREAS).items() if key in shown)
    return (
        f'<p class="notice">{notice}</p>' * bool(notice) + f'<svg class="drawing" role="img" aria-label="{page.label}" '
        f'viewBox="{numbers([0, -frame.height_mm, frame.width_mm, frame.height_mm])}">'
        f"{_paths(things)}{''.join(map(_tag, drawing.tags))}</svg>"
        f'<div class="below">{_scale_and_north(plan, drawing)}<ul class="keys">{keys}</ul></div>'
    )


def _paths(things: Iterable[Shape | Mark]) -> str:
    """Things that look alike are one path."""
    alike: dict[Look, list[str]] = {}
    for each in sorted(things, key=lambda each: list(_LOOKS).index(each.key)):
        steps = (
            path(each.geometry) if isinstance(each, Shape) else mark_path(each.look, each.x, each.y, each.bearing_deg)
        )
        alike.setdefault(each.look, []).append(steps)
    return "".join(
        f'<path {"class=marks " * bool(look.shape)}style="{css(look)}" d="{"".join(steps)}"/>'
        for look, steps in alike.items()
    )


def _tag(tag: Tag) -> str:
    look = TAGS[tag.key]
    ink = WHITE if tag.key in WHITE_TAGS else tag.colour if tag.colour and not look.stroke else INK
    bold = ";font-weight:700" * (tag.key in BOLD_TAGS)
    return (
        f'<path style="{css(look._replace(stroke=look.stroke and (tag.colour or look.stroke)))}" '
        f'd="{path(tag.outline)}"/><text dy=".36em" style="font-size:{numbers([tag.size_mm])}px;fill:{ink}{bold}" '
        f'transform="translate({numbers([tag.x, -tag.y])})rotate({-tag.angle_deg:.1f})">{escape(tag.text)}</text>'
    )


def _scale_and_north(plan: Plan, drawing: Drawing) -> str:
    """The scale bar and north arrow. Their width is a share of the map's, which stays true if a printer shrinks it."""
    frame = drawing.frame
    metres, label = scale_bar(_MOST_BAR_MM * frame.m_per_mm, Units(plan.job.options.units))
    half = metres / frame.m_per_mm / 2
    return (
        f'<svg class="scale" viewBox="0 0 62 13" style="width:{62 / frame.width_mm:.2%}">'
        f'<path style="fill:{INK}" d="M4 4l2.5 8l-2.5 -2l-2.5 2zM12 8h{half:.2f}v1.6H12z"/>'
        f'<path style="stroke:{INK};stroke-width:.2" d="M12 8h{2 * half:.2f}v1.6H12z"/>'
        f'<text x="4" y="3" style="font-weight:700">{north_of(plan)}</text><text x="12" y="6.8">0</text>'
        f'<text x="{12 + 2 * half:.2f}" y="6.8">{label}</text></svg>'
    )

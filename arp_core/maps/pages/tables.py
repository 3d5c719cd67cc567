"""The pages as the layers that a QGIS atlas is drawn from, in the job's local metres."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import shapely

from ...model import Plan
from ...store.tables import Table
from ...support.paper import LABEL_WIDTH_MM, LINE_MM, TEXT_MM, TITLE_MM, Paper
from ...support.units import Units
from .atlas import north_of, notice_of
from .lettering import shortened, wrapped
from .order import TIME_COLUMN_MM
from .page import Drawing, Page

_FIGURE_SPACE = "\u2007"
_PAGE_COLUMNS = {"page": int, "has_map": bool} | dict.fromkeys(
    ("label", "title", "subtitle", "notice", "steps", "hint", "north", "unit"), str
)
_LAYERS: dict[str, tuple[str, dict[str, type]]] = {
    "areas": ("MULTIPOLYGON", {}),
    "lines": ("MULTILINESTRING", {"colour": str, "width_mm": float}),
    "marks": ("MULTIPOINT", {"colour": str, "size_mm": float, "bearing_deg": float}),
    "tags": ("POLYGON", {"colour": str, "text": str, "x": float, "y": float, "size_m": float, "angle_deg": float}),
}


def page_tables(plan: Plan, pages: Sequence[Page], paper: Paper) -> list[Table]:
    """`pages` has a row for each sheet of paper. The other layers' rows say which they belong on."""
    sheets: list[tuple[Any, ...]] = []
    features: dict[str, list[tuple[Any, ...]]] = {name: [] for name in _LAYERS}
    notice, north, unit = notice_of(plan), north_of(plan), Units(plan.job.options.units).short
    for page in pages:
        for name, shape, *row in _features(page.drawing):
            features[name].append((page.drawing.frame.to_ground(shape), len(sheets) + 1, *row))
        title = shortened(page.title, TITLE_MM, paper.head.width - LABEL_WIDTH_MM, is_bold=True)
        subtitle = shortened(page.subtitle, TEXT_MM, paper.head.width)
        for k, steps in enumerate(_texts(page, paper)):
            label = f"{page.label} ({k + 1})" if k else page.label
            texts = label, title, subtitle, notice, steps, page.hint, north, unit
            sheets.append((page.drawing.frame.ground, len(sheets) + 1, not k, *texts))
    tables = [Table("pages", "POLYGON", _PAGE_COLUMNS, sheets)]
    for name, (kind, columns) in _LAYERS.items():
        tables.append(Table(name, kind, {"page": int, "key": str, **columns}, features[name]))
    return tables


def _features(drawing: Drawing) -> Iterator[tuple[Any, ...]]:
    """A layer's name, a shape, and its columns. Lines that look alike are one feature, which QGIS draws far faster."""
    for area in drawing.areas:
        yield "areas", shapely.MultiPolygon([area.geometry]), area.key
    alike: dict[tuple[str, str, float], list[shapely.Geometry]] = {}
    for line in drawing.lines:
        alike.setdefault((line.key, line.look.stroke, line.look.width), []).append(line.geometry)
    for look, lines in alike.items():
        yield "lines", shapely.MultiLineString(lines), *look
    for mark in drawing.marks:
        at = shapely.MultiPoint([(mark.x, mark.y)])
        yield "marks", at, mark.key, mark.look.fill, mark.look.size, mark.bearing_deg
    frame = drawing.frame
    for tag in drawing.tags:
        middle = frame.west + tag.x * frame.m_per_mm, frame.south + tag.y * frame.m_per_mm
        size_m = tag.size_mm * frame.m_per_mm
        yield "tags", tag.outline, tag.key, tag.colour or None, tag.text, *middle, size_m, tag.angle_deg


def _texts(page: Page, paper: Paper) -> Iterator[str]:
    """What stands below the map, and then on as many further sheets as it takes."""
    lines: list[tuple[str, bool]] = []
    for step in page.steps:
        indent = "" if step.is_heading else "   "
        for k, text in enumerate(wrapped(step.text, TEXT_MM, paper.order.width - TIME_COLUMN_MM)):
            time = f"{_FIGURE_SPACE * 4} " if k else step.time.rjust(5, _FIGURE_SPACE)
            lines.append((f"{time}  {indent}{text}" if step.time else text, step.is_heading))
    room = paper.order_lines
    while len(lines) > room:
        end = room - 2 if lines[room - 2][1] else room - 1  # A heading stays with its tracks.
        yield "\n".join([*(text for text, _ in lines[:end]), "Continued on the next page."])
        lines, room = lines[end:], int(paper.more_order.height / LINE_MM)
    yield "\n".join(text for text, _ in lines)

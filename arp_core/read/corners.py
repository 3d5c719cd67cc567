"""Joins points, in their order, into the outlines of fields."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import Any

from shapely import LineString, Polygon

from ..support.errors import FieldrouteError
from .columns import FIELD_WORDS, NAME_WORDS, column_named
from .layer import Feature, Hints, Layer
from .sheets import word_of

BLOCK = "\0block"
"""Among a point's attributes: a number that goes up at each empty row of its table."""
_MOST_CORNERS = 100
"""More points than this that cross were logged on the move, not typed."""


def outlines_of(points: Layer, hints: Hints) -> Layer:
    rows = list(points.features())
    column = _field_column(rows, hints)
    fields: dict[Any, list[Feature]] = {}
    for name, row in zip(_filled_down(rows, column), rows, strict=True):
        fields.setdefault(name, []).append(row)
    outlines = []
    for name, own in fields.items():
        what = f"{name} in {points.file}" if name else points.file
        shared = {key: value for key, value in own[0].attributes.items() if key != BLOCK and _is_shared(own, key)}
        about = {**shared, column: name} if column else shared
        rings = list(_rings([row.shape.coords[0] for row in own if row.shape]))
        if len(rings) == 1:
            _warn_of_other_groups(own, what, hints)
        outlines += [Feature(_outline(ring, what), {"name": name, **about} if name else about) for ring in rings]
    return Layer.of(points.name, points.file, points.crs, outlines)


def _is_shared(rows: Sequence[Feature], column: str) -> bool:
    return all(row.attributes.get(column) == rows[0].attributes[column] for row in rows)


def _filled_down(rows: Sequence[Feature], column: str | None) -> list[Any]:
    """A field's name often stands in its first row alone."""
    return list(accumulate((row.attributes.get(column or "") for row in rows), lambda above, own: own or above))


def _field_column(rows: Sequence[Feature], hints: Hints) -> str | None:
    """The one that tells the fields apart. A column of names may name the corners instead."""
    if not rows:
        return None
    headings = {key: None for key in rows[0].attributes if key != BLOCK}
    if hints.name_column:
        return column_named(headings, hints.name_column, "name_column")
    for words in (FIELD_WORDS, NAME_WORDS):
        for column in (heading for heading in headings if word_of(heading) in words):
            stated = Counter(row.attributes.get(column) for row in rows)
            sizes = Counter(_filled_down(rows, column))
            if words is FIELD_WORDS or min(sizes.values()) > 2 or max(stated[name] for name in sizes if name) > 2:
                return column
    return None


def _rings(points: list[tuple[float, ...]]) -> Iterator[list[tuple[float, ...]]]:
    """A corner that repeats the first closes its ring, and the next row starts another."""
    ring: list[tuple[float, ...]] = []
    for point, _ in groupby(points):
        ring.append(point)
        if len(ring) > 3 and point == ring[0]:
            yield ring
            ring = []
    if ring:
        yield ring


def _outline(ring: list[tuple[float, ...]], what: str) -> Polygon | LineString:
    if len(set(ring)) < 3:
        raise FieldrouteError(f"{what} has an outline of fewer than three corners. Add the others, or remove it.")
    if (polygon := Polygon(ring)).is_valid:
        return polygon
    if len(ring) > _MOST_CORNERS:
        return LineString(ring)
    raise FieldrouteError(
        f"The corners of {what} do not go round a field: the outline crosses itself. List them in the order of the "
        "boundary. For several fields, add a column called field."
    )


def _warn_of_other_groups(rows: Sequence[Feature], what: str, hints: Hints) -> None:
    for column in rows[0].attributes:
        values = _filled_down(rows, column)
        sizes = [len(list(run)) for _, run in groupby(values)]
        if 1 < len(sizes) == len(set(values)) and min(sizes) > 2:
            by = "Empty rows part" if column == BLOCK else f"The column {column} parts"
            hints.warn(
                f"{by} the points of {what} into {len(sizes)} groups, which were joined as one field. "
                "If they are several, add a column called field."
            )
            return

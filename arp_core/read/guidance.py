"""The direction of each field's tracks: from an AB line, or an angle."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ..model import Field, GuidanceLine
from ..support.amounts import number
from ..support.errors import FieldrouteError
from ..support.units import SIZES
from ..support.wording import length, option
from .columns import column_named
from .layer import Layer
from .projection import WGS84, Frame
from .shapes import lines_in

AB_REACH_M = 30.0
_EXPORTED = re.compile(r"(\d+ )?(Tracks?|Headlands?|Circles|Tramlines?) \d")
_EXPORTED_PASS = re.compile(r"(\d+ )?Headlands? \d")


class StoredLine(NamedTuple):
    """A line that came with the fields."""

    kept: GuidanceLine
    is_hidden: bool

    @property
    def is_worth_keeping(self) -> bool:
        """A former plan's lines would otherwise pile up with each export."""
        return not _EXPORTED.match(self.kept.name)


def guidance_line(line: LineString, about: Mapping[str, Any], width: float) -> GuidanceLine:
    of_edge, of_middle = about.get("edge_nudge_m"), about.get("nudge_m")
    offset_m = width / 2 + of_edge if isinstance(of_edge, float) else of_middle if isinstance(of_middle, float) else 0.0
    return GuidanceLine(str(about.get("name") or ""), line, offset_m)


def number_in(attributes: Mapping[str, Any], column: str, option_name: str, field_name: str) -> float | None:
    """The degrees in a field's column; None for an empty cell."""
    value = attributes[column_named(attributes, column, option_name)]
    if value is None or not str(value).strip():
        return None
    try:
        return number(value, SIZES["°"], decimal_marks=".,")
    except ValueError:
        raise FieldrouteError(
            f"{option(option_name, column)}: {field_name} has {value!r} there. Put a number in its place."
        ) from None


def bearing_of(field: Field, angle: float | str | None, frame: Frame) -> float | None:
    degrees = number_in(field.attributes, angle, "angle", field.name) if isinstance(angle, str) else angle
    if degrees is None:
        return None
    return (degrees + frame.north_deg(*field.shape.centroid.coords[0])) % 360


def match_ab_lines(
    fields: Sequence[Field], rows: Sequence[int], lines: Sequence[GuidanceLine], file: str, warn: Callable[[str], None]
) -> dict[int, tuple[GuidanceLine, ...]]:
    """Each field's lines, by its number, those that run farthest inside it first. Parts of one row share theirs.

    A line that only grazes a field, or lies beside it, counts if it suits no other field better.
    """
    tree = shapely.STRtree([field.shape for field in fields])
    claims: dict[int, list[tuple[float, int]]] = {}
    for index, line in enumerate(each.line for each in lines):
        near = tree.query(line, "dwithin", AB_REACH_M)
        scores = _fits(tree.geometries[near], line)
        for each, score in zip(near, scores, strict=True):
            if score == scores.max() or score > max(AB_REACH_M, fields[each].shape.area ** 0.5 / 4):
                claims.setdefault(each, []).append((-score, index))
    if lines and not claims:
        warn(f"No AB line in {file} is used: none is within {length(AB_REACH_M)} of a field.")
    chosen = {each: tuple(lines[index] for _, index in sorted(claimed)) for each, claimed in sorted(claims.items())}
    of_row = {rows[each]: own for each, own in reversed(chosen.items())}
    return {
        field.number: chosen.get(each, of_row[rows[each]]) for each, field in enumerate(fields) if rows[each] in of_row
    }


def lines_of_fields(
    fields: Sequence[Field], rows: Sequence[int], own: Sequence[Layer], frame: Frame, width: float
) -> dict[int, list[StoredLine]]:
    """The lines stored with each field, by its number. One that names no owner is the nearest field's."""
    of_row: dict[int, list[StoredLine]] = {row: [] for row in rows}
    tree = shapely.STRtree([field.shape for field in fields])
    for layer in (layer for layer in own if layer.role == "ab_lines"):
        for shape, about in layer.features():
            if about.get("row") and about["row"] not in of_row:
                continue
            for line in lines_in(frame.to_local(shape, layer.crs or WGS84)):
                near = tree.query(line, "dwithin", AB_REACH_M)
                owner = about.get("row") or (
                    rows[near[_fits(tree.geometries[near], line).argmax()]] if len(near) else 0
                )
                stored = StoredLine(guidance_line(line, about, width), bool(about.get("hidden")))
                of_row.get(owner, []).append(stored)
    return {field.number: of_row[row] for field, row in zip(fields, rows, strict=True)}


def own_ab_lines(stored: Mapping[int, Sequence[StoredLine]]) -> dict[int, tuple[GuidanceLine, ...]]:
    """The stored lines to lay each field's tracks by, the longest first. A former plan's passes are not among them."""
    shown = {
        number: [line.kept for line in own if not (line.is_hidden or _EXPORTED_PASS.match(line.kept.name))]
        for number, own in stored.items()
    }
    return {number: tuple(sorted(own, key=lambda each: -round(each.line.length, 1))) for number, own in shown.items()}


def _fits(shapes: np.ndarray, line: LineString) -> np.ndarray:
    """The metres that the line runs in each shape, or less than nothing by its distance."""
    return shapely.length(shapely.intersection(shapes, line)) - shapely.distance(shapes, line)

"""The direction of each field's tracks: from an AB line, or an angle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import shapely
from shapely import LineString

from ..errors import FieldrouteError
from ..model import Field
from ..option_values import number
from .layer import Layer
from .parcels import column_named
from .projection import WGS84, Frame

AB_REACH_M = 30.0
_STRAIGHT_M = 0.5


def number_in(attributes: Mapping[str, Any], column: str, flag: str, field_name: str) -> float | None:
    """None for an empty cell."""
    value = attributes[column_named(attributes, column, flag)]
    if value is None or not str(value).strip():
        return None
    try:
        return number(value, {"": 1.0, "°": 1.0, "t/ha": 1.0})
    except ValueError:
        raise FieldrouteError(
            f"{flag} {column}: {field_name} has {value!r} there. Put a number in its place."
        ) from None


def bearing_of(field: Field, angle: float | str | None, frame: Frame) -> float | None:
    degrees = number_in(field.attributes, angle, "--angle", field.name) if isinstance(angle, str) else angle
    if degrees is None:
        return None
    return (degrees + frame.north_deg(*field.shape.centroid.coords[0])) % 360


def match_ab_lines(
    fields: Sequence[Field], rows: Sequence[int], lines: Sequence[LineString], file: str, warn: Callable[[str], None]
) -> dict[int, LineString]:
    """By field number. `rows` tells which input row each field came from: the parts of one row share a line.

    A field takes the line that runs farthest inside it. A line that only grazes it, or lies beside it, counts if that
    line suits no other field better.
    """
    tree = shapely.STRtree([field.shape for field in fields])
    straight = [line for line in lines if _is_straight(line)]
    if curved := len(lines) - len(straight):
        warn(f"Left out {curved} of the AB lines in {file}: tracks can follow only a straight line.")
    claims: dict[int, list[tuple[float, int]]] = {}
    for index, line in enumerate(straight):
        near = tree.query(line, "dwithin", AB_REACH_M)
        inside = shapely.length(shapely.intersection(tree.geometries[near], line))
        scores = inside - shapely.distance(tree.geometries[near], line)
        for each, metres, score in zip(near, inside, scores, strict=True):
            if score == scores.max() or metres > max(AB_REACH_M, fields[each].shape.area ** 0.5 / 4):
                claims.setdefault(each, []).append((-score, index))
    if straight and not claims:
        warn(f"No AB line in {file} is used: none is within {AB_REACH_M:g} m of a field.")
    chosen = {}
    for each, claimed in sorted(claims.items()):
        chosen[each] = _chord(straight[min(claimed)[1]])
        if len(claimed) > 1:
            warn(
                f"{fields[each].name} has {len(claimed)} AB lines. Its tracks follow the one that runs farthest in it."
            )
    of_row = {rows[each]: line for each, line in reversed(chosen.items())}
    return {
        field.number: chosen.get(each, of_row[rows[each]]) for each, field in enumerate(fields) if rows[each] in of_row
    }


def own_ab_lines(
    fields: Sequence[Field], rows: Sequence[int], own: Sequence[Layer], frame: Frame, warn: Callable[[str], None]
) -> dict[int, LineString]:
    """By field number, from a format that says which line is whose."""
    of_row: dict[int, list[LineString]] = {row: [] for row in rows}
    for layer in (layer for layer in own if layer.role == "ab_lines"):
        for line, about in layer.features():
            if about["row"] in of_row:
                of_row[about["row"]].append(frame.to_local(line, layer.crs or WGS84))
    chosen = {}
    for field, row in zip(fields, rows, strict=True):
        straight = [_chord(line) for line in of_row[row] if _is_straight(line)]
        if straight:
            chosen[field.number] = max(straight, key=lambda line: round(line.length, 1))
        if len(straight) > 1:
            warn(f"{field.name} has {len(straight)} AB lines. Its tracks follow the longest; --angle overrules it.")
        elif of_row[row] and not straight:
            warn(f"{field.name} has only curved guidance lines, which its tracks cannot follow.")
    return chosen


def _chord(line: LineString) -> LineString:
    return LineString([line.coords[0], line.coords[-1]])


def _is_straight(line: LineString) -> bool:
    return _chord(line).length > _STRAIGHT_M and shapely.hausdorff_distance(line, _chord(line)) <= _STRAIGHT_M

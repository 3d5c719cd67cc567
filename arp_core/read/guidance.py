"""The direction of each field's tracks: from an AB line, or an angle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import shapely
from shapely import LineString

from ..errors import FieldrouteError
from ..model import Field
from ..option_values import number
from .parcels import column_named
from .projection import Frame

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
    fields: Sequence[Field], rows: Sequence[int], lines: Sequence[LineString], warn: Callable[[str], None]
) -> dict[int, LineString]:
    """By field number. `rows` tells which input row each field came from: the parts of one row share a line.

    A field takes the line that runs farthest inside it. A line that only grazes it, or lies beside it, counts if that
    line belongs to no other field.
    """
    tree = shapely.STRtree([field.shape for field in fields])
    claims: dict[int, list[tuple[float, int]]] = {}
    for index, line in enumerate(lines):
        if shapely.hausdorff_distance(line, _chord(line)) > _STRAIGHT_M:
            warn(f"AB line {index + 1} is not straight, so it is not used. Tracks can follow only a straight line.")
        elif len(near := tree.query(line, "dwithin", AB_REACH_M)):
            inside = shapely.length(shapely.intersection(tree.geometries[near], line))
            score = inside - shapely.distance(tree.geometries[near], line)
            for each, metres, points in zip(near, inside, score, strict=True):
                if points == score.max() or metres > max(AB_REACH_M, fields[each].shape.area ** 0.5 / 4):
                    claims.setdefault(each, []).append((-points, index))
    chosen = {}
    for each, claimed in sorted(claims.items()):
        chosen[each] = _chord(lines[min(claimed)[1]])
        if len(claimed) > 1:
            warn(
                f"{fields[each].name} has {len(claimed)} AB lines. Its tracks follow the one that runs farthest in it."
            )
    of_row = {rows[each]: line for each, line in reversed(chosen.items())}
    return {
        field.number: chosen.get(each, of_row[rows[each]]) for each, field in enumerate(fields) if rows[each] in of_row
    }


def _chord(line: LineString) -> LineString:
    return LineString([line.coords[0], line.coords[-1]])

"""A shape that lies wholly inside a field is an obstacle in it: a pond, a copse or a yard, not a second field."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.shapes import polygons_of
from ..support.errors import FieldrouteError
from ..support.wording import first_few, option
from .layer import Parcel

WHOLLY = 0.99
"""A pond that was drawn up to the boundary may stick out a little."""
_LARGEST_SHARE = 0.7
"""Of the field. A larger shape may as well be another year's boundary, or a pivot's circle."""
_FARMS_SHARE = 1 / 3
"""Several shapes that fill more of another are likelier to be fields than ponds."""


def is_obstacle_in(inner: Geometry, outer: Geometry) -> bool:
    return bool(0 < inner.area <= _LARGEST_SHARE * outer.area and (inner & outer).area >= WHOLLY * inner.area)


def _pairs(boxes: np.ndarray) -> np.ndarray:
    """Rows of inner and outer, for the bounds that could be such a pair."""
    margin = np.tile(boxes[:, 2:] - boxes[:, :2], 2) * (0.2, 0.2, -0.2, -0.2)
    tree = shapely.STRtree(shapely.box(*(boxes + margin).T))
    outer, inner = tree.query(shapely.box(*boxes.T), "covers")
    return np.column_stack([inner, outer])[inner != outer]


def with_inner_parts_as_holes(parts: Sequence[Geometry]) -> tuple[list[Geometry], int]:
    """The land of one row's valid parts, and how many of them became holes. An island in a pond is land again."""
    around: dict[int, list[int]] = {}
    for inner, outer in _pairs(shapely.bounds(parts).reshape(-1, 4)).tolist():
        if is_obstacle_in(parts[inner], parts[outer]):
            around.setdefault(inner, []).append(outer)
    holes = {inner: outers for inner, outers in around.items() if len(outers) % 2}
    land = {index: part for index, part in enumerate(parts) if index not in holes}
    for inner, outers in holes.items():
        for outer in land.keys() & outers:
            land[outer] -= parts[inner]
    return list(land.values()), len(holes)


def without_inner_rows(read: Callable[[], Iterable[Parcel]], warn: Callable[[str], None]) -> Iterator[Parcel]:
    """Reads the parcels up to three times, and holds only those that could lie in one another."""
    boxes = array("d", (edge for parcel in read() for edge in parcel.shape.bounds))
    pairs = _pairs(np.reshape(boxes, (-1, 4))).tolist()
    suspects = {index for pair in pairs for index in pair}
    held = {index: parcel for index, parcel in enumerate(read() if pairs else ()) if index in suspects}
    holes: dict[int, list[int]] = {}
    for inner, outer in sorted(pairs):
        if is_obstacle_in(held[inner].shape, held[outer].shape):
            holes.setdefault(outer, []).append(inner)
    obstacles = {inner for own in holes.values() for inner in own}
    for index, parcel in enumerate(read()):
        if index in holes and index not in obstacles:
            inside = [held[inner] for inner in holes[index]]
            _check_it_is_no_farm(parcel, inside)
            names = first_few([each.label for each in inside])
            warn(f"Took what lies wholly inside {parcel.name} for an obstacle, not a field: {names}.")
            left = parcel.shape - shapely.union_all([each.shape for each in inside])
            yield replace(parcel, shape=shapely.MultiPolygon(polygons_of(left)))
        elif index not in obstacles:
            yield parcel


def _check_it_is_no_farm(outer: Parcel, inside: list[Parcel]) -> None:
    shares = [each.shape.area / outer.shape.area for each in inside]
    if sum(shares) > _FARMS_SHARE and sum(shares) - max(shares) > _FARMS_SHARE / 4:
        raise FieldrouteError(
            f"{len(inside):,} shapes fill {sum(shares):.0%} of {outer.label}, which may be a farm's outline round its "
            f"fields. If so, remove that row. If they are obstacles, move them to a file for {option('obstacles')}."
        )

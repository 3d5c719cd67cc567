"""The rows of a layer of fields, tidied one at a time and still in the file's own coordinates."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry, MultiPolygon, Polygon

from ..errors import FieldrouteError
from ..geometry.shapes import polygons_of
from . import limits
from .layer import Hints, Layer
from .projection import in_degrees, lonlat, unwrapped
from .shapes import closed_lines_in, repaired
from .sources import crs_of, holding, listed, named

_NAME_COLUMNS = (
    "name",
    "fieldname",
    "field",
    "feldname",
    "schlagname",
    "naam",
    "navn",
    "namn",
    "nom",
    "nombre",
    "nome",
)


@dataclass(frozen=True)
class Parcel:
    """One row of the input, as a valid polygon or multipolygon."""

    row: int
    name: str
    shape: Geometry
    attributes: Mapping[str, Any]
    crs: CRS


def field_layer(layers: list[Layer], file: str, hints: Hints) -> Layer:
    if hints.layer:
        return named(layers, hints.layer, file)
    candidates = [layer for layer in layers if layer.role in ("", "fields")]
    if len(candidates) > 1:
        others = [layer for layer in candidates if layer.is_folder and not holding([layer], polygons_of)]
        found = holding(candidates, polygons_of)
        if found and (outlines := holding(others, closed_lines_in)):
            hints.warn(f"{file}: only the polygons are read, not the closed lines in {outlines[0].name}. See --layer.")
        candidates = found or holding(candidates, closed_lines_in)
    if not candidates:
        raise _no_polygons(file)
    if len(candidates) > 1:
        raise FieldrouteError(
            f"{file} has several layers of polygons: {listed(candidates)}. Say which holds the fields with --layer."
        )
    return candidates[0]


def _no_polygons(file: str, instead: str = "") -> FieldrouteError:
    return FieldrouteError(f"{file} holds no polygons{instead}. A field must be a polygon, or a closed line.")


def column_named(attributes: Mapping[str, Any], name: str, flag: str) -> str:
    for column in sorted(attributes, key=lambda column: column != name):
        if column.strip().casefold() == name.strip().casefold():
            return column
    there = f"Their columns are {', '.join(attributes)}." if attributes else "They have no columns."
    raise FieldrouteError(f"{flag} {name}: the fields have no such column. {there}")


def _name(attributes: Mapping[str, Any], row: int, hints: Hints) -> str:
    if hints.name_column:
        columns = [column_named(attributes, hints.name_column, "--name-column")]
    else:
        plain = {re.sub(r"[\W_]", "", column).casefold(): column for column in reversed(list(attributes))}
        columns = [plain[name] for name in _NAME_COLUMNS if name in plain]
    for value in (attributes[column] for column in columns):
        if value is not None and str(value).strip():
            return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    return f"Field {row}"


class Tidier:
    """Yields a layer's parcels, and keeps count of what it mended or left out."""

    def __init__(self, layer: Layer, hints: Hints, keep_going: bool = False) -> None:
        self.layer, self.hints, self.keep_going = layer, hints, keep_going
        self.refused: list[tuple[str, str]] = []
        """With `keep_going`, the names of the rows that cannot be used, and why."""
        self._mended: dict[str, tuple[int, list[str]]] = {}

    @property
    def repairs(self) -> list[str]:
        return [
            f"{what}: {', '.join(names)}{f' and {count - len(names):,} more' if count > len(names) else ''}."
            for what, (count, names) in self._mended.items()
        ]

    def _note(self, what: str, name: str) -> None:
        count, names = self._mended.get(what, (0, []))
        self._mended[what] = count + 1, [*names, name][:5]

    def __iter__(self) -> Iterator[Parcel]:
        seen: set[bytes] = set()
        others: set[str] = set()
        crs = None
        for row, (shape, attributes) in enumerate(self.layer.features(), 1):
            name = _name(attributes, row, self.hints)
            if shape is None or shape.is_empty:
                self._note("Left out rows without a shape", f"row {row}")
                continue
            if not (polygons_of(shape) or closed_lines_in(shape)):
                others.add("points" if shapely.get_dimensions(shape) == 0 else "open lines")
                self._note("Left out points and open lines", f"row {row}")
                continue
            crs = crs or crs_of(self.layer, shape, self.hints)
            try:
                limits.check_shape(self.layer.file, shapely.get_num_coordinates(shape))
                shape = self._area(self._flat(shape, name, crs), name)
            except FieldrouteError as refusal:
                if not self.keep_going:
                    raise
                self.refused.append((name, str(refusal)))
                continue
            if shape.is_empty:
                self._note("Left out shapes without an area", name)
                continue
            digest = hashlib.blake2b(shape.normalize().wkb, digest_size=12).digest()
            if digest in seen:
                self._note("Left out rows that repeat an earlier shape", f"{name} (row {row})")
                continue
            seen.add(digest)
            yield Parcel(row, name, shape, {column: _plain(value) for column, value in attributes.items()}, crs)
        if not seen:
            raise _no_polygons(self.layer.file, f", only {' and '.join(sorted(others))}" if others else "")

    def _flat(self, shape: Geometry, name: str, crs: CRS) -> Geometry:
        """Without heights, and in one piece across the 180th meridian."""
        points = shapely.get_coordinates(shape)
        places = lonlat(points, crs)
        if not np.isfinite(places).all() or np.abs(places[:, 1]).max() > 90:
            raise FieldrouteError(f"{name} in {self.layer.file} has a point that is nowhere on Earth. Correct it.")
        return shapely.transform(shape, lambda xy: unwrapped(xy, points[0, 0]) if in_degrees(crs) else xy)

    def _area(self, shape: Geometry, name: str) -> Geometry:
        if not (polygons := polygons_of(shape)):
            self._note("Took closed lines for boundaries", name)
            rings = [repaired(Polygon(line.coords)) for line in closed_lines_in(shape)]
            return reduce(shapely.symmetric_difference, rings, Polygon())
        shape = polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)
        if not shape.is_valid:
            self._note("Repaired invalid polygons", f"{name} ({shapely.is_valid_reason(shape).split('[')[0].lower()})")
        return repaired(shape)


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value

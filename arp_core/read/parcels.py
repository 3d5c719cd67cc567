"""The rows of a layer of fields, tidied one at a time and still in the file's own coordinates."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry, MultiPolygon, Polygon

from ..geometry.shapes import polygons_of
from ..support.errors import FieldrouteError
from ..support.wording import Message, first_few, size
from . import limits
from .choice import no_polygons
from .columns import name_in
from .inner import with_inner_parts_as_holes
from .layer import Hints, Layer, Parcel, row_label
from .projection import in_degrees, lonlat, metres_in_unit, unwrapped
from .recorded import WIDEST_GAP, Ring, mended, rings_in
from .shapes import repaired
from .sources import crs_of

_LARGEST_SPECK_M2 = 10.0
_OPEN_LINES = f"open lines, whose ends are over {WIDEST_GAP:.0%} of their length apart or that go to and fro"


class Tidier:
    """Yields a layer's parcels, and keeps count of what it mended or left out on its latest way through."""

    def __init__(self, layer: Layer, hints: Hints, keep_going: bool = False) -> None:
        self.layer, self.hints, self.keep_going = layer, hints, keep_going
        self.refused: list[tuple[str, str]] = []
        """With `keep_going`, the names of the rows that cannot be used, and why."""
        self._mended: dict[str, tuple[int, list[str]]] = {}
        self._crs: CRS | None = None

    @property
    def repairs(self) -> list[str]:
        return [Message(f"{what}: {first_few(names, total=count)}.") for what, (count, names) in self._mended.items()]

    def _note(self, what: str, name: str) -> None:
        count, names = self._mended.get(what, (0, []))
        self._mended[what] = count + 1, [*names, name][:5]

    def __iter__(self) -> Iterator[Parcel]:
        self.refused, self._mended = [], {}
        seen: set[bytes] = set()
        others: set[str] = set()
        for row, (shape, attributes) in enumerate(self.layer.features(), 1):
            name = name_in(attributes, self.hints) or f"Field {row}"
            if shape is None or shape.is_empty:
                self._note("Left out rows without a shape", f"row {row}")
                continue
            if not (polygons_of(shape) or rings_in(shape)):
                others.add("points" if shapely.get_dimensions(shape) == 0 else _OPEN_LINES)
                self._note("Left out points and open lines", f"row {row}")
                continue
            crs = self._crs = self._crs or crs_of(self.layer, shape, self.hints)
            try:
                limits.check_shape(self.layer.file, shapely.get_num_coordinates(shape))
                shape = self._area(self._flat(shape, name, crs), name, crs)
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
                self._note("Left out rows that repeat an earlier shape", row_label(name, row))
                continue
            seen.add(digest)
            yield Parcel(row, name, shape, {column: _plain(value) for column, value in attributes.items()}, crs)
        if not seen:
            raise no_polygons(self.layer.file, f", only {' and '.join(sorted(others, reverse=True))}" if others else "")

    def _flat(self, shape: Geometry, name: str, crs: CRS) -> Geometry:
        """The shape without heights, and in one piece across the 180th meridian."""
        points = shapely.get_coordinates(shape)
        places = lonlat(points, crs)
        if not np.isfinite(places).all() or np.abs(places[:, 1]).max() > 90:
            raise FieldrouteError(
                f"{name} in {self.layer.file} has a point that is nowhere on Earth. Correct it. {limits.OR_LOCAL}"
            )
        return shapely.transform(shape, lambda xy: unwrapped(xy, points[0, 0]) if in_degrees(crs) else xy)

    def _area(self, shape: Geometry, name: str, crs: CRS) -> Geometry:
        polygons = polygons_of(shape)
        whole = polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)
        if polygons and whole.is_valid:
            return whole
        unit_m = metres_in_unit(shapely.get_coordinates(shape)[0], crs)
        is_drawn = bool(polygons)
        if not is_drawn:
            rings = rings_in(shapely.transform(shape, lambda points: points * unit_m))
            self._note("Took closed lines for boundaries", name + "".join(map(_how_closed, rings[:3])))
            polygons = [Polygon(shapely.get_coordinates(ring.line) / unit_m) for ring in rings]
        parts = [
            part for polygon in polygons for part in polygons_of(mended(polygon, _LARGEST_SPECK_M2 / unit_m.prod()))
        ]
        land, holes = with_inner_parts_as_holes(parts)
        area = repaired(MultiPolygon([part for each in land for part in polygons_of(each)]))
        if is_drawn and holes:
            self._note("Took outlines that lie wholly inside a field for obstacles", name)
        if is_drawn and not (holes and all(polygon.is_valid for polygon in polygons)):
            self._note("Repaired invalid polygons", f"{name} ({shapely.is_valid_reason(whole).split('[')[0].lower()})")
        return area


def _how_closed(ring: Ring) -> str:
    steps = [f"cut off {size(round(ring.cut, 1))} where it ran past its start"] if ring.cut else []
    steps += [f"closed a gap of {size(round(ring.gap, 1))} with a straight line"] if round(ring.gap, 1) else []
    return f" ({' and '.join(steps)})" if steps else ""


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value

"""Gathers fields with what belongs to each, whichever program's files they come from."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry, LineString

from ...geometry.shapes import polygons_of
from ...support.errors import FieldrouteError
from .. import limits
from ..layer import Feature, Hints, Layer
from ..projection import EARTH, WGS84
from ..shapes import repaired

_ROLES = ("fields", "obstacles", "passable", "ab_lines", "entrances")
_A_PLUS_M = 100.0
_PIVOT_M = 20.0
"""The radius of the circle that stands for a pivot of which only the centre is known."""
_PIVOT_POINTS = 180


class Records:
    """Obstacles, lines and entrances belong to the field that was added last."""

    def __init__(self, file: str, hints: Hints, crs: CRS | None = WGS84) -> None:
        self.file, self.hints, self.crs = file, hints, crs
        self._rows: dict[str, list[Feature]] = {role: [] for role in _ROLES}
        self._vertices = 0

    def _add(self, role: str, shape: Geometry | None, about: dict[str, Any]) -> None:
        self._vertices += shapely.get_num_coordinates(shape)
        limits.check_vertices(self.file, self._vertices)
        self._rows[role].append(Feature(shape, about))

    def _owned(self, role: str, shape: Geometry | None, **about: Any) -> None:
        if shape is not None and not shape.is_empty:
            self._add(role, shape, {"row": len(self._rows["fields"]), **about})

    def field(self, shape: Geometry | None, **attributes: Any) -> None:
        self._add("fields", shape, attributes)

    def obstacle(self, shape: Geometry | None, passable: bool = False) -> None:
        """Adds an obstacle, unless it repeats a hole of its field: it would then blot out a field within that hole."""
        if not self._repeats_a_hole(shape):
            self._owned("passable" if passable else "obstacles", shape)

    def _repeats_a_hole(self, shape: Geometry | None) -> bool:
        if shape is None or not shape.area or not self._rows["fields"]:
            return False
        holes = (
            shapely.Polygon(ring) for part in polygons_of(self._rows["fields"][-1].shape) for ring in part.interiors
        )
        near = (repaired(hole) for hole in holes if hole.envelope.intersects(shape.envelope))
        return any((hole ^ repaired(shape)).area < 1e-3 * shape.area for hole in near)

    def line(self, shape: Geometry | None, name: str, **about: Any) -> None:
        """With `edge_nudge_m`, the line is the left edge of a pass that lies that much further right still.

        With `nudge_m`, the middle of a pass lies that much right of it.
        One that is `hidden` is kept, but gives no tracks their direction.
        """
        self._owned("ab_lines", shape, name=name, **about)

    def pivot(self, lon: float, lat: float, radius_m: float, name: str, **about: Any) -> None:
        """With no radius, the centre is the edge of a pass. The circle runs clockwise, so its right is inwards."""
        if radius_m <= 0:
            radius_m, about = _PIVOT_M, about | {"edge_nudge_m": about.get("edge_nudge_m", 0.0) + _PIVOT_M}
        bearings = np.arange(_PIVOT_POINTS + 1) % _PIVOT_POINTS * 360 / _PIVOT_POINTS
        each = np.ones(len(bearings))
        lons, lats, _ = EARTH.fwd(lon * each, lat * each, bearings, radius_m * each)
        self.line(shapely.linestrings(lons, lats), name, **about)

    def entrance(self, shape: Geometry | None) -> None:
        self._owned("entrances", shape)

    def layers(self, name: str = "fields") -> list[Layer]:
        """The fields first."""
        companions = tuple(
            Layer.of(role, self.file, self.crs, rows, role=role)
            for role, rows in self._rows.items()
            if rows and role != "fields"
        )
        fields = Layer.of(name, self.file, self.crs, self._rows["fields"], role="fields", companions=companions)
        return [fields, *companions]


def line_on_heading(lon: float, lat: float, heading_deg: float) -> LineString:
    """An A+ line: a point and a direction."""
    return LineString([(lon, lat), EARTH.fwd(lon, lat, heading_deg, _A_PLUS_M)[:2]])


def is_set(value: Any) -> bool:
    return str(value).strip().casefold() in ("true", "1")


def damaged(file: str, program: str, what: str) -> FieldrouteError:
    return FieldrouteError(f"{file} cannot be read as {program}: {what}. Save or export it again.")

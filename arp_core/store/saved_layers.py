"""The layers of a plan GeoPackage, in the plan's local metres.

They are read with SQLite itself: through GDAL that takes longer than planning what is left of them.
"""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry

from ..read.projection import WGS84, Frame, local_map, parse_crs
from .migration import LATER_LAYERS

Row = tuple[Geometry, dict[str, Any]]
_HEADER_BYTES = (8, 40, 56, 56, 72)
"""Before a shape's WKB, by the kind of box that its flags name."""


class Layers:
    def __init__(self, database: sqlite3.Connection, about: dict[str, Any]) -> None:
        self._database, self.frame = database, Frame(*map(float, about["origin"]))
        self._local_crs = local_map(*about["local_centre"]) if "local_centre" in about else None
        found = database.execute(
            "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        self._layers = {name: rest for name, *rest in found}
        self._by_field: dict[str, dict[int, list[Row]]] = {}

    def __contains__(self, name: object) -> bool:
        return name in self._layers

    def crs_of(self, name: str) -> CRS:
        _, organisation, code, definition = self._layers[name]
        coded = parse_crs(f"EPSG:{code}") if str(organisation).upper() == "EPSG" else None
        return self._local_crs or coded or parse_crs(definition or "") or WGS84

    def rows(self, name: str) -> list[Row]:
        """A layer's rows that have a shape."""
        if name in LATER_LAYERS and name not in self:
            return []
        shape_column = self._layers[name][0]
        about = self._database.execute(f'PRAGMA table_info("{name}")').fetchall()
        columns, flags = [each[1] for each in about], [each[1] for each in about if each[2] == "BOOLEAN"]
        query = f'SELECT * FROM "{name}" ORDER BY rowid'  # nosec B608  # one of our own layers' names
        rows = [dict(zip(columns, row, strict=True)) for row in self._database.execute(query)]
        blobs = [row.pop(shape_column) for row in rows]
        shapes = shapely.from_wkb(
            np.array([blob and blob[_HEADER_BYTES[blob[3] >> 1 & 7] :] for blob in blobs], object)
        )
        for row in rows:
            row.pop("fid", None)
            row.update({column: bool(row[column]) for column in flags if row[column] is not None})
        local = self.frame.to_local(shapes, self.crs_of(name)) if shapely.get_num_coordinates(shapes).any() else shapes
        return [(shape, row) for shape, row in zip(local, rows, strict=True) if shape]

    def shapes(self, name: str) -> tuple[Geometry, ...]:
        return tuple(shape for shape, _ in self.rows(name))

    def of_field(self, name: str, field: int) -> list[Row]:
        if name not in self._by_field:
            self._by_field[name] = defaultdict(list)
            for shape, row in self.rows(name):
                self._by_field[name][row["field"]].append((shape, row))
        return self._by_field[name][field]

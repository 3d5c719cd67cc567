"""The plan GeoPackage (OGC 12-128, version 1.3).

It is written with SQLite itself: GDAL opens and commits the file once for each layer, which takes longer than planning
a small field.
"""

from __future__ import annotations

import json
import math
import sqlite3
import struct
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely import Geometry

from .. import __version__
from ..model import Plan
from ..read.projection import LOCAL_NAME, WGS84, Frame, authority, centre_of_map, is_local, parse_crs
from ..support.own_files import ways_to
from .tables import Table, account_columns, as_text, input_columns, plan_tables

FORMAT_VERSION = 1
ABOUT_TABLE = "fieldroute"

_OWN_SRS_ID = 100_000
_LOCAL_DEFINITION = (
    f'LOCAL_CS["{LOCAL_NAME}",LOCAL_DATUM["Unknown",32767],UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]'
)
_SQL_TYPES = {int: "INTEGER", float: "REAL", str: "TEXT", bool: "BOOLEAN", bytes: "BLOB"}
_BLOB_HEADER = struct.Struct("<2sBBi4d")
_LITTLE_ENDIAN_WITH_BOX = 0b11
_SKELETON = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


def geopackage(plan: Plan, folder: Path | None = None) -> bytes:
    """`folder` is where the file will lie: it records the way from there to its inputs."""
    frame = Frame.of(plan.job.local_crs)
    return geopackage_of([*plan_tables(plan), _about(plan, frame, folder)], frame, plan.job.source_crs)


def geopackage_of(tables: Sequence[Table], frame: Frame, crs: CRS) -> bytes:
    """The tables are in the frame's metres, and are written in `crs`."""
    systems = [_system(WGS84, frame), _system(crs, frame)]
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SKELETON)
        database.executemany("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", systems)
        for table in tables:
            _add(database, table, frame.to_crs(table.shapes, crs), systems[1][1])
        database.commit()
        return _as_file(database)


def _as_file(database: sqlite3.Connection) -> bytes:
    if hasattr(database, "serialize"):  # From Python 3.11.
        return bytes(database.serialize())
    with tempfile.TemporaryDirectory(prefix="fieldroute-") as scratch:
        path = Path(scratch) / "plan.gpkg"
        with closing(sqlite3.connect(path)) as file:
            database.backup(file)
        return path.read_bytes()


def _system(crs: CRS, frame: Frame) -> tuple[str, int, str, int, str]:
    """Readers trust a code over the definition, so one is stated only if it puts the fields in the same place."""
    if is_local(crs):
        return LOCAL_NAME, _OWN_SRS_ID, "NONE", _OWN_SRS_ID, _LOCAL_DEFINITION
    organisation, code = authority(crs) or ("", "")
    if organisation == "EPSG" and (coded := parse_crs(f"EPSG:{code}")):
        here, there = (frame.to_crs(shapely.Point(0, 0), each) for each in (crs, coded))
        if here.distance(there) < (1e-8 if crs.is_geographic else 1e-3):
            return coded.name, int(code), organisation, int(code), _definition(coded)
    return crs.name, _OWN_SRS_ID, "NONE", _OWN_SRS_ID, _definition(crs)


def _definition(crs: CRS) -> str:
    try:
        return crs.to_wkt("WKT1_GDAL")
    except CRSError:
        return crs.to_wkt()


def _about(plan: Plan, frame: Frame, folder: Path | None) -> Table:
    about = {
        "format_version": FORMAT_VERSION,
        "written_by": f"Fieldroute {__version__}",
        "origin": [frame.lon, frame.lat],
        "options": {
            name: each.name if isinstance(each, Path) else each for name, each in vars(plan.job.options).items()
        },
        "machines": [asdict(machine) for machine in plan.job.machines],
        "rate": plan.job.rate,
        "load_factors": [field.load_factor for field in plan.job.fields],
        "stations": [point.coords[0] for point in plan.job.stations],
        "edited_fields": [field.number for field in plan.job.fields if field.is_edited],
        "numbers_taken": plan.job.numbers_taken,
        "elapsed_s": plan.job.elapsed_s,
        "field_columns": dict.fromkeys(account_columns(plan)) | input_columns(plan),
        "totals": plan.totals.known(),
        "warnings": plan.warnings,
        "inputs": ways_to(plan.job.inputs, folder) if folder else [],
    }
    if is_local(plan.job.source_crs):
        about["local_centre"] = centre_of_map(plan.job.source_crs)
    rows = [(key, json.dumps(plain(value))) for key, value in about.items()]
    return Table(ABOUT_TABLE, None, {"key": str, "value": str}, rows)


def plain(value: Any) -> Any:
    """What JSON can hold: no NumPy numbers, and null for an infinity."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _blobs(shapes: Sequence[Geometry], srs_id: int) -> Iterator[bytes]:
    wkbs, boxes = shapely.to_wkb(shapes, flavor="iso", byte_order=1), shapely.bounds(shapes).tolist()
    for wkb, (west, south, east, north) in zip(wkbs, boxes, strict=True):
        yield _BLOB_HEADER.pack(b"GP", 0, _LITTLE_ENDIAN_WITH_BOX, srs_id, west, east, south, north) + wkb


def _add(database: sqlite3.Connection, table: Table, shapes: Sequence[Geometry], srs_id: int) -> None:
    """`shapes` are the table's, in the file's CRS."""
    columns = ['"' + as_text(name).replace('"', '""') + f'" {_SQL_TYPES[kind]}' for name, kind in table.columns.items()]
    rows = [list(cells.values()) for cells in table.records()]
    if table.geometry_type:
        columns.insert(0, f"geom {table.geometry_type}")
        rows = [[blob, *row] for blob, row in zip(_blobs(shapes, srs_id), rows, strict=True)]
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
            (table.name, table.geometry_type, srs_id),
        )
    box = shapely.total_bounds(shapes).tolist() if len(shapes) else [None] * 4
    kind, srs = ("features", srs_id) if table.geometry_type else ("attributes", None)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (table.name, kind, table.name, *box, srs),
    )
    database.execute(
        f'CREATE TABLE "{table.name}" (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {", ".join(columns)})'
    )
    insert = f'INSERT INTO "{table.name}" VALUES (NULL{", ?" * len(columns)})'  # nosec B608  # our own table's name
    database.executemany(insert, rows)

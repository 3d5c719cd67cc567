"""Tells the files that Fieldroute wrote, which it may replace, from all others. QGIS imports this file.

Each is known by its content, so one that is moved or renamed stays ours, and one that another program saves does not.
"""

from __future__ import annotations

import os
import re
import sqlite3
import zipfile
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .long_paths import real, usable, way_from

AGOPENGPS_MARK = "Written by Fieldroute"
"""A last line in Field.txt, which AgOpenGPS does not read."""
PDF_MARK = b"%Written by Fieldroute\nstartxref"
"""A comment before the last keyword, where it moves nothing that the file points to."""
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_GUIDE_COLUMNS = ("name", "order", "field", "field_name", "track", "kind", "tour", "machine", "width_m")
SHAPEFILE_COLUMNS = {
    "boundaries": ("name", "field", "status", "area_ha"),
    "ab_lines": (*_GUIDE_COLUMNS, "heading"),
    "curves": _GUIDE_COLUMNS,
    "headlands": ("name", "field"),
    "tramlines": ("name", "field", "kind", "width_m"),
}

_XML = rb'<\?xml version="1.0" encoding="UTF-8"\?>\n'
_BEGINNINGS = (
    rb'{"type":"FeatureCollection","features":\[\n(\n]}|{"type":"Feature","properties":{"(tour|track|waypoint)":\d+,")',
    _XML + rb'<ISO11783_TaskData [^>]*ManagementSoftwareManufacturer="Fieldroute"[^>]*DataTransferOrigin="1">',
    _XML + rb"<kml [^>]*>\s*<Document>\s*<name>Fieldroute plan</name>\n  <Style ",
    _XML + rb'<gpx [^>]*creator="Fieldroute"',
    rb"(?s)<!DOCTYPE html>.*content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'.*<title>Route plan",
    rb"(?s)\x89PNG.{0,100}tEXtSoftware\0Fieldroute",
    rb"\xef\xbb\xbfjob,input,field,status,reason,",
    rb'\xef\xbb\xbf"field","name","status","area_\w+","planned_\w+","amount","unit","hours","fuel_\w+","cost","finished"\r',
)
_PROBLEM_ARRAYS = {"cost.npy", "length.npy", "capacity.npy", "field.npy", "version.npy"}
_PLAN_TABLES, _PAGES_TABLES = {"fieldroute", "route"}, {"pages", "areas", "lines", "marks", "tags"}
_GEOPACKAGES = (".gpkg", ".gpkx")
_HEAD_BYTES = 1024
_BYTE_ORDER_MARK_BYTES = 3


def why_kept(path: Path) -> str:
    """Why a file must not be written over, as a sentence. Empty if there is none, or it may be."""
    if not path.is_file() or not path.stat().st_size:
        return ""
    if not is_ours(path):
        return f"{path} is another program's or your own work, and is not written over."
    if changed := _changed_tables(path):
        return f"{path} is a plan with work of your own in it ({', '.join(changed)}), and is not written over."
    return ""


def is_ours(path: Path) -> bool:
    try:
        if path.suffix.lower() in _GEOPACKAGES:  # Only through SQLite: closing it otherwise drops QGIS's locks on it.
            names = _tables(path)
            return names >= _PLAN_TABLES or names >= _PAGES_TABLES
        if not zipfile.is_zipfile(path):
            return _is_our_file(path)
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
            return names == _PROBLEM_ARRAYS or all(_is_our_file(zipfile.Path(archive, name)) for name in names)
    except (OSError, ValueError, KeyError, RuntimeError, sqlite3.Error, zipfile.BadZipFile):
        return False


def read_only(path: Path) -> closing[sqlite3.Connection]:
    """Leaves no journal beside the file, but heeds one that is there."""
    mode = "mode=ro" if path.with_name(path.name + "-wal").exists() else "mode=ro&immutable=1"
    # In a usual URI, the server of a network drive would be a host, which SQLite refuses.
    return closing(sqlite3.connect(f"file:{quote(os.fsencode(usable(real(path))))}?{mode}", uri=True))


def ways_to(inputs: Iterable[Path], folder: Path) -> list[str]:
    """How a plan in this folder lists its inputs, so that no export writes over them.

    An input that is itself an export has no other guard, so its full path is there too, in case the plan is moved.
    """
    ways = []
    for path in inputs:
        with suppress(ValueError):  # There is none to another drive.
            ways.append(way_from(folder, path))
        if path.suffix.lower() not in _GEOPACKAGES and is_ours(path):
            ways.append(real(path).as_posix())
    return list(dict.fromkeys(ways))


def _tables(path: Path) -> set[str]:
    with read_only(path) as database:
        return {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}


def _changed_tables(path: Path) -> list[str]:
    """A plan's tables that were edited or added. GDAL stamps each that it saves, and a plan's own table comes last."""
    if path.suffix.lower() not in _GEOPACKAGES or not (names := _tables(path)) >= _PLAN_TABLES:
        return []
    with read_only(path) as database:
        stamps = dict(database.execute("SELECT table_name, last_change FROM gpkg_contents"))
    later = {name for name, stamp in stamps.items() if stamp > stamps.get("fieldroute", "")}
    return sorted(later - {"layer_styles"} | names & {"qgis_projects"})


def _is_our_file(file: Any) -> bool:
    """`file` is a path on disk, or in a zip."""
    stem, suffix = os.path.splitext(file.name)  # noqa: PTH122  A path in a zip has no stem before Python 3.11.
    if suffix.lower() in SHAPEFILE_PARTS:
        kind = next((kind for kind in SHAPEFILE_COLUMNS if stem.endswith(kind)), "")
        # Some of the sets of columns are too plain to tell by, so the boundaries must be ours as well.
        tables = {each: file.parent / f"{stem[: -len(kind)]}{each}.dbf" for each in (kind, "boundaries")}
        return bool(kind) and all(_columns(table) == SHAPEFILE_COLUMNS[each] for each, table in tables.items())
    if suffix.lower() in (".txt", ".rec") and (field := file.parent / "Field.txt").is_file():
        worked = file.parent / "Sections.txt"
        is_worked = worked.is_file() and len(_head(worked)) > _BYTE_ORDER_MARK_BYTES
        return AGOPENGPS_MARK.encode() in field.read_bytes() and not is_worked
    if (head := _head(file)).startswith(b"%PDF"):
        return PDF_MARK in file.read_bytes()[-100:]
    return any(re.match(beginning, head) for beginning in _BEGINNINGS)


def _head(file: Any) -> bytes:
    with file.open("rb") as stream:
        return bytes(stream.read(_HEAD_BYTES))


def _columns(table: Any) -> tuple[str, ...]:
    """The columns of a dBASE file, whose header has 32 bytes for itself and for each of them."""
    head = _head(table)
    starts = range(32, int.from_bytes(head[8:10], "little") - 32, 32)
    return tuple(head[at : at + 11].partition(b"\0")[0].decode("latin-1") for at in starts)

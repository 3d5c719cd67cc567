"""The formats that GDAL reads. A file that needs mending is mended in a scratch copy."""

from __future__ import annotations

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
from shapely.errors import ShapelyError

from ..support.errors import FieldrouteError
from ..support.own_files import read_only
from . import limits
from .engines import Source, engine
from .formats import parts_of
from .layer import Feature, Hints, Layer, in_batches
from .projection import parse_crs
from .safe_xml import well_formed_xml
from .text import UNICODE, decode, encoding_for, encoding_of, given_encoding

_SETTINGS = {
    "OGR_ARC_STEPSIZE": "1",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
}
_MOST_BYTES_IN_VERTEX = 33
_ODD_NAME = re.compile("[!?\ud800-\udfff]")
"""The engines take these for an archive and for a query, as in Windows' long paths, and cannot encode the rest."""
_NAMES = {"ESRI Shapefile": "a shapefile", "GPKG": "a GeoPackage", "OpenFileGDB": "a file geodatabase"}


@contextmanager
def _reading(path: Path, driver: str, file: str, **settings: str) -> Iterator[None]:
    try:
        with engine().session(_SETTINGS | settings):
            yield
    except (ShapelyError, sqlite3.Error, ValueError) as error:
        cause = str(error).replace(str(path), file).partition("\n")[0][:200].rstrip(". ")
        raise FieldrouteError(
            f"{file} cannot be read as {_NAMES.get(driver, driver)}: {cause or 'it is not one'}. "
            "It may be damaged or incomplete: save or download it again."
        ) from None


def gdal_layers(path: Path, driver: str, file: str, scratch: Path, hints: Hints) -> list[Layer]:
    encoding, settings, stem = None, {}, path.stem
    if driver == "ESRI Shapefile":
        path, encoding = _whole_shapefile(path, scratch, file, hints)
        settings = {} if path.with_suffix(".shx").exists() else {"SHAPE_RESTORE_SHX": "YES"}
    elif driver == "GML":
        path = _plain_gml(path, scratch, file, hints)
    elif driver == "OpenFileGDB" and (_ODD_NAME.search(str(path.absolute())) or path.suffix.lower() != ".gdb"):
        path = Path(shutil.copytree(path, scratch / "copy.gdb", copy_function=shutil.copyfile))
    if driver == "GPKG" and (_ODD_NAME.search(str(path.absolute())) or path.suffix.lower() != ".gpkg"):
        for part in parts_of(path):
            shutil.copyfile(part, scratch / f"copy.gpkg{part.name.removeprefix(path.name)}")
        path = scratch / "copy.gpkg"
    path, layers = path.absolute(), []
    with _reading(path, driver, file, **settings):
        if driver == "GPKG":
            _check_sound(path)
        has_layers = driver in ("GPKG", "GML", "OpenFileGDB")
        for name in engine().layer_names(path) if has_layers else [None]:
            source = Source(path, driver, name, encoding)
            if (found := engine().contents(source)).has_shapes:
                limits.check_shape(file, _largest_shape_bytes(path, driver, name) // _MOST_BYTES_IN_VERTEX)
                crs = parse_crs(found.crs) if found.crs else None
                rows = partial(_features, source, file)
                layers.append(Layer(name or stem, file, crs, rows, found.rows, columns=found.columns))
    return layers


def _check_sound(path: Path) -> None:
    """fiona can crash on a damaged GeoPackage. Of a large one, only the list of tables is checked."""
    with suppress(sqlite3.OperationalError), read_only(path) as database:  # such as a lock, or an unknown extension
        database.execute("SELECT count(*) FROM sqlite_master")
        is_small = path.stat().st_size < limits.MOST_TEXT_BYTES
        if is_small and database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise ValueError("its tables do not hold together")


def _largest_shape_bytes(path: Path, driver: str, layer: str | None) -> int:
    """The largest shape's size by the file's index, or 0. fiona would take ten times as much memory to read it."""
    if driver == "ESRI Shapefile":
        return 2 * int(np.fromfile(path.with_suffix(".shx"), ">u4", offset=100)[1::2].max(initial=0))
    if driver == "GPKG":
        with suppress(sqlite3.Error), read_only(path) as database:
            query = "SELECT table_name, column_name FROM gpkg_geometry_columns WHERE table_name = ?"
            for names in database.execute(query, (layer,)).fetchall():
                table, column = (name.replace('"', '""') for name in names)
                query = f'SELECT max(length("{column}")) FROM "{table}"'  # nosec B608  # names cannot be bound; quoted above
                return database.execute(query).fetchone()[0] or 0
    return 0


def _features(source: Source, file: str) -> Iterator[Feature]:
    # GDAL's settings form a stack, so they must not stay in force while the caller has control.
    with closing(engine().features(source)) as rows:
        batches = in_batches(rows)
        while True:
            with _reading(source.path, source.driver, file):
                batch = next(batches, None)
            if batch is None:
                return
            yield from batch


def _whole_shapefile(path: Path, scratch: Path, file: str, hints: Hints) -> tuple[Path, str | None]:
    """A copy with lower-case extensions, beside which GDAL may rebuild a lost index; and its code page."""
    main, *others = parts_of(path)
    limits.check_size(file, sum(part.stat().st_size for part in (main, *others)), limits.MOST_UNPACKED_BYTES)
    copy = Path(shutil.copyfile(main, scratch / "copy.shp"))
    for part in others:
        if part.stat().st_size:
            shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))
    if (prj := copy.with_suffix(".prj")).exists():
        prj.write_text(decode(prj.read_bytes(), file, hints).strip(), encoding="utf-8")
    if not copy.with_suffix(".dbf").exists():
        hints.warn(f"{file} has no .dbf file beside it, so its rows have no names or other columns.")
        return copy, None
    return copy, _table_encoding(copy, file, hints)


def _table_encoding(copy: Path, file: str, hints: Hints) -> str | None:
    """The table's code page. None leaves it to GDAL, which knows those that a .cpg file or the header can name."""
    with copy.with_suffix(".dbf").open("rb") as table:
        header = table.read(32).ljust(32, b"\0")
        columns = table.read(max(int.from_bytes(header[8:10], "little") - 32, 0))
        rows = table.read(max(int.from_bytes(header[10:12], "little"), 1) * 2000)
    text = b" ".join([*(columns[at : at + 11].split(b"\0")[0] for at in range(0, len(columns), 32)), rows])
    # A name cut off at the column's width may end in half a character.
    text = re.sub(rb"(?<=[\x80-\xbf])[\xc2-\xef](?![\x80-\xbf])|\0", b"", text)
    cpg = copy.with_suffix(".cpg")
    stated = cpg.read_bytes().upper() if cpg.exists() else b""
    if stated and (hints.encoding or b"UTF" not in stated):
        return given_encoding(hints)
    is_in_header = header[29] not in (0, 0x57)  # 0x57 is "whatever Windows used on that computer"
    if is_in_header and not (stated or hints.encoding) and encoding_of(text) not in UNICODE:
        return None
    return encoding_for(text, file, hints)


def _plain_gml(path: Path, scratch: Path, file: str, hints: Hints) -> Path:
    """A copy, because GDAL writes a .gfs file beside what it reads; without the schema, which can name other files."""
    copy = scratch / "copy.gml"
    text = well_formed_xml(path, file, hints)
    if re.search(r"<(\w+:)?(OGR\w+DataSource|WFS_Capabilities)", text[:100_000]):
        raise FieldrouteError(f"{file} only points to data elsewhere, which is not followed. Save the data itself.")
    copy.write_text(text, encoding="utf-8")
    return copy

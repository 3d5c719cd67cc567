"""Tells a file's format by its content, and which files on disk make up one input."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.own_files import SHAPEFILE_PARTS
from .layer import Hints
from .shape_table import place_headings
from .sheets import tables_in, tables_in_text, workbook_suffix
from .text import encoding_of
from .wkt import START as WKT_START

SUPPORTED = (
    "a shapefile, GeoPackage, GeoJSON, KML, KMZ, GML, GPX, WKT, file geodatabase, GeoParquet, table of corners, "
    "ISOXML or another farm program's export, or a zip of one"
)
RECORDINGS = ("gpx", "wkt", "table", "osm")
"""Formats that often lie beside the fields, with something else in them."""
_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".gml", ".zip", ".parquet", ".geoparquet", ".gpx", ".wkt")
_ANY_SUFFIXES = ("", ".xml", ".json", ".gjson", ".csv", ".tsv", ".xlsx", ".ods")
_RASTER_PARTS = (".prj", ".hdr", ".wld", ".tfw", ".pgw", ".j2w", ".blw", ".sgrd")
_AGOPENGPS_FILES = ("field.txt", "boundary.txt", "tracklines.txt", "ablines.txt", "curvelines.txt", "flags.txt")
_TRIMBLE_FEATURES = ("areafeature", "linefeature", "pointfeature", "swaths")
_XML_MARKS = {
    "isoxml": r"ISO11783_TaskData",
    "kml": r"<(\w+:)?kml\b|opengis\.net/kml",
    "gpx": r"<(\w+:)?gpx\b",
    "osm": r"<osm\b",
    "greenstar": r"<(\w+:)?SpatialCatalog\b|<(\w+:)?SetupFile\b[^>]*xmlns=.urn:schemas-johndeere-com:RCD",
    "deere": r"<(\w+:)?SetupFile\b",
    "GML": r"opengis\.net/gml",
}
AG_LEADER_ROW = re.compile(
    r"""^[ "]* -?\d{1,3}[.,]\d{4,} [ "]* (?P<separator>[,;\t]) [ "]* -?\d\d?[.,]\d{4,}
    [ "]*(?P=separator)[ "]* -?[\d.]+(,\d+)??
    [ "]*(?P=separator)[ "]* \d{8,10}(\.0+)?
    ([ "]*(?P=separator)[ "]* [\d.]+(,\d+)??){6} [ "]*(?P=separator)""",
    re.MULTILINE | re.VERBOSE,
)
"""Longitude, latitude, flow, the second of the GPS, and six more numbers."""
_MAGIC = (
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"SQLite format 3", "GPKG"),
    (b"\x00\x00\x27\x0a", "ESRI Shapefile"),
    (b"PAR1", "parquet"),
)


def head_of(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(16384)
    return head.decode(encoding_of(head), errors="replace").lstrip("\ufeff \t\r\n")


def format_of(path: Path) -> str | None:
    """A GDAL driver's name, or in lower case one of the formats that are read without GDAL."""
    if path.is_dir():
        return "OpenFileGDB" if any(path.glob("*.gdbtable")) else "agopengps" if _is_agopengps(path) else "folder"
    with path.open("rb") as stream:
        start = stream.read(16)
    for magic, name in _MAGIC:
        if start.startswith(magic):
            return "table" if name == "zip" and workbook_suffix(path) else name
    head = head_of(path)
    if head.startswith(("{", "\x1e{")):
        if re.search(r'"(rootSchemaVersion|fieldBoundaries)"\s*:|^{\s*"catalog"', head):
            return "adapt"
        is_deere = path.suffix.lower() == ".gjson" and '"boundarytype"' in head.lower()
        return "deere boundary" if is_deere else "geojson"
    if head.startswith("<"):
        return next((name for name, mark in _XML_MARKS.items() if re.search(mark, head)), None)
    if WKT_START.match(head):
        return "wkt"
    if path.suffix.lower() != ".wkt" and tables_in_text(head, place_headings):
        return "table"
    if AG_LEADER_ROW.search(head):
        return "ag leader"
    if any(WKT_START.match(line.strip()) for line in head.splitlines()):
        return "wkt"
    return "table" if head and path.suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx", ".ods") else None


def _is_agopengps(folder: Path) -> bool:
    about = beside(folder / "Field.txt", "Field.txt")
    return about is not None and "$fielddir" in head_of(about).lower()


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in whatever letter case."""
    if (exact := path.with_name(name)).is_file():
        return exact
    return next((each for each in path.parent.iterdir() if each.name.lower() == name.lower() and each.is_file()), None)


def main_file(path: Path) -> Path:
    """The input that a path stands for: any part of a shapefile or of an AgOpenGPS field means the whole."""
    if not path.exists():
        raise FieldrouteError(f"{path} does not exist. Check the name and the folder.")
    if not (path.is_file() or path.is_dir()):
        raise FieldrouteError(f"{path} is not a file. Save the data as one, and pass its name.")
    if path.is_file() and path.suffix.lower() in SHAPEFILE_PARTS[1:]:
        return beside(path, path.stem + ".shp") or path
    if path.is_file() and path.name.lower() in (*_AGOPENGPS_FILES, "sections.txt") and _is_agopengps(path.parent):
        return path.absolute().parent
    if path.suffix.lower() == ".fdshape":
        return beside(path, "ImportExport.SpatialCatalog") or path
    return path


def trimble_features(path: Path) -> list[Path]:
    """The shapefiles that go with a Boundary.shp."""
    if path.name.lower() != "boundary.shp":
        return []
    return list(filter(None, (beside(path, f"{stem}.shp") for stem in _TRIMBLE_FEATURES)))


def deere_shape_files(path: Path) -> list[Path]:
    """The files that a MasterData.xml may name. A link that leads elsewhere is not among them."""
    folders = (each for each in path.parent.iterdir() if each.name.lower() == "spatialfiles" and each.is_dir())
    found = (file for folder in folders for file in folder.iterdir() if file.is_file())
    return sorted(file for file in found if real(path).parent in real(file).parents)


def greenstar_catalogs(path: Path) -> list[Path]:
    """The catalogues in and below a folder, or that of one of GreenStar's XML files."""
    folder = path if path.is_dir() else path.parent
    found = (each for each in folder.rglob("*") if each.suffix.lower() == ".spatialcatalog" and each.is_file())
    return sorted(each for each in found if not each.name.startswith(".") and real(folder) in real(each).parents)


def ag_leader_logs(path: Path) -> list[Path]:
    """The file itself, or those in a folder and below it."""
    inside = (each for each in path.rglob("*") if each.suffix.lower() in (".txt", ".csv", ".dat"))
    found = sorted(each for each in inside if each.is_file() and not each.is_symlink()) if path.is_dir() else [path]
    return [each for each in found if format_of(each) == "ag leader"]


def inputs_below(folder: Path, skip: Path | None = None) -> Iterator[Path]:
    """Every input in a folder and its subfolders, without hidden files, the folder `skip`, and parts of others."""
    paths = [usable(path) for path in sorted(folder.iterdir()) if not path.name.startswith((".", "__MACOSX", "~$"))]
    parts = {usable(part) for path in paths for part in trimble_features(path)}
    if any(path.name.lower() == "masterdata.xml" for path in paths):
        parts |= {path for path in paths if path.name.lower() == "spatialfiles"}
    if any(path.name.lower() == "taskdata.xml" for path in paths):
        parts |= {path for path in paths if re.fullmatch(r"GRD\d+", path.stem.upper())}
    marks = (path for path in paths if path.suffix.lower() in (".spatialcatalog", ".fds"))
    if mark := next((path for path in marks if format_of(path) == "greenstar"), None):
        yield mark  # It stands for all of GreenStar's files here and below.
        return
    for path in (path for path in paths if path not in parts):
        suffix = path.suffix.lower()
        if path.is_dir():
            if format_of(path) != "folder" and real(path) != skip:
                yield path
            elif not path.is_symlink() and real(path) != skip:
                yield from inputs_below(path, skip)
        elif suffix in _SUFFIXES or (suffix in _ANY_SUFFIXES and path.is_file() and _holds_shapes(path)):
            yield path


def inputs_within(folder: Path) -> list[Path]:
    """The inputs of a folder that is read as one. Recordings count only where there is nothing else."""
    found = list(inputs_below(folder))
    return [path for path in found if format_of(path) not in RECORDINGS] or found


def _holds_shapes(path: Path) -> bool:
    """Whether a file has shapes, when by its name it could as well be a description or a table of machines."""
    try:
        found = format_of(path)
        if found == "table":
            return bool(tables_in(path, path.name, Hints(lambda _: None), place_headings))
        marker = {"geojson": r'"(features|coordinates)"', "GML": r"FeatureCollection|[mM]ember"}.get(found or "")
        return found not in (None, "ag leader") and (marker is None or bool(re.search(marker, head_of(path))))
    except (OSError, FieldrouteError):
        return False


def log_files(path: Path) -> list[Path]:
    """All the files that reading this record of work may open."""
    main = main_file(path)
    folder = main if main.is_dir() else main.parent
    is_task = format_of(main) in ("isoxml", "folder") or main.name.upper().startswith("TLG")
    others = folder.rglob("*") if main.is_dir() else folder.iterdir() if is_task else ()
    own = (
        each
        for each in others
        if re.fullmatch(r"TLG\w*\.(BIN|XML)|(TASKDATA|DVC\w*|TSK\w*)\.XML|SECTIONS\.TXT", each.name.upper())
    )
    return list(dict.fromkeys([*files_of(path), *sorted(own), *ag_leader_logs(main)]))


def raster_files(path: Path) -> list[Path]:
    """A raster, and the files of its name that may give its place or its header."""
    if path.is_dir():
        return sorted(each for each in path.iterdir() if each.is_file())
    names = [path.stem + suffix for suffix in _RASTER_PARTS] + [path.name + ".aux.xml", path.name + "w"]
    return [path, *(each for name in names if (each := beside(path, name)) and each != path)]


def parts_of(path: Path) -> list[Path]:
    """A shapefile or a GeoPackage, and the files of its name that go with it."""
    suffixes = {"ESRI Shapefile": SHAPEFILE_PARTS[1:], "GPKG": (path.suffix + "-wal",)}.get(format_of(path) or "", ())
    return [path, *filter(None, (beside(path, path.stem + suffix) for suffix in suffixes))]


def files_of(path: Path) -> list[Path]:
    """All the files that reading this input may open."""
    path = main_file(path)
    found = format_of(path)
    if found == "folder":
        return [file for each in inputs_within(path) for file in files_of(each)]
    if found == "greenstar":
        folders = dict.fromkeys(each.parent for each in greenstar_catalogs(path))
        inside = sorted(each for folder in folders for each in folder.iterdir())
        return [each for each in inside if each.suffix.lower() in (".spatialcatalog", ".fdshape") or each == path]
    if path.is_dir():
        inside = sorted(each for each in path.iterdir() if each.is_file())
        return [each for each in inside if found == "OpenFileGDB" or each.name.lower() in _AGOPENGPS_FILES]
    if found == "isoxml":
        others = (
            each
            for each in path.parent.iterdir()
            if re.fullmatch(r"(PFD|CTR|FRM).*\.XML|PNT.*\.BIN", each.name.upper())
        )
        return [path, *sorted(each for each in others if real(each).parent == real(path).parent)]
    if found == "deere":
        return [path, *deere_shape_files(path)]
    return [part for each in (path, *trimble_features(path)) for part in parts_of(each)]

"""Tells a file's format by its content, and which files on disk make up one input."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import FieldrouteError
from .text import marked_encoding

SUPPORTED = "a shapefile, GeoPackage, GeoJSON, KML, KMZ, GML, file geodatabase, GeoParquet or ISOXML, or a zip of one"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".gml", ".zip", ".parquet", ".geoparquet")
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
    return head.decode(marked_encoding(head) or "latin-1", errors="replace").lstrip("\ufeff \t\r\n")


def format_of(path: Path) -> str | None:
    """A GDAL driver's name, or in lower case one of the formats that are read without GDAL."""
    if path.is_dir():
        return "OpenFileGDB" if any(path.glob("*.gdbtable")) else "folder"
    with path.open("rb") as stream:
        start = stream.read(16)
    for magic, name in _MAGIC:
        if start.startswith(magic):
            return name
    head = head_of(path)
    if head.startswith(("{", "\x1e{")):
        return "geojson"
    if head.startswith("<"):
        if "ISO11783_TaskData" in head:
            return "isoxml"
        if re.search(r"<(\w+:)?kml\b|opengis\.net/kml", head):
            return "kml"
        if "opengis.net/gml" in head:
            return "GML"
    return None


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in whatever letter case."""
    if (exact := path.with_name(name)).is_file():
        return exact
    return next((each for each in path.parent.iterdir() if each.name.lower() == name.lower() and each.is_file()), None)


def main_file(path: Path) -> Path:
    """The input that a path stands for: any part of a shapefile means the whole."""
    if not path.exists():
        raise FieldrouteError(f"{path} does not exist. Check the name and the folder.")
    if not (path.is_file() or path.is_dir()):
        raise FieldrouteError(f"{path} is not a file. Save the data as one, and pass its name.")
    if path.is_file() and path.suffix.lower() in SHAPEFILE_PARTS[1:]:
        return beside(path, path.stem + ".shp") or path
    return path


def inputs_below(folder: Path, skip: Path | None = None) -> Iterator[Path]:
    """Every input in a folder and its subfolders, without hidden files and the folder `skip`."""
    for path in sorted(folder.iterdir()):
        suffix = path.suffix.lower()
        if path.name.startswith((".", "__MACOSX")):
            continue
        if path.is_dir():
            if format_of(path) == "OpenFileGDB":
                yield path
            elif not path.is_symlink() and path.resolve() != skip:
                yield from inputs_below(path, skip)
        elif suffix in _SUFFIXES or (suffix in ("", ".xml", ".json") and path.is_file() and _holds_shapes(path)):
            yield path


def _holds_shapes(path: Path) -> bool:
    """For a name that could be anything, such as a data set's description."""
    try:
        found = format_of(path)
        marker = {"geojson": r'"(features|coordinates)"', "GML": r"FeatureCollection|[mM]ember"}.get(found or "")
        return found is not None and (marker is None or bool(re.search(marker, head_of(path))))
    except OSError:
        return False


def files_of(path: Path) -> list[Path]:
    """All the files that reading this input may open."""
    path = main_file(path)
    found = format_of(path)
    if found == "folder":
        return [file for each in inputs_below(path) for file in files_of(each)]
    if found == "OpenFileGDB":
        return sorted(each for each in path.iterdir() if each.is_file())
    if found == "isoxml":
        others = (
            each for each in path.parent.iterdir() if re.fullmatch(r"PFD\d{5}\.XML|PNT\d{5}\.BIN", each.name.upper())
        )
        return [path, *sorted(each for each in others if each.resolve().parent == path.resolve().parent)]
    suffixes = {"ESRI Shapefile": SHAPEFILE_PARTS[1:], "GPKG": (path.suffix + "-wal",)}
    return [path, *filter(None, (beside(path, path.stem + suffix) for suffix in suffixes.get(found or "", ())))]

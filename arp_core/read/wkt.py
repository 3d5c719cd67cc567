"""Well-known text: one shape or several, as databases and robots' maps give it."""

from __future__ import annotations

import re
from pathlib import Path

import shapely
from pyproj import CRS
from shapely import Geometry
from shapely.errors import ShapelyError

from ..support.errors import FieldrouteError
from . import limits
from .layer import Feature, Hints, Layer
from .projection import parse_crs
from .text import text_of

START = re.compile(
    r"""["']?(?:SRID=(\d+)\s*;\s*)?((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)(?=[\sZM]*(\(|EMPTY))""",
    re.IGNORECASE,
)
_DEEPEST = 20


def wkt_layer(path: Path, file: str, hints: Hints) -> Layer:
    """A shape may run over several lines, so it ends where its brackets do."""
    text, at = text_of(path, file, hints), 0
    texts: list[str] = []
    while found := START.search(text, at):
        if re.search(r"\d\s+[-+]?\d", text[at : found.start()]):
            raise _malformed(file, f"it has numbers outside any shape, before shape {len(texts) + 1}")
        at = _end(text, found, file)
        texts.append(text[found.start() : at])
    if re.search(r"[()]|\d\s+[-+]?\d", text[at:]):
        raise _malformed(file, f"what follows shape {len(texts)} is no shape")
    rows = [Feature(shape_in(each, f"{file}, shape {number}"), {}) for number, each in enumerate(texts, 1)]
    return Layer.of(path.stem, file, stated_crs(texts, file), rows)


def _end(text: str, start: re.Match[str], file: str) -> int:
    if start[3] != "(":
        return start.end(3)
    depth = 0
    for bracket in re.compile(r"[()]").finditer(text, start.end()):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            return bracket.end()
    raise _malformed(file, "a bracket is never closed")


def shape_in(text: str, where: str) -> Geometry:
    found = START.match(text.strip())
    if not found or text.upper().count("GEOMETRYCOLLECTION") > _DEEPEST:
        raise _malformed(where, "it does not start with POLYGON, LINESTRING or POINT")
    limits.check_shape(where, text.count(","))
    plain = text.strip()[found.start(2) :].rstrip("\"'")
    try:
        return shapely.force_2d(shapely.from_wkt(plain, on_invalid="fix") or shapely.from_wkt(plain))
    except ShapelyError as error:
        raise _malformed(where, str(error).rpartition("Exception: ")[2].strip()[:100]) from None


def stated_crs(texts: list[str], file: str) -> CRS | None:
    """Extended WKT names it before each shape."""
    codes = {found[1] for text in texts if (found := START.match(text.strip())) and found[1]}
    if len(codes) > 1:
        raise FieldrouteError(f"{file} has shapes in several coordinate systems. Save them all in one.")
    return parse_crs(f"EPSG:{codes.pop()}") if codes else None


def _malformed(where: str, cause: str) -> FieldrouteError:
    return FieldrouteError(
        f"{where} cannot be read as WKT: {cause}. It should be like POLYGON ((0 0, 40.5 0, 40.5 30, 0 0))."
    )

"""A table of places: a point in each row, or a shape as WKT."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from shapely import Point

from ..support.errors import FieldrouteError
from . import limits
from .coordinates import degrees_in, grouping_in, metres_in
from .corners import BLOCK, outlines_of
from .layer import Feature, Hints, Layer
from .projection import WGS84
from .sheets import Row, Table, tables_in, word_of
from .wkt import shape_in, stated_crs

_HEADINGS = {
    "lat": r"(gps|geo)?(lat|latitude|latitud|latitudine|breite|breitengrad|breedtegraad|breddegrad)(in)?"
    r"(n|north)?(deg|degrees|dd|decimal|decimaldegrees|dms|grad)?(n|north)?(wgs84)?",
    "lon": r"(gps|geo)?(lon|lng|long|longitude|longitud|longitudine|lange|laenge|langengrad|laengengrad|lengtegraad"
    r"|længdegrad)(in)?(e|east)?(deg|degrees|dd|decimal|decimaldegrees|dms|grad)?(e|east)?(wgs84)?",
    "x": r"(utm|point|coord)?(x|e|east|easting|ost|ostwert|rechtswert)(coord|coordinate)?(in)?(m|metres|meters)?",
    "y": r"(utm|point|coord)?(y|n|north|northing|nord|nordwert|hochwert)(coord|coordinate)?(in)?(m|metres|meters)?",
    "wkt": r"wkt|(wkt|the|intrinsic)?geom(etry)?(wkt)?|shape|boundary|polygon",
}
_PLACE = re.compile(r"[^A-Za-z]*\d[^A-Za-z]*|[\dNSEW+-].*\d.*|.*\(.*\d.*")
_MOST_NOTES_NAMED = 5
NEEDS = "a header that names the columns lat and lon, x and y, or wkt"


def place_headings(cells: list[str]) -> dict[str, int]:
    """A title of one word is no header, so a column of WKT counts for less than a pair of coordinates."""
    found: dict[str, int] = {}
    for at, word in enumerate(map(word_of, cells[: limits.MOST_COLUMNS])):
        for name, pattern in _HEADINGS.items():
            if len(word) < 40 and re.fullmatch(pattern, word):
                found.setdefault(name, at)
    for names in (("lon", "lat"), ("x", "y"), ("wkt",)):
        if found.keys() >= set(names):
            return {name: found[name] for name in (*names, "wkt") if name in found}
    return {}


def table_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    tables = tables_in(path, file, hints, place_headings)
    if not tables:
        raise FieldrouteError(
            f"{file} does not say which columns hold its places. It needs {NEEDS}: "
            "bare numbers could be either way round."
        )
    return [_layer(table, table.sheet or path.stem, file, hints) for table in tables]


def _layer(table: Table, name: str, file: str, hints: Hints) -> Layer:
    limits.check_rows(file, len(table.rows))
    if any("(" in row.cell(table.columns.get("wkt")) for row in table.rows) or len(table.columns) == 1:
        at = table.columns["wkt"]
        rows = list(_with_places(table, [at], file, hints))
        shapes = [Feature(shape_in(row.cell(at), table.where(file, row)), _others(table, row, [at])) for row in rows]
        return Layer.of(name, file, stated_crs([row.cell(at) for row in rows], file), shapes)
    points = Layer.of(name, file, WGS84 if "lat" in table.columns else None, list(_points(table, file, hints)))
    return replace(points, outlines=partial(outlines_of, points, hints))


def _with_places(table: Table, columns: list[int], file: str, hints: Hints) -> Iterator[Row]:
    """A row that is only words is a note. One with half a place is a fault, since a corner may be missing."""
    is_numbered = all(row.is_comment for row in table.rows)  # as #1, #2 and so on
    notes = []
    for row in table.rows:
        cells = [row.cell(at) for at in columns]
        has_place = row.has_error or any(_PLACE.fullmatch(cell) for cell in cells)
        if not has_place or (row.is_comment and not is_numbered):
            notes.append(table.where(file, row))
        else:
            table.check_width(file, row)
            yield row
    if len(notes) > _MOST_NOTES_NAMED:  # A log has such a row for each fix that was lost.
        hints.warn(f"{notes[0]} and {len(notes) - 1:,} more have no place, and were left out.")
    else:
        for note in notes:
            hints.warn(f"{note} has no place, and was taken for a note.")


def _points(table: Table, file: str, hints: Hints) -> Iterator[Feature]:
    in_degrees = "lat" in table.columns
    east, north = columns = [table.columns[name] for name in (("lon", "lat") if in_degrees else ("x", "y"))]
    rows = list(_with_places(table, columns, file, hints))
    _check_no_hemispheres_apart(table, rows, file)
    grouping = grouping_in([row.cell(at) for row in rows for at in columns])
    block = last_line = 0
    for row in rows:
        if in_degrees:
            x, y = degrees_in(row.cell(east), "EW"), degrees_in(row.cell(north), "NS")
        else:
            x, y = metres_in(row.cell(east), grouping), metres_in(row.cell(north), grouping)
        for value, at, most in ((x, east, 360), (y, north, 90)):
            if value is None or (in_degrees and abs(value) > most):
                what = f"degrees up to {most}, such as 52.0021" if in_degrees else "a number"
                raise FieldrouteError(
                    f"{table.where(file, row)}: {table.header[at]} must be {what}, not {row.cell(at)!r}. "
                    "Correct it, or remove the row."
                )
        block, last_line = block + (row.line > last_line + 1), row.line
        yield Feature(Point(x, y), {**_others(table, row, columns), BLOCK: block})


def _check_no_hemispheres_apart(table: Table, rows: list[Row], file: str) -> None:
    for at in range(len(table.header)):
        if {row.cell(at).upper() for row in rows} in ({"S"}, {"W"}):
            raise FieldrouteError(
                f"{file} gives a hemisphere in a column of its own. Put a minus sign before south and west instead."
            )


def _others(table: Table, row: Row, taken: list[int]) -> dict[str, object]:
    return {heading: row.cell(at) or None for at, heading in enumerate(table.header) if heading and at not in taken}

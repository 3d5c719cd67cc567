"""Layers of any format in which a column says what each row is, so that not every polygon is a field."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePosixPath

import shapely
from shapely import LineString

from ...geometry.shapes import polygons_of
from ...support.amounts import number
from ...support.errors import FieldrouteError
from ...support.wording import first_few
from ..columns import text_under
from ..layer import Feature, Hints, Layer
from ..shapes import lines_in, repaired
from ..sheets import word_of
from .records import Records, is_set

_VALONIA_ROLES = ("metadata", "outer-boundary", "inner-boundary", "headland", "track")
_WORKED_LAND = ("field", "paddock", "bed")


def by_roles(layer: Layer, hints: Hints) -> Layer:
    """The fields, with what belongs to them. A layer without such a column stays as it is."""
    may_say = layer.columns is None or any(word_of(column) in ("role", "landtype") for column in layer.columns)
    first = next(layer.features(), None) if may_say and not layer.role else None
    if first and _word(first, "role") in _VALONIA_ROLES:
        return _of_valonia(layer, hints)
    if first and any(column.casefold().replace(" ", "_") == "land_type" for column in first.attributes):
        return _of_farmos(layer, hints)
    return layer


def _word(row: Feature, column: str) -> str:
    return text_under(row.attributes, [column]).casefold()


def _of_valonia(layer: Layer, hints: Hints) -> Layer:
    """AgValoniaGPS's field.geojson. Unlike AgOpenGPS, it steers along a line itself, moved right by its nudge."""
    rows: dict[str, list[Feature]] = {}
    for row in layer.features():
        rows.setdefault(_word(row, "role"), []).append(row)
    if "outer-boundary" not in rows:
        return layer
    names = (text_under(row.attributes, ["name"]) for row in rows.get("metadata", ()))
    records, path = Records(layer.file, hints, layer.crs), PurePosixPath(layer.file)
    name = next(filter(None, names), path.parent.name or path.stem)
    records.field(shapely.GeometryCollection([row.shape for row in rows["outer-boundary"] if row.shape]), name=name)
    for row in rows.get("inner-boundary", ()):
        records.obstacle(row.shape, passable=is_set(_word(row, "isdrivethrough")))
    for row in rows.get("track", ()):
        title, nudge = text_under(row.attributes, ["name"]), _word(row, "nudgedistance") or 0
        try:
            about = {"nudge_m": number(nudge, decimal_marks=".,"), "hidden": _word(row, "isvisible") in ("false", "0")}
        except ValueError:
            raise FieldrouteError(f"{layer.file}: the nudge of {title} is no number. Save the field again.") from None
        for line in lines_in(row.shape) if row.shape else ():
            is_open_ring = is_set(_word(row, "isclosed")) and not line.is_closed
            records.line(LineString([*line.coords, *line.coords[: int(is_open_ring)]]), title, **about)
    return records.layers(layer.name)[0]


def _is_archived(row: Feature) -> bool:
    return _word(row, "status") == "archived" or is_set(_word(row, "archived"))


def _of_farmos(layer: Layer, hints: Hints) -> Layer:
    """farmOS's land assets. A property holds fields, a field may hold others or beds, and a landmark is no crop."""
    rows = list(layer.features())
    current = (row for row in rows if not _is_archived(row))
    worked = [row for row in current if _word(row, "landtype") in _WORKED_LAND and polygons_of(row.shape)]
    if not worked:
        return layer
    parents = {_word(row, "parent") for row in worked if _word(row, "landtype") != "bed"} - {""}
    land = shapely.STRtree([repaired(row.shape) for row in worked if _word(row, "landtype") != "bed"])
    fields, landmarks, left_out = [], [], []
    for row in rows:
        kind = _word(row, "landtype")
        is_in_a_field = kind == "bed" and row.shape and len(land.query(row.shape.representative_point(), "within"))
        if _is_archived(row) or kind == "property" or _word(row, "name") in parents or is_in_a_field:
            left_out.append(text_under(row.attributes, ["name"]) or kind)
        elif kind == "landmark":
            landmarks += [Feature(row.shape, {})] * bool(polygons_of(row.shape))
        else:
            fields.append(row)
    if left_out:
        hints.warn(f"Left out what is archived, holds fields, or is a bed in one: {first_few(left_out)}.")
    obstacles = [Layer.of("obstacles", layer.file, layer.crs, landmarks, role="obstacles")] * bool(landmarks)
    return replace(Layer.of(layer.name, layer.file, layer.crs, fields), companions=tuple(obstacles))

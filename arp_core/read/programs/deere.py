"""John Deere's Gen 4 set-up data: a MasterData.xml, and a GeoJSON file in SpatialFiles for each shape."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from shapely import Geometry, GeometryCollection, LineString

from ...support.errors import FieldrouteError
from ..formats import deere_shape_files
from ..geojson import geojson_layer
from ..layer import Feature, Hints, Layer
from ..safe_xml import Element, parse_xml
from ..shapes import lines_in
from .records import Records, damaged, is_set, line_on_heading

_PROGRAM = "John Deere set-up data"


def deere_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    root, records = parse_xml(path, file, hints), Records(file, hints)
    files = {each.name.casefold(): each for each in deere_shape_files(path)}

    def features(element: Element) -> list[Feature]:
        name = element.findtext("Geometry/FilenameWithExtension", "").strip()
        if name and name.casefold() not in files:
            raise FieldrouteError(f"{file} needs SpatialFiles/{name}, which is missing. Copy the whole folder.")
        return list(geojson_layer(files[name.casefold()], name, hints).features()) if name else []

    owned: dict[str | None, list[Element]] = {}
    for element in (*root.iter("OperationalBoundary"), *root.iterfind(".//Tracks/*")):
        if not is_set(element.get("Archived")):
            owned.setdefault(element.get("TaggedEntity"), []).append(element)
    for field in root.iterfind(".//Field[@StringGuid]"):
        name, own = field.get("Name", ""), owned.get(field.get("StringGuid"), [])
        boundary = _boundary_in_use(name, [each for each in own if each.tag == "OperationalBoundary"], hints)
        _add_field(records, name, [] if boundary is None else features(boundary))
        for track in (each for each in own if each.tag != "OperationalBoundary"):
            try:
                for line in _lines(track, features(track)):
                    records.line(line, track.get("Name", ""))
            except (KeyError, ValueError):
                raise damaged(file, _PROGRAM, f"a line of {name} has a point without a proper position") from None
    return records.layers()


def deere_boundary_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    """The field in one of SpatialFiles' GeoJSON files, given alone."""
    records = Records(file, hints)
    _add_field(records, path.stem, list(geojson_layer(path, file, hints).features()))
    return records.layers(path.stem)


def _boundary_in_use(name: str, boundaries: list[Element], hints: Hints) -> Element | None:
    active = [each for each in boundaries if is_set(each.get("IsActive") or each.findtext("IsActive"))] or boundaries
    if len(active) > 1:
        hints.warn(f"{name} has {len(active)} boundaries. The last, {active[-1].get('Name')}, is used.")
    return active[-1] if active else None


def _add_field(records: Records, name: str, features: list[Feature]) -> None:
    rings: dict[str, list[Feature]] = {}
    for shape, attributes in features:
        about = {key.casefold(): value for key, value in attributes.items()}
        rings.setdefault(str(about.get("boundarytype") or "exterior").casefold(), []).append(Feature(shape, about))
    records.field(GeometryCollection([shape for shape, _ in rings.pop("exterior", []) if shape]), name=name)
    for shape, about in rings.pop("interior", []):
        records.obstacle(shape, passable=is_set(about.get("ispassable")))
    if rings:
        records.hints.warn(f"{name}: left out its boundaries of the type {', '.join(rings)}.")


def _lines(track: Element, features: list[Feature]) -> Iterator[Geometry]:
    points = [point for tag in ("APoint", "BPoint") if (point := track.find(tag)) is not None]
    places = [(float(point.attrib["Longitude"]), float(point.attrib["Latitude"])) for point in points]
    if features:
        yield from (line for shape, _ in features if shape for line in lines_in(shape))
    elif len(places) == 2:
        yield LineString(places)
    elif places and (heading := track.findtext("Heading")):
        yield line_on_heading(*places[0], float(heading))

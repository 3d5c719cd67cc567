"""KML, as Google Earth and farm software save it. The GDAL in fiona's wheels would drop its columns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry

from ..support.errors import FieldrouteError
from . import limits
from .layer import Feature, Hints, Layer
from .programs.kml_dialects import by_dialect
from .projection import WGS84
from .safe_xml import Element, parse_xml


def kml_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    """A layer for each folder. Network links are not followed."""
    folders: dict[str, list[Element]] = {}
    root = parse_xml(path, file, hints)
    for parent in root.iter():
        if placemarks := parent.findall("Placemark"):
            folders.setdefault((parent.findtext("name") or "").strip() or path.stem, []).extend(placemarks)
    layers = [
        Layer(name, file, WGS84, partial(_features, placemarks, file), len(placemarks), is_folder=True)
        for name, placemarks in folders.items()
    ]
    return by_dialect(layers, root.find(".//Data[@name='MapType']") is not None, file, hints)


def _features(placemarks: list[Element], file: str) -> Iterator[Feature]:
    for placemark in placemarks:
        attributes: dict[str, Any] = {tag: text for tag in ("name", "description") if (text := placemark.findtext(tag))}
        for data in (*placemark.iter("SimpleData"), *placemark.iter("Data")):
            attributes.setdefault(data.get("name", "data"), data.findtext("value", data.text))
        try:
            shapes = list(_shapes(placemark, file))
        except ValueError:
            name = attributes.get("name", "a placemark")
            raise FieldrouteError(
                f"{file}: the coordinates of {name} are not LON,LAT pairs with decimal points. Correct them."
            ) from None
        yield Feature(shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes), attributes)


def _shapes(parent: Element, file: str) -> Iterator[Geometry]:
    for element in parent:
        if element.tag == "MultiGeometry":
            yield from _shapes(element, file)
        elif element.tag == "Polygon":
            outer = _points(element.find("outerBoundaryIs/LinearRing"), file)
            holes = [_points(ring, file) for ring in element.findall("innerBoundaryIs/LinearRing")]
            if len(outer) > 2:
                yield shapely.Polygon(outer, [hole for hole in holes if len(hole) > 2])
        elif element.tag in ("Point", "LineString", "LinearRing") and (points := _points(element, file)):
            yield shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])


def _points(element: Element | None, file: str) -> list[tuple[float, float]]:
    text = "" if element is None else element.findtext("coordinates", "")
    limits.check_shape(file, text.count(",") // 2)
    points = []
    for position in re.sub(r" ?, ?", ",", " ".join(text.split())).split():
        lon, lat, *height = position.strip(",").split(",")
        if len(height) > 1:
            raise ValueError(position)
        points.append((float(lon), float(lat)))
    return points

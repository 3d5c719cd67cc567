"""ISOXML (ISO 11783-10) task data, versions 3 and 4: boundaries, obstacles, AB lines and entrances."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from ...geometry.shapes import polygons_of
from ...support.errors import FieldrouteError
from ...support.long_paths import real
from .. import limits
from ..formats import beside
from ..layer import Hints, Layer
from ..projection import EARTH, unwrapped
from ..safe_xml import Element, parse_xml
from ..shapes import repaired
from .records import Records, line_on_heading

_BOUNDARY, _MAIN_FIELD = "1", "9"
_BLOCKING_POLYGONS = ("3", "4", "6", "12")  # water, building, obstacle, windbreak
_PASSABLE_POLYGONS = ("5", "11")  # road, buffer zone
_INTERIOR_RING, _GUIDANCE_LINE, _OBSTACLE_LINE = "2", "5", "9"
_ENTRANCE_POINT, _OBSTACLE_POINT, _CENTRE_POINT = "3", "5", "8"
_A_PLUS, _PIVOT = "2", "4"
# An attribute that is left empty in a point's template is a column of its binary file.
_BINARY_COLUMNS = {"A": "u1", "C": "<i8", "D": "<i8", "E": "<i4", "F": "u1", "H": "<u2", "I": "<u2"}
_BINARY_DEGREE = 1e-16
_OWNERS = {"customer": "E", "farm": "F"}


def isoxml_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    data, records = TaskData(path, file, hints), Records(file, hints)
    owners = {each.get("A"): each.get("B") for tag in ("CTR", "FRM") for each in data.elements(tag, is_needed=False)}
    for partfield in data.elements("PFD"):
        name = partfield.get("C") or partfield.get("A", "")
        try:
            about = {"name": name, "id": partfield.get("A"), "code": partfield.get("B")}
            about |= {column: owners[key] for column, link in _OWNERS.items() if (key := partfield.get(link)) in owners}
            records.field(data.boundary(partfield), **about)
            data.add_extras(partfield, records)
        except (KeyError, ValueError):
            raise FieldrouteError(f"{file}: {name} has a point without a proper position. Export it again.") from None
    return records.layers()


class TaskData:
    def __init__(self, path: Path, file: str, hints: Hints) -> None:
        self.path, self.file, self.hints = path, file, hints
        self.vertices = 0
        self.root = parse_xml(path, file, hints)
        by_agopengps = "agopengps" in self.root.get("ManagementSoftwareManufacturer", "").casefold()
        self.about_lines = {"edge_nudge_m": 0.0} if by_agopengps else {}
        """AgOpenGPS writes its lines as it holds them, which is not where it steers."""

    def elements(self, tag: str, is_needed: bool = True) -> Iterator[Element]:
        """The elements with a tag, at the top level and in external files. A file that is not needed may be missing."""
        seen = set()
        for element in self.root:
            if element.tag == tag:
                yield element
            elif element.tag == "XFR" and (name := self._plain(element.get("A", ""))) not in seen:
                seen.add(name)
                if name.startswith(tag) and (is_needed or beside(self.path, f"{name}.XML")):
                    external = self._beside(name, ".XML")
                    yield from parse_xml(external, external.name, self.hints).iter(tag)

    def _plain(self, name: str) -> str:
        """The standard asks for three letters and five digits, but terminals do not all keep to it."""
        if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
            raise FieldrouteError(
                f"{self.file} refers to {name!r}, which is not followed. "
                "An external file must lie in the same folder, with a name such as PFD00001."
            )
        return name.upper()

    def _beside(self, name: str, suffix: str) -> Path:
        found = beside(self.path, self._plain(name) + suffix)
        if found is None:
            raise FieldrouteError(
                f"{self.file} needs {name}{suffix}, which is missing. Copy the whole TASKDATA folder."
            )
        if real(found).parent not in (real(self.path.parent), real(self.path).parent):
            raise FieldrouteError(f"{found.name} is a link that leads outside its folder. Put the file itself there.")
        return found

    def boundary(self, partfield: Element) -> Geometry | None:
        """Holes may stand in a polygon of their own, apart from the ring around them.

        The main field is what the headland leaves, so it counts only where there is no boundary.
        """
        return self._area(
            partfield.findall(f"PLN[@A='{_BOUNDARY}']/LSG") or partfield.findall(f"PLN[@A='{_MAIN_FIELD}']/LSG")
        )

    def _area(self, rings: list[Element]) -> Geometry | None:
        outers: list[Geometry] = []
        holes: list[Geometry] = []
        near_lon = None
        for ring in rings:
            if len(points := self._points(ring)) > 2:
                near_lon = points[0, 0] if near_lon is None else near_lon
                polygon = shapely.Polygon(unwrapped(points, near_lon))
                (holes if ring.get("A") == _INTERIOR_RING else outers).append(polygon)
        if not (outers and holes):
            return shapely.MultiPolygon(outers or holes)
        pieces = []
        for outer in map(repaired, outers):  # An island in a pond is an outer ring too, and that pond is not its hole.
            pieces += polygons_of(outer - shapely.union_all([h for h in map(repaired, holes) if not h.covers(outer)]))
        return shapely.MultiPolygon(pieces)

    def add_extras(self, partfield: Element, records: Records) -> None:
        for element in partfield:
            kind = element.tag, element.get("A")
            if element.tag == "PLN" and kind[1] in _BLOCKING_POLYGONS + _PASSABLE_POLYGONS:
                records.obstacle(self._area(element.findall("LSG")), passable=kind[1] in _PASSABLE_POLYGONS)
            elif kind == ("LSG", _OBSTACLE_LINE):
                records.obstacle(_line(self._points(element)))
            elif kind == ("PNT", _OBSTACLE_POINT):
                records.obstacle(shapely.MultiPoint(self._places(element)))
            elif kind == ("PNT", _ENTRANCE_POINT):
                records.entrance(shapely.MultiPoint(self._places(element)))
            elif kind == ("LSG", _GUIDANCE_LINE):
                records.line(_line(self._points(element)), element.get("B", ""), **self.about_lines)
        for group in partfield.findall("GGP"):
            for pattern in group.findall("GPN"):
                self._add_pattern(pattern, pattern.get("B") or group.get("B", ""), records)

    def _add_pattern(self, pattern: Element, name: str, records: Records) -> None:
        points = self._points(pattern.find("LSG"))
        if pattern.get("C") == _A_PLUS and len(points) == 1 and pattern.get("G"):
            line = line_on_heading(points[0, 0], points[0, 1], float(pattern.attrib["G"]))
            records.line(line, name, **self.about_lines)
        elif pattern.get("C") == _PIVOT and len(points):
            kinds = [point.get("A") for point in pattern.findall("LSG/PNT")]
            lon, lat = points[centre := kinds.index(_CENTRE_POINT) if _CENTRE_POINT in kinds else 0]
            on_circle = np.delete(points, centre, axis=0)
            radius_m = EARTH.inv(lon, lat, *on_circle[0])[2] if len(on_circle) else 0.0
            records.pivot(lon, lat, float(pattern.get("H") or 0) / 1000 or radius_m, name)
        else:
            records.line(_line(points), name, **self.about_lines)

    def _points(self, line: Element | None) -> np.ndarray:
        found = [place for point in (() if line is None else line.findall("PNT")) for place in self._places(point)]
        return np.array(found).reshape(-1, 2)

    def _places(self, point: Element) -> list[tuple[float, float]]:
        places = self._binary(point) if point.get("J") else [(float(point.attrib["D"]), float(point.attrib["C"]))]
        self.vertices += len(places)
        limits.check_vertices(self.file, self.vertices)
        if not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in places):
            raise ValueError(point.attrib)
        return places

    def _binary(self, template: Element) -> list[tuple[float, float]]:
        record = np.dtype([(name, kind) for name, kind in _BINARY_COLUMNS.items() if template.get(name) == ""])
        path = self._beside(template.attrib["J"], ".BIN")
        limits.check_shape(path.name, path.stat().st_size // max(record.itemsize, 1))
        table = np.frombuffer(path.read_bytes(), record)
        return list(zip(table["D"] * _BINARY_DEGREE, table["C"] * _BINARY_DEGREE, strict=True))


def _line(points: np.ndarray) -> Geometry | None:
    return shapely.LineString(points) if len(points) > 1 else None

"""John Deere's GreenStar 3 set-up data: XML catalogues, and a binary .fdShape file for each boundary.

There is no public specification. The layout is that of John Deere's sample files.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString

from ...support.errors import FieldrouteError
from .. import limits
from ..closed import refuse_if_closed
from ..formats import beside, greenstar_catalogs
from ..inner import WHOLLY
from ..layer import Hints, Layer
from ..safe_xml import Element, parse_xml
from ..shapes import repaired
from .records import Records, damaged, is_set

_PROGRAM = "GreenStar 3 data"
_HEADER_BYTES = 48
_RING = struct.Struct("<8xq")
_POINT = np.dtype([("place", "<f8", 2), ("", "V4")])
_OWNERS = {"name": "Field", "farm": "Farm", "customer": "Client"}


def greenstar_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    """Each field has a folder. A line that lies outside those belongs to the field that it crosses."""
    records, by_folder = Records(file, hints), dict[Path, list[tuple[Path, Element]]]()
    for catalog in greenstar_catalogs(path):
        by_folder.setdefault(catalog.parent, []).append((catalog, parse_xml(catalog, catalog.name, hints)))
    has_fields, curves = False, 0
    for own in by_folder.values():
        boundaries = [(catalog, root, each) for catalog, root in own for each in root.iter("Boundary")]
        if boundaries:
            has_fields = True
            _add_field(records, *boundaries[-1])
        for _, root in own:
            curves += sum(each.tag in ("ABCurve", "CurvedTrackLine", "CircleTrack") for each in root.iter())
            for line in root.iter("ABLine"):
                try:
                    ends = [_place(point) for tag in ("APoint", "BPoint") for point in line.iter(tag)]
                except (KeyError, ValueError):
                    raise damaged(file, _PROGRAM, "a line has a point without a proper position") from None
                if len(ends) == 2:
                    records.line(LineString(ends), line.get("name", ""), **({} if boundaries else {"row": None}))
    if not has_fields:
        refuse_if_closed(path.parent.parent if path.parent.name.upper() == "EIC" else path.parent, file)
    if curves:
        hints.warn(f"{file}: its curved lines are not read. Operations Center exports them as Gen 4 set-up data.")
    return records.layers()


def _place(point: Element) -> tuple[float, float]:
    """A point's longitude and latitude, which are attributes or elements of their own."""
    stated = point.attrib | {each.tag.removeprefix("vr").lower(): each.get("value", "") for each in point}
    lon, lat = float(stated["longitude"]), float(stated["latitude"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(stated)
    return lon, lat


def _add_field(records: Records, catalog: Path, root: Element, boundary: Element) -> None:
    """The catalogue names the inner rings in their order. One ring more, the largest, is a driven headland."""
    name = Path(boundary.get("fileName", "").replace("\\", "/")).name + ".fdShape"
    if (shapes := beside(catalog, name)) is None or shapes.is_symlink():
        raise FieldrouteError(f"{records.file} needs {name}, which is missing. Copy the whole folder.")
    rings = list(_rings(shapes, records.file))
    inner = [
        ring
        for ring in rings
        if any(other.area > ring.area and (ring & other).area >= WHOLLY * ring.area for other in rings)
    ]
    about = {column: each.get("name") for column, tag in _OWNERS.items() for each in root.iterfind(f"Setup//{tag}")}
    records.field(shapely.GeometryCollection([ring for ring in rings if ring not in inner]), **about)
    passable = [is_set(each.get("passable")) for each in boundary.iter("NameIDPair")]
    if boundary.find("HeadlandLookup") is not None and len(inner) > len(passable):
        inner.remove(max(inner, key=lambda ring: ring.area))
    for place, ring in enumerate(inner):
        records.obstacle(ring, passable=len(passable) == len(inner) and passable[place])


def _rings(path: Path, file: str) -> Iterator[Geometry]:
    limits.check_shape(path.name, path.stat().st_size // _POINT.itemsize)
    data, at = path.read_bytes(), _HEADER_BYTES
    try:
        for _ in range(struct.unpack_from("<32xq", data)[0]):
            (count,) = _RING.unpack_from(data, at)
            places = np.frombuffer(data, _POINT, max(count, 0), at + _RING.size)["place"]
            if count < 0 or not (np.abs(places) <= (180, 90)).all():
                raise ValueError(count)
            if count > 2:
                yield repaired(shapely.Polygon(places))
            at += _RING.size + count * _POINT.itemsize
    except (struct.error, ValueError, OverflowError):
        raise damaged(file, _PROGRAM, f"{path.name} is damaged or incomplete") from None

"""The KML of two programs, in which not every polygon is a field: AgOpenGPS's and AGCO's."""

from __future__ import annotations

import re
from dataclasses import replace

from shapely import GeometryCollection, LineString

from ...geometry.shapes import polygons_of
from ...support.wording import option
from ..layer import Feature, Hints, Layer
from ..shapes import lines_in, repaired
from .records import Records

_AGOPENGPS_LINES = ("AB_Lines", "Curve_Lines")
_AGCO_TYPE = "MapType"
_AGCO_WAYLINE, _AGCO_POINT, _AGCO_AREA, _AGCO_BOUNDARY = "1", "2", "3", "5"
_AGCO_STRAIGHT = "0"


def by_dialect(folders: list[Layer], has_map_types: bool, file: str, hints: Hints) -> list[Layer]:
    """Any other KML's folders stay as they are."""
    named = {folder.name: folder for folder in folders}
    if has_map_types:
        found = _agco([row for folder in folders for row in folder.features()], file, hints)
    elif "Boundaries" in named and (named.keys() & set(_AGOPENGPS_LINES) or _has_sections(named)):
        found = _agopengps(named, file, hints)
    else:
        return folders
    if not found[0].count:
        return folders
    if len(folders) == 1:
        return [replace(found[0], name=folders[0].name), *found[1:]]
    return [*found, *(replace(folder, role="other") for folder in folders if folder.name != found[0].name)]


def _has_sections(named: dict[str, Layer]) -> bool:
    rows = named["Sections"].features() if "Sections" in named else ()
    return any(re.fullmatch(r"Sections_\d+", about.get("name", "")) for _, about in rows)


def _agopengps(named: dict[str, Layer], file: str, hints: Hints) -> list[Layer]:
    """Its first boundary is the outer one, and those that follow are holes. Sections are worked ground."""
    records, outer = Records(file, hints), None
    for shape, about in named["Boundaries"].features():
        if shape is None:
            continue
        area = GeometryCollection([repaired(part) for part in polygons_of(shape)])
        if outer is not None and not about.get("name") and outer.intersects(area):
            records.obstacle(shape)
        else:
            records.field(shape, **about)
            outer = area
    for folder in (named[name] for name in _AGOPENGPS_LINES if name in named):
        for shape, about in folder.features():
            records.line(shape, about.get("name", ""), edge_nudge_m=0.0)
    return records.layers("Boundaries")


def _agco(rows: list[Feature], file: str, hints: Hints) -> list[Layer]:
    records = Records(file, hints)
    kinds: dict[str, list[Feature]] = {}
    for row in rows:
        kinds.setdefault(str(row.attributes.get(_AGCO_TYPE) or "").strip(), []).append(row)
    boundaries = kinds.pop(_AGCO_BOUNDARY, [])
    for shape, about in boundaries:
        records.field(shape, **{key: value for key, value in about.items() if key != _AGCO_TYPE})
    for shape, _ in (*kinds.pop(_AGCO_AREA, []), *kinds.pop(_AGCO_POINT, [])):
        records.obstacle(shape)
    for shape, about in kinds.pop(_AGCO_WAYLINE, []):
        for line in lines_in(shape):
            # A straight wayline lists A and B, and then the two ends of its extension.
            is_straight = str(about.get("WaylineType")).strip() == _AGCO_STRAIGHT
            owner = {} if len(boundaries) == 1 else {"row": None}
            records.line(LineString(line.coords[:2]) if is_straight else line, about.get("name", ""), **owner)
    others = (about.get("name", "") for found in kinds.values() for _, about in found)
    if boundaries and (unknown := [name or "one without a name" for name in others if name not in ("A", "B")]):
        hints.warn(f"{file}: left out {', '.join(unknown[:5])}, of no known {_AGCO_TYPE}. See {option('obstacles')}.")
    return records.layers()

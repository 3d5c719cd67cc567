"""The ADAPT Standard's adapt.json: its catalogue of fields, boundaries, obstacles and guidance patterns."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry
from shapely.errors import ShapelyError

from ..layer import Hints, Layer
from ..shapes import lines_in
from ..text import text_of
from .records import Records, damaged, line_on_heading


def adapt_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    records = Records(file, hints)
    try:
        catalog = json.loads(text_of(path, file, hints)).get("catalog", {})
        groups, patterns = (_by_id(catalog.get(key, ())) for key in ("guidanceGroups", "guidancePatterns"))
        boundaries: dict[str, list[Any]] = {}
        for boundary in catalog.get("fieldBoundaries", ()):
            boundaries.setdefault(boundary["fieldId"], []).append(boundary)
        for key, field in _by_id(catalog.get("fields", ())).items():
            name = field.get("name") or key
            boundary = _boundary_in_use(name, field.get("activeBoundaryId"), boundaries.get(key, []), hints)
            records.field(_shape(boundary) if boundary else None, name=name)
            for obstacle in boundary.get("obstacles", ()):
                records.obstacle(_shape(obstacle), passable=obstacle.get("isPassable") is True)
            for group in field.get("guidanceGroupIds", ()):
                for pattern in (patterns[each] for each in groups[group]["guidancePatternIds"]):
                    for line in _lines(pattern):
                        records.line(line, pattern.get("name", ""))
    except (AttributeError, KeyError, RecursionError, ShapelyError, TypeError, ValueError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else "it is damaged or incomplete"
        raise damaged(file, "ADAPT data", what) from None
    return records.layers()


def _by_id(items: Any) -> dict[str, Any]:
    return {item["id"]["referenceId"]: item for item in items}


def _boundary_in_use(name: str, active: str | None, boundaries: list[Any], hints: Hints) -> dict[str, Any]:
    if chosen := _by_id(boundaries).get(active or ""):
        return dict(chosen)
    if len(boundaries) > 1:
        last = boundaries[-1].get("name")
        hints.warn(f"{name} has {len(boundaries)} boundaries, and none is marked active. The last, {last}, is used.")
    return dict(boundaries[-1]) if boundaries else {}


def _shape(owner: dict[str, Any]) -> Geometry:
    return _wkt(owner["boundary"]["geometry"])


def _wkt(text: str) -> Geometry:
    return shapely.force_2d(shapely.from_wkt(text, on_invalid="fix") or shapely.from_wkt(text))


def _lines(pattern: dict[str, Any]) -> Iterator[Geometry]:
    if about := pattern.get("aBLineAttributes"):
        yield shapely.LineString([_wkt(about["a"]), _wkt(about["b"])])
    elif about := pattern.get("aPlusAttributes"):
        start = _wkt(about["a"])
        yield line_on_heading(start.x, start.y, float(about["heading"]))
    elif about := pattern.get("aBCurveAttributes"):
        texts = about["lineStrings"]
        for text in [texts] if isinstance(texts, str) else texts:
            yield from lines_in(_wkt(text))

"""Shapefiles in WGS 84, as terminals import them: boundaries, AB lines, curved guidance lines and headlands."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry

from ..geometry.shapes import polygons_of
from ..model import Plan
from ..read.engines import Column, engine
from ..read.layer import Feature
from ..read.projection import EARTH, Frame
from ..support.errors import DiskError
from ..support.own_files import SHAPEFILE_COLUMNS
from .guides import guides_by_field

_LONGEST_TEXT = 254
_TYPES = {
    **dict.fromkeys(("name", "field_name"), Column(str, _LONGEST_TEXT)),
    **dict.fromkeys(("status", "kind"), Column(str, 8)),
    "area_ha": Column(float, 12, 4),
    "heading": Column(float, 9, 4),
    "width_m": Column(float, 9, 3),
}


def shapefiles(plan: Plan) -> dict[str, bytes]:
    frame = Frame.of(plan.job.local_crs)
    boundaries = [
        (each.field.shape, (each.field.name, each.field.number, each.status, each.field.shape.area / 1e4))
        for each in plan.fields
    ]
    headlands = [
        (part, (each.field.name, each.field.number)) for each in plan.fields for part in polygons_of(each.headland)
    ]
    ab_lines: list[tuple[Geometry, tuple[Any, ...]]] = []
    curves = []
    for guide in sorted(
        (guide for guides in guides_by_field(plan).values() for guide in guides), key=lambda guide: guide.order
    ):
        row = (guide.name, guide.order, guide.field, plan.names[guide.field], guide.track, guide.kind)
        driven = (guide.tour, guide.machine, plan.job.options.pitch_m)
        if guide.is_straight:
            heading = EARTH.inv(*frame.lonlat_points(shapely.get_coordinates(guide.line)).ravel())[0] % 360
            ab_lines.append((guide.line, (*row, *driven, heading)))
        else:
            curves.append((guide.line, (*row, *driven)))
    with tempfile.TemporaryDirectory(prefix="fieldroute-") as scratch:
        folder = Path(scratch)
        _write(folder / "boundaries.shp", "Polygon", boundaries, frame)
        _write(folder / "ab_lines.shp", "LineString", ab_lines, frame)
        _write(folder / "curves.shp", "LineString", curves, frame)
        _write(folder / "headlands.shp", "Polygon", headlands, frame)
        if plan.tramlines:
            width_m = plan.job.options.tramlines
            lines = [
                (each.line, (f"Tramline {each.number}", each.field, each.kind, width_m)) for each in plan.tramlines
            ]
            _write(folder / "tramlines.shp", "LineString", lines, frame)
        return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def _write(path: Path, kind: str, rows: Sequence[tuple[Geometry, Sequence[Any]]], frame: Frame) -> None:
    columns = SHAPEFILE_COLUMNS[path.stem]
    types = {column: _TYPES.get(column, Column(int, 9)) for column in columns}
    features = [
        Feature(frame.to_lonlat(shape), dict(zip(columns, map(_fitted, values), strict=True))) for shape, values in rows
    ]
    try:
        with engine().session({}):
            engine().write_shapefile(path, kind, types, features)
    except ValueError as error:  # The rows are our own, so only the disk can be at fault.
        raise DiskError(str(error)) from None


def _fitted(value: Any) -> Any:
    return value.encode()[:_LONGEST_TEXT].decode(errors="ignore") if isinstance(value, str) else value

"""What a file holds, without planning it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ..geometry.shapes import polygons_of
from ..support.errors import FieldrouteError
from ..support.wording import Message
from . import limits
from .choice import field_layer
from .fields import frame_around, local_shapes, warn_of_filled_holes, within_limits, without_overlaps
from .inner import without_inner_rows
from .layer import Hints, Layer, Parcel
from .parcels import Tidier
from .projection import EARTH, crs_label, lonlat
from .shapes import repaired
from .sources import open_layers


@dataclass(frozen=True)
class Surveyed:
    row: int
    name: str
    area_ha: float
    parts: int
    holes: int


@dataclass(frozen=True)
class Survey:
    layer: str
    crs: str
    crs_name: str
    features: int
    area_ha: float
    columns: list[str]
    also: dict[str, int]
    """The obstacles, AB lines and entrances that come with the fields."""
    repairs: list[str]
    problems: list[str]
    """Why `plan` would refuse the file as one job."""
    fields: list[Surveyed]


def survey(path: Path, hints: Hints, trim_overlaps: bool = False) -> Survey:
    fields: list[Surveyed] = []
    one_job: list[Parcel] = []
    repairs: list[str] = []
    vertices = 0
    with open_layers(path, hints) as layers:
        layer = field_layer(layers, path.name, hints)
        tidier, obstacles = Tidier(layer, hints), _obstacle_areas(layer)
        for parcel in without_inner_rows(tidier.__iter__, repairs.append):
            cut_out = obstacles.geometries[obstacles.query(parcel.shape)]
            land = replace(parcel, shape=parcel.shape - shapely.union_all(cut_out)) if len(cut_out) else parcel
            polygons = polygons_of(land.shape)
            holes = sum(len(polygon.interiors) for polygon in polygons)
            fields.append(Surveyed(parcel.row, parcel.name, round(_area_m2(land) / 1e4, 6), len(polygons), holes))
            if len(one_job) <= limits.MOST_FIELDS and vertices <= limits.MOST_VERTICES:
                one_job.append(parcel)
                vertices += shapely.get_num_coordinates(parcel.shape)
    repairs = [*tidier.repairs, *repairs]
    problems: list[str] = []
    try:
        frame = frame_around(within_limits(one_job, layer.file), layer.file)
        shapes = without_overlaps(one_job, local_shapes(one_job, frame), trim_overlaps, repairs.append)
        warn_of_filled_holes(one_job, shapes, repairs.append)
    except FieldrouteError as refusal:
        problems.append(refusal.message)
    crs = one_job[0].crs
    return Survey(
        layer=layer.name,
        crs=crs_label(crs),
        crs_name=crs.name,
        features=len(fields),
        area_ha=round(sum(field.area_ha for field in fields), 6),
        columns=list(dict.fromkeys(column for parcel in one_job for column in parcel.attributes)),
        also=dict(sum((Counter({each.role: each.count}) for each in layer.companions), Counter())),
        repairs=[Message(each) for each in repairs],
        problems=problems,
        fields=fields,
    )


def _obstacle_areas(fields: Layer) -> shapely.STRtree:
    """Points and lines have no size before a job gives them one."""
    layers = (layer for layer in fields.companions if layer.role == "obstacles" and layer.crs == fields.crs)
    return shapely.STRtree(
        [repaired(area) for layer in layers for row in layer.features() for area in polygons_of(row.shape)]
    )


def _area_m2(parcel: Parcel) -> float:
    """A parcel's area on the ellipsoid."""
    area = 0.0
    for polygon in polygons_of(parcel.shape):
        rings = (lonlat(np.asarray(ring.coords), parcel.crs) for ring in shapely.get_rings(polygon))
        outer, *holes = (abs(EARTH.polygon_area_perimeter(*ring.T)[0]) for ring in rings)
        area += outer - sum(holes)
    return area

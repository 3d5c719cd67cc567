"""What a file holds, without planning it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ..errors import FieldrouteError
from ..geometry.shapes import polygons_of
from . import limits
from .fields import frame_around, local_shapes, within_limits, without_overlaps
from .job import companions
from .layer import Hints
from .parcels import Parcel, Tidier, field_layer
from .projection import EARTH, crs_label, lonlat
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
    vertices = 0
    with open_layers(path, hints) as layers:
        layer = field_layer(layers, path.name, hints)
        tidier = Tidier(layer, hints)
        for parcel in tidier:
            polygons = polygons_of(parcel.shape)
            holes = sum(len(polygon.interiors) for polygon in polygons)
            fields.append(Surveyed(parcel.row, parcel.name, round(_area_m2(parcel) / 1e4, 6), len(polygons), holes))
            if len(one_job) <= limits.MOST_FIELDS and vertices <= limits.MOST_VERTICES:
                one_job.append(parcel)
                vertices += shapely.get_num_coordinates(parcel.shape)
    repairs, problems = tidier.repairs, []
    try:
        frame = frame_around(within_limits(one_job, layer.file), layer.file)
        without_overlaps(one_job, local_shapes(one_job, frame), trim_overlaps, repairs.append)
    except FieldrouteError as refusal:
        problems.append(str(refusal))
    crs = one_job[0].crs
    return Survey(
        layer=layer.name,
        crs=crs_label(crs),
        crs_name=crs.name,
        features=len(fields),
        area_ha=round(sum(field.area_ha for field in fields), 6),
        columns=list(dict.fromkeys(column for parcel in one_job for column in parcel.attributes)),
        also={each.role: each.count for each in companions(layers, layer)},
        repairs=repairs,
        problems=problems,
        fields=fields,
    )


def _area_m2(parcel: Parcel) -> float:
    """On the ellipsoid."""
    area = 0.0
    for polygon in polygons_of(parcel.shape):
        rings = (lonlat(np.asarray(ring.coords), parcel.crs) for ring in shapely.get_rings(polygon))
        outer, *holes = (abs(EARTH.polygon_area_perimeter(*ring.T)[0]) for ring in rings)
        area += outer - sum(holes)
    return area

"""Parcels become fields: in local metres, free of overlaps, with the obstacles cut out, one polygon each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ..geometry.shapes import polygons_of
from ..model import Field
from ..support.errors import FieldrouteError
from ..support.wording import counted, far, option, patch, setting, size
from . import limits
from .layer import Parcel
from .projection import EARTH, Frame, crs_label, is_local, lonlat
from .shapes import repaired

SLIVER_M = 2.0
_ROUNDING_M = 0.01
_DUST_M2 = 1e-4


def within_limits(parcels: Iterable[Parcel], file: str) -> list[Parcel]:
    kept, vertices, polygons = [], 0, 0
    for parcel in parcels:
        kept.append(parcel)
        vertices += shapely.get_num_coordinates(parcel.shape)
        polygons += shapely.get_num_geometries(parcel.shape)
        limits.check_vertices(file, vertices)
        if polygons > limits.MOST_FIELDS:
            raise FieldrouteError(
                f"{file} has more than {limits.MOST_FIELDS:,} fields, the limit for one job. {limits.SPLIT_IT}"
            )
    return kept


def frame_around(parcels: Sequence[Parcel], file: str) -> Frame:
    crs = parcels[0].crs
    places = lonlat(shapely.get_coordinates([parcel.shape for parcel in parcels]), crs)
    frame = Frame.around(places)
    outermost = places[[*places.argmin(axis=0), *places.argmax(axis=0)]]
    span = max(EARTH.inv(*a, *b)[2] for a in outermost for b in outermost)
    if span > limits.MOST_EXTENT_M:
        raise FieldrouteError(
            f"The fields of {file} spread over {far(span)}, and the limit for one job is "
            f"{far(limits.MOST_EXTENT_M)}. {limits.SPLIT_IT} {limits.OR_LOCAL}"
        )
    if span < 0.5 and is_local(crs):
        raise FieldrouteError(
            f"{file} is only {span:.3f} m across in local metres. If it is in degrees, "
            f"leave out {option('crs', 'local')}."
        )
    if span < 0.5 and crs.is_projected and np.abs(parcels[0].shape.bounds).max() <= 360:
        raise FieldrouteError(
            f"{file} is only {span:.3f} m across in {crs_label(crs)}, and its numbers look like degrees. "
            f"Correct the file's coordinate system, or {setting('crs', 'EPSG:4326')} if it states none."
        )
    return frame


def local_shapes(parcels: Sequence[Parcel], frame: Frame) -> list[Geometry]:
    return [repaired(shape) for shape in frame.to_local([parcel.shape for parcel in parcels], parcels[0].crs)]


def _overlaps(shapes: Sequence[Geometry]) -> Iterator[tuple[int, int, Geometry]]:
    """Each larger shape, a smaller one that it overlaps by more than rounding explains, and the land they share."""
    tree = shapely.STRtree(shapes)
    for one, shape in enumerate(shapes):
        for other in sorted(tree.query(shape, "intersects")):
            if (shape.area, one) > (shapes[other].area, other):
                shared = shapely.MultiPolygon(polygons_of(shape & shapes[other]))
                if not shared.buffer(-_ROUNDING_M / 2).is_empty:
                    yield one, other, shared


def without_overlaps(
    parcels: Sequence[Parcel], shapes: Sequence[Geometry], trim: bool, warn: Callable[[str], None]
) -> list[Geometry]:
    """Land that two fields share goes to the smaller one."""
    kept, slivers = list(shapes), 0
    for larger, smaller, shared in _overlaps(shapes):
        big, small = parcels[larger].label, parcels[smaller].label
        if shared.buffer(-SLIVER_M / 2).is_empty:
            slivers += 1
        elif trim:
            warn(f"{patch(shared.area)} that {big} shares with {small} went to the latter.")
        elif shared.area > shapes[smaller].area / 2:  # Trimming would plan through it, if it is a pond.
            raise FieldrouteError(
                f"{small} lies mostly inside {big}: they overlap by {patch(shared.area)}. If it is an obstacle, move "
                f"it to {option('obstacles')}. If they are two versions of one field, delete one; "
                "else correct their boundaries."
            )
        else:
            raise FieldrouteError(
                f"The fields {big} and {small} overlap by {patch(shared.area)}, which is more than a sliver. "
                f"Correct their boundaries, or move an obstacle to {option('obstacles')}. If both are fields, "
                f"{setting('overlaps', 'trim')} to give shared land to the smaller one."
            )
        kept[larger] = kept[larger] - shapes[smaller]
    if slivers:
        warn(f"Trimmed {counted(slivers, 'sliver')} where fields overlap by under {size(SLIVER_M)}.")
    return kept


def warn_of_filled_holes(parcels: Sequence[Parcel], shapes: Sequence[Geometry], warn: Callable[[str], None]) -> None:
    """A field can lie in another's hole, but so can the pond that the hole was cut for."""
    tree = shapely.STRtree(shapes)
    for parcel, shape in zip(parcels, shapes, strict=True):
        for hole in (Polygon(ring) for part in polygons_of(shape) for ring in part.interiors):
            for other in tree.query(hole, "intersects"):
                if parcels[other] is not parcel and (shapes[other] & hole).area > shapes[other].area / 2:
                    warn(
                        f"{parcels[other].label} lies in a hole of {parcel.name}, and is "
                        "planned as a field. If it is an obstacle, delete its row."
                    )


def cut_into_fields(
    parcels: Sequence[Parcel], shapes: Sequence[Geometry], obstacles: Sequence[Polygon], warn: Callable[[str], None]
) -> list[tuple[Parcel, Field]]:
    tree = shapely.STRtree(obstacles)
    fields: list[tuple[Parcel, Field]] = []
    for parcel, shape in zip(parcels, shapes, strict=True):
        if len(touching := tree.query(shape, "intersects")):
            shape = shape - shapely.union_all(tree.geometries[touching])
        pieces = sorted((part for part in polygons_of(shape) if part.area > _DUST_M2), key=lambda part: -part.area)
        if not pieces:
            warn(f"Nothing is left of {parcel.name}: obstacles or other fields cover all of it.")
        for part, piece in enumerate(pieces, 1):
            name = f"{parcel.name} (part {part})" if len(pieces) > 1 else parcel.name
            fields.append((parcel, Field(len(fields) + 1, name, piece, parcel.attributes)))
    if not fields:
        raise FieldrouteError(
            f"The obstacles cover every field. Check that {option('obstacles')} does not name the fields."
        )
    return fields

"""Opens an input of any format as layers, and picks the layer that is meant."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry

from ..options import is_local_metres
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable, way_from
from ..support.unforeseen import lack_of_room
from ..support.wording import counted, example, first_few, option, setting
from . import limits
from .archive import Unpacker
from .closed import refuse_if_closed
from .formats import SUPPORTED, format_of, inputs_within, main_file, trimble_features
from .frames import frame_layer, parquet_layer
from .gdal import gdal_layers
from .geojson import geojson_layer
from .gpx import gpx_layers
from .kml import kml_layers
from .layer import Hints, Layer
from .osm import osm_layer
from .programs.adapt import adapt_layers
from .programs.agopengps import agopengps_layers
from .programs.deere import deere_boundary_layers, deere_layers
from .programs.greenstar import greenstar_layers
from .programs.isoxml import isoxml_layers
from .programs.trimble import with_features
from .projection import crs_label, in_degrees, local_map, lonlat, parse_crs
from .shape_table import table_layers
from .wkt import wkt_layer

_READERS: dict[str, Callable[[Path, str, Hints], list[Layer]]] = {
    "adapt": adapt_layers,
    "deere": deere_layers,
    "deere boundary": deere_boundary_layers,
    "geojson": lambda *given: [geojson_layer(*given)],
    "gpx": gpx_layers,
    "greenstar": greenstar_layers,
    "isoxml": isoxml_layers,
    "kml": kml_layers,
    "osm": lambda *given: [osm_layer(*given)],
    "parquet": lambda path, file, _: [parquet_layer(path, file)],
    "table": table_layers,
    "wkt": lambda *given: [wkt_layer(*given)],
}
_DEEPEST_ZIP = 2


@contextmanager
def open_layers(source: Any, hints: Hints) -> Iterator[list[Layer]]:
    """`source` is a path or a GeoDataFrame. The layers can be read until the block ends."""
    if hasattr(source, "geometry"):
        yield [frame_layer(source, "GeoDataFrame", "The GeoDataFrame")]
        return
    with tempfile.TemporaryDirectory(prefix="fieldroute-", ignore_cleanup_errors=True) as scratch:
        try:
            path = main_file(usable(source))
            layers = _layers(path, path.name or str(path), Path(scratch), hints, Unpacker(), 0)
        except OSError as error:
            unread = FieldrouteError(f"{source} cannot be read: {error.strerror or error}.")
            raise lack_of_room(error, f"A working copy of {source}") or unread from None
        yield layers


def _layers(path: Path, file: str, scratch: Path, hints: Hints, unpacker: Unpacker, depth: int) -> list[Layer]:
    scratch = Path(tempfile.mkdtemp(dir=scratch))
    found = format_of(path)
    given, title = path, path.stem if found == "zip" else real(path).name
    if found == "zip":
        if depth == _DEEPEST_ZIP:
            raise FieldrouteError(f"{file} lies inside more than {_DEEPEST_ZIP} zips. Unpack it first.")
        unpacker.unpack(path, scratch / "unpacked", file)
        path, depth = scratch / "unpacked", depth + 1
        path.mkdir(exist_ok=True)
        found = format_of(path)
    if found == "folder":
        inside = {way_from(path, each): each for each in inputs_within(path)}
        if not inside:
            refuse_if_closed(given, file)
            refuse_if_closed(path, file)
            raise FieldrouteError(f"{file} holds no file of fields. It should be {SUPPORTED}.")
        return _told_apart({
            name: _layers(each, f"{file}/{name}", scratch, hints, unpacker, depth) for name, each in inside.items()
        })  # fmt: skip
    if found == "agopengps":
        return agopengps_layers(path, title, file, hints)
    if found == "ag leader":
        raise FieldrouteError(f"{file} is a yield log, which has no boundaries. It serves for {option('done')}.")
    if found is None:
        refuse_if_closed(path, file)
        what = "is in no format that can be read" if path.stat().st_size else "is empty"
        raise FieldrouteError(f"{file} {what}. It should be {SUPPORTED}.")
    if found in _READERS:
        return _READERS[found](path, file, hints)
    layers = gdal_layers(path, found, file, scratch, hints)
    others = {
        each.stem.lower(): layer
        for each in trimble_features(path)
        for layer in _layers(each, file.removesuffix(path.name) + each.name, scratch, hints, unpacker, depth)
    }
    return with_features(layers[0], others, hints) if layers and others else layers


def _told_apart(layers_by_file: dict[str, list[Layer]]) -> list[Layer]:
    """Layers that share a name get their file's path before it."""
    names = [layer.name.casefold() for layers in layers_by_file.values() for layer in layers]

    def longer_name(layer: Layer, file: str, layers: list[Layer]) -> str:
        is_alone = layer is layers[0] and all(other.file != layer.file for other in layers[1:])
        return file if is_alone else f"{file}/{layer.name}"

    return [
        replace(layer, name=longer_name(layer, file, layers)) if names.count(layer.name.casefold()) > 1 else layer
        for file, layers in layers_by_file.items()
        for layer in layers
    ]


def holding(layers: list[Layer], wanted: Callable[[Geometry], Any]) -> list[Layer]:
    """The layers with a wanted shape among their first rows. The folders of a KML file count as one."""
    found = [
        layer
        for layer in layers
        if any(row.shape is not None and wanted(row.shape) for row in islice(layer.features(), 1000))
    ]
    if len(found) > 1 and all(layer.is_folder and layer.file == found[0].file for layer in found):
        folders = found

        def features() -> Iterator[Any]:
            return chain.from_iterable(folder.features() for folder in folders)

        name = ", ".join(folder.name for folder in folders)
        return [replace(found[0], name=name, features=features, count=sum(folder.count for folder in folders))]
    return found


def named(layers: list[Layer], name: str, file: str) -> Layer:
    for same in (lambda other: other == name, lambda other: other.casefold() == name.casefold()):
        for layer in layers:
            if same(layer.name):
                return layer
    raise FieldrouteError(
        f"{file} has no layer {name}. Its layers are {listed(layers)}. Give one of them as {option('layer')}."
    )


def listed(layers: list[Layer]) -> str:
    return first_few([f"{layer.name} ({counted(layer.count, 'row')})" for layer in layers], 30)


def given_crs(hints: Hints) -> CRS | None:
    if not hints.crs or is_local_metres(hints.crs):
        return None
    if (given := parse_crs(hints.crs)) is None:
        raise FieldrouteError(
            f"{option('crs')} {hints.crs} is no known coordinate system. Give a code such as EPSG:25832."
        )
    return given


def crs_of(layer: Layer, first: Geometry, hints: Hints) -> CRS:
    """The layer's own CRS, unless it has none, or one in degrees that its numbers belie; then the user's."""
    limits.check_rows(layer.file, layer.count)
    given = given_crs(hints)
    point = shapely.get_coordinates(first)[:1]
    x, y = point[0]
    where = f"Its first point is ({x:.10g}, {y:.10g})"
    like_degrees = abs(x) <= 360 and abs(y) <= 90
    crs = layer.crs
    if is_local_metres(hints.crs) and np.isfinite(point).all():
        if crs is not None and crs.is_projected:
            hints.warn(f"{layer.file} is in {crs_label(crs)}, but was read as local metres, as asked.")
        return local_map(round(x), round(y))
    if crs is None or (in_degrees(crs) and not like_degrees):
        if given is None and abs(x) <= 90 < abs(y) <= 180:
            raise FieldrouteError(
                f"{layer.file} seems to have latitude first. {where}. Save it with longitude first. {limits.OR_LOCAL}"
            )
        if given is None:
            cause = "states no coordinate system" if crs is None else "should be in degrees, but is not"
            is_shapefile = layer.file.lower().endswith(".shp")
            advice = (
                f"Put its .prj file beside it, or {setting('crs')}"
                if is_shapefile
                else setting("crs", starts_sentence=True)
            )
            code = "EPSG:4326" if like_degrees else "EPSG:25832"
            raise FieldrouteError(
                f"{layer.file} {cause}. {where}. {advice}, for example {example('crs', code)}. {limits.OR_LOCAL}"
            )
        crs = given
    elif given is not None and crs_label(given) != crs_label(crs):
        hints.warn(
            f"{layer.file} states its own coordinate system, {crs_label(crs)}, so {option('crs')} is not used for it."
        )
    place = lonlat(point, crs)[0]
    if not np.isfinite(place).all() or abs(place[1]) > 90 or abs(place[0]) > 360:
        raise FieldrouteError(
            f"{layer.file} cannot be in {crs_label(crs)}. {where}, which is nowhere on Earth in that system. "
            f"Correct the file's coordinate system, or {option('crs')}."
        )
    return crs

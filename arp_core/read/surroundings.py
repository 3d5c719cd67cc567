"""The inputs beside the fields, such as obstacles, lines, roads and the depot, each in its own CRS."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry, LineString, Point, Polygon

from ..geometry.shapes import polygons_of
from ..model import GuidanceLine, Road
from ..support.errors import FieldrouteError
from ..support.wording import example, far, length, option
from . import limits, osm
from .guidance import AB_REACH_M, guidance_line
from .layer import PLACE, ROLE, Feature, Hints, Layer, in_batches
from .projection import EARTH, Frame, is_local, lonlat, unwrapped
from .shapes import lines_in, parts, points_in, repaired
from .sources import crs_of, holding, listed, open_layers

ENTRANCE_REACH_M = 50.0
ROAD_REACH_M = 20_000.0
_SURELY_NEAR_M = 20_000.0
_MOST_KINDS_TOLD = 12
_KEPT_AS = {"tracks": "ab_lines"}
"""A terminal has one kind of line."""
_METRES_IN_DEGREE = 110_000.0

Picker = Callable[[Geometry], Sequence[Geometry]]


def _joined_lines(shape: Geometry) -> list[LineString]:
    lines = lines_in(shape)
    return lines_in(shapely.line_merge(shapely.MultiLineString(lines), directed=True)) if lines[1:] else lines


def _spots(shape: Geometry) -> list[Point]:
    """A yard or a silo may be drawn as its outline."""
    return points_in(shape) or [yard.representative_point() for yard in polygons_of(shape)]


def _as_steered(row: Feature, width: float) -> LineString:
    """A terminal may store the edge of a pass for its middle."""
    given = guidance_line(row.shape, row.attributes, width)
    lines = _joined_lines(given.line.offset_curve(-given.offset_m)) if given.offset_m else []
    return max(lines, key=lambda line: line.length, default=given.line)


class Surroundings:
    """Reads what lies near one job's land into its frame, so one file can serve all the jobs of a batch."""

    def __init__(self, frame: Frame, crs: CRS, land: Sequence[Geometry], hints: Hints) -> None:
        """`crs` is the fields'."""
        self.frame, self.hints = frame, replace(hints, layer=None, name_column=None)
        self.local_map = crs if is_local(crs) else None
        """With fields in local metres, everything is on their map."""
        self.land = shapely.STRtree(land)
        self.radius_m = float(np.hypot(*np.abs(shapely.total_bounds(land)).reshape(2, 2).max(axis=0)))

    def _layers(self, layers: list[Layer], path: Path, role: str, pick: Picker, what: str) -> list[Layer]:
        found = holding([layer for layer in layers if layer.role in ("", _KEPT_AS.get(role, role))], pick)
        if not found:
            raise FieldrouteError(f"{option(role)} needs {what}, and {path.name} holds none.")
        stem = role.replace("_", "").rstrip("s")
        if pick is _spots and not any(stem in layer.name.casefold() for layer in found):
            found = holding(found, points_in) or found
        meant = [layer for layer in found if layer.name.casefold() == role and role in ("tracks", "rows")]
        meant = meant or [layer for layer in found if stem in re.sub(r"[\W_]", "", layer.name).casefold()] or found[:1]
        if len(found) > 1 and stem not in re.sub(r"[\W_]", "", meant[0].name).casefold():
            raise FieldrouteError(
                f"{path.name} has several layers of {what}: {listed(found)}. "
                f"Name the right one {role}, or save it to a file of its own."
            )
        return meant

    def _places(self, layer: Layer, pick: Picker, window: Polygon | None = None) -> Iterator[Feature]:
        """The picked shapes of a layer that meet the window, in longitude and latitude."""
        crs, quiet = self.local_map, replace(self.hints, crs=self.hints.crs if layer.crs is None else None)
        picked = (
            Feature(part, about | {PLACE: place, ROLE: layer.role})
            for place, (shape, about) in enumerate(layer.features(), 1)
            for part in (pick(shape) if shape is not None else ())
        )
        for batch in in_batches(picked):
            shapes = shapely.force_2d([row.shape for row in batch])
            crs = crs or crs_of(layer, shapes[0], quiet)
            points, owners = shapely.get_coordinates(shapes, return_index=True)
            places = lonlat(points, crs)
            is_known = np.isfinite(places).all(axis=1)
            shapes = shapely.set_coordinates(shapes, unwrapped(np.where(is_known[:, None], places, 0), self.frame.lon))
            is_kept = np.bincount(owners[~is_known], minlength=len(batch)) == 0
            is_kept &= window is None or shapely.intersects(window, shapely.envelope(shapes))
            yield from (Feature(shapes[at], batch[at].attributes) for at in np.flatnonzero(is_kept))

    def near(self, layer: Layer, pick: Picker, reach_m: float) -> list[Feature]:
        degrees = (self.radius_m + reach_m) / _METRES_IN_DEGREE
        across = degrees / np.cos(np.radians(min(abs(self.frame.lat) + degrees, 89.9)))
        lon, lat = self.frame.lon, self.frame.lat
        window = shapely.box(lon - across, lat - degrees, lon + across, lat + degrees)
        found, vertices = [], 0
        for row in self._places(layer, pick, window):
            found.append(row)
            vertices += shapely.get_num_coordinates(row.shape)
            limits.check_vertices(layer.file, vertices)
        shapes = shapely.transform([row.shape for row in found], self.frame.local_points) if found else []
        return [row._replace(shape=shape) for row, shape in zip(found, shapes, strict=True)]

    def read(self, path: Path, role: str, pick: Picker, what: str, reach_m: float, rather: str = "") -> list[Feature]:
        """A layer that is called `rather` is taken before any other."""
        with open_layers(path, self.hints) as layers:
            if not holding(layers, parts):
                self.hints.warn(f"{path.name} holds no shapes, so {option(role)} has no effect.")
                return []
            meant = [layer for layer in holding(layers, pick) if layer.name == rather] if rather else []
            meant = meant or self._layers(layers, path, role, pick, what)
            found = [row for layer in meant for row in self.near(layer, pick, reach_m)]
        if role == "obstacles" and any(layer.outlines and layer.count > 2 for layer in meant):
            self.hints.warn(f"Each point in {path.name} is an obstacle of its own. For an area, give a polygon.")
        if not found:
            self.hints.warn(f"None of the {what} in {path.name} is near the fields. Check its coordinate system.")
        return found

    def obstacles(self, path: Path | None, own: Sequence[Layer], buffer_m: float, reach_m: float) -> list[Polygon]:
        rows = [row for layer in own if layer.role == "obstacles" for row in self.near(layer, parts, reach_m)]
        if path:
            rows += self.read(path, "obstacles", parts, "shapes", reach_m)
        shapes = (row.shape for row in rows if row.shape)
        areas = (repaired(shape) if isinstance(shape, Polygon) else shape.buffer(buffer_m, 8) for shape in shapes)
        return [polygon for area in areas for polygon in polygons_of(area)]

    def entrances(self, path: Path | None, own: Sequence[Layer], reach_m: float) -> list[Point]:
        rows = [row for layer in own if layer.role == "entrances" for row in self.near(layer, points_in, reach_m)]
        if path:
            rows = self.read(path, "entrances", points_in, "points", _SURELY_NEAR_M)
        points = [row.shape for row in rows]
        kept = [point for point in dict.fromkeys(points) if len(self.land.query(point, "dwithin", reach_m))]
        if path and (strays := len(set(points)) - len(kept)):
            self.hints.warn(
                f"Left out {strays} of the entrances in {path.name}: over {length(reach_m)} from every field."
            )
        return kept

    def stations(self, path: Path) -> tuple[Point, ...]:
        rows = self.read(path, "stations", _spots, "points or polygons", _SURELY_NEAR_M)
        if len(points := tuple(dict.fromkeys(row.shape for row in rows))) > limits.MOST_STATIONS:
            raise FieldrouteError(
                f"{path.name} has {len(points):,} stations, and the limit is {limits.MOST_STATIONS:,}. "
                "Keep those that you need."
            )
        return points

    def ab_lines(self, path: Path, width: float) -> tuple[list[GuidanceLine], bool]:
        """The file's lines near the fields, and whether they are a terminal's."""
        rows = self.read(path, "ab_lines", lines_in, "lines", AB_REACH_M)
        lines = [guidance_line(line, about, width) for line, about in rows if about.get("hidden") is not True]
        return lines, any(about[ROLE] == "ab_lines" for _, about in rows)

    def tracks(self, path: Path, width: float, is_sprayer: bool) -> list[Feature]:
        """The lines to work. From a sowing plan, a sprayer takes the tramlines."""
        rows = self.read(path, "tracks", _joined_lines, "lines", _SURELY_NEAR_M, "tramlines" * is_sprayer)
        return [row._replace(shape=_as_steered(row, width)) for row in rows]

    def rows(self, path: Path) -> list[Feature]:
        return self.read(path, "rows", _joined_lines, "lines", 0.0)

    def passable(self, path: Path | None, own: Sequence[Layer]) -> list[Polygon]:
        rows = [row for layer in own if layer.role == "passable" for row in self.near(layer, polygons_of, 0.0)]
        if path:
            rows += self.read(path, "passable", polygons_of, "polygons", 0.0)
        return [polygon for shape, _ in rows for polygon in polygons_of(repaired(shape))]

    def roads(self, path: Path | None, reach_m: float) -> list[Road]:
        """The roads within reach. Of OpenStreetMap's lines, only those count that a tractor may drive on."""
        if path is None:
            return []
        rows = self.read(path, "roads", lines_in, "lines", reach_m + ROAD_REACH_M)
        tagged = [(line, osm.tags_of(about)) for line, about in rows]
        is_osm = any(osm.is_mapped(tags) for _, tags in tagged)
        reasons = [osm.why_no_road(tags) if is_osm else "" for _, tags in tagged]
        if left_out := Counter(filter(None, reasons)):
            kinds = ", ".join(f"{reason} ({count:,})" for reason, count in left_out.most_common(_MOST_KINDS_TOLD))
            more = " and others" if len(left_out) > _MOST_KINDS_TOLD else ""
            self.hints.warn(
                f"Left out {left_out.total():,} of the {len(rows):,} lines in {path.name} as no roads for a tractor: "
                f"{kinds}{more}."
            )
        kept = (row for row, reason in zip(tagged, reasons, strict=True) if not reason)
        return [Road(line, osm.is_off_ground(tags)) for line, tags in kept]

    def depot(self, given: tuple[float, float] | Path | None) -> Point | None:
        if given is None:
            return None
        lon, lat = self._depot_in(given) if isinstance(given, Path) else given
        if self.local_map and not isinstance(given, Path):
            lon, lat = lonlat(np.array([given]), self.local_map)[0]
        away_m = self._distance_m(lon, lat)
        if not (isinstance(given, Path) or self.local_map) and away_m > _SURELY_NEAR_M and abs(lon) <= 90:
            swapped_m = self._distance_m(lat, lon)
            if swapped_m < min(away_m / 4, limits.FARTHEST_DEPOT_M):
                swapped = f"{lat},{lon}"
                raise FieldrouteError(
                    f"{option('depot')} {lon},{lat} is {far(away_m)} from the fields, "
                    "and looks like latitude first. "
                    f"Put the longitude first: {example('depot', swapped)}."
                )
        if self.local_map and not away_m <= limits.FARTHEST_DEPOT_M:
            raise FieldrouteError(
                f"{option('depot')} is far from the fields. Give it in their own local metres, as X,Y."
            )
        if away_m > limits.FARTHEST_DEPOT_M:
            raise FieldrouteError(
                f"{option('depot')} is {far(away_m)} from the fields, and the limit is "
                f"{far(limits.FARTHEST_DEPOT_M)}. They are around LON,LAT {self.frame.lon},{self.frame.lat}."
            )
        return Point(self.frame.local_points(np.array([[lon, lat]]))[0])

    def _distance_m(self, lon: float, lat: float) -> float:
        return float(EARTH.inv(lon, lat, self.frame.lon, self.frame.lat)[2]) - self.radius_m

    def _depot_in(self, path: Path) -> tuple[float, float]:
        with open_layers(path, self.hints) as layers:
            meant = self._layers(layers, path, "depot", _spots, "points")
            pick = points_in if holding(meant, points_in) else _spots
            places = {(at.x, at.y) for layer in meant for at, _ in self._places(layer, pick) if at}
        if len(places) != 1:
            raise FieldrouteError(
                f"{option('depot')} needs one point, and {path.name} holds {len(places)}. Keep one, or give LON,LAT."
            )
        return places.pop()

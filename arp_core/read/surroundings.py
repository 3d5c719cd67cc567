"""The inputs beside the fields: obstacles, entrances, roads and the depot, each in its own CRS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ..errors import FieldrouteError
from ..geometry.shapes import polygons_of
from . import limits
from .layer import Hints, Layer
from .projection import EARTH, Frame, lonlat, unwrapped
from .shapes import lines_in, parts, points_in, repaired
from .sources import crs_of, holding, listed, open_layers

ENTRANCE_REACH_M = 50.0
ROAD_REACH_M = 20_000.0
_SURELY_NEAR_M = 20_000.0
_METRES_IN_DEGREE = 110_000.0

Picker = Callable[[Geometry], Sequence[Geometry]]


class Surroundings:
    """Reads what lies near one job's land into its frame, so one file can serve all the jobs of a batch."""

    def __init__(self, frame: Frame, land: Sequence[Geometry], hints: Hints) -> None:
        self.frame, self.hints = frame, replace(hints, layer=None)
        self.land = shapely.STRtree(land)
        self.radius_m = float(np.hypot(*np.abs(shapely.total_bounds(land)).reshape(2, 2).max(axis=0)))

    def _layers(self, layers: list[Layer], path: Path, role: str, pick: Picker, what: str) -> list[Layer]:
        found = holding([layer for layer in layers if layer.role in ("", role)], pick)
        if not found:
            raise FieldrouteError(f"--{role.replace('_', '-')} needs {what}, and {path.name} holds none.")
        stem = role.replace("_", "").rstrip("s")
        meant = [layer for layer in found if stem in re.sub(r"[\W_]", "", layer.name).casefold()] or found[:1]
        if len(found) > 1 and stem not in re.sub(r"[\W_]", "", meant[0].name).casefold():
            raise FieldrouteError(
                f"{path.name} has several layers of {what}: {listed(found)}. "
                f"Name the right one {role}, or save it to a file of its own."
            )
        return meant

    def _places(self, layer: Layer, pick: Picker) -> Iterator[Geometry]:
        """In longitude and latitude."""
        crs, quiet = None, replace(self.hints, crs=self.hints.crs if layer.crs is None else None)
        for shape, _ in layer.features():
            for part in pick(shape) if shape is not None else ():
                crs = crs or crs_of(layer, part, quiet)
                places = unwrapped(lonlat(shapely.get_coordinates(part), crs), self.frame.lon)
                if np.isfinite(places).all():
                    yield shapely.set_coordinates(shapely.force_2d(part), places)

    def near(self, layer: Layer, pick: Picker, reach_m: float) -> list[Geometry]:
        degrees = (self.radius_m + reach_m) / _METRES_IN_DEGREE
        across = degrees / np.cos(np.radians(min(abs(self.frame.lat) + degrees, 89.9)))
        lon, lat = self.frame.lon, self.frame.lat
        window = shapely.box(lon - across, lat - degrees, lon + across, lat + degrees)
        found, vertices = [], 0
        for place in self._places(layer, pick):
            if window.intersects(place.envelope):
                found.append(place)
                vertices += shapely.get_num_coordinates(place)
                limits.check_vertices(layer.file, vertices)
        return list(shapely.transform(found, self.frame.local_points)) if found else []

    def read(self, path: Path, role: str, pick: Picker, what: str, reach_m: float) -> list[Geometry]:
        with open_layers(path, self.hints) as layers:
            if not holding(layers, parts):
                self.hints.warn(f"{path.name} holds no shapes, so --{role.replace('_', '-')} has no effect.")
                return []
            meant = self._layers(layers, path, role, pick, what)
            found = [shape for layer in meant for shape in self.near(layer, pick, reach_m)]
        if not found:
            self.hints.warn(f"None of the {what} in {path.name} is near the fields. Check its coordinate system.")
        return found

    def obstacles(self, path: Path | None, own: Sequence[Layer], buffer_m: float, reach_m: float) -> list[Polygon]:
        shapes = [shape for layer in own if layer.role == "obstacles" for shape in self.near(layer, parts, reach_m)]
        if path:
            shapes += self.read(path, "obstacles", parts, "shapes", reach_m)
        areas = (repaired(shape) if isinstance(shape, Polygon) else shape.buffer(buffer_m, 8) for shape in shapes)
        return [polygon for area in areas for polygon in polygons_of(area)]

    def entrances(self, path: Path | None, own: Sequence[Layer], reach_m: float) -> list[Point]:
        points = [point for layer in own if layer.role == "entrances" for point in self.near(layer, points_in, reach_m)]
        if path:
            points = self.read(path, "entrances", points_in, "points", _SURELY_NEAR_M)
        kept = [point for point in dict.fromkeys(points) if len(self.land.query(point, "dwithin", reach_m))]
        if path and (far := len(set(points)) - len(kept)):
            self.hints.warn(f"Left out {far} of the entrances in {path.name}: over {reach_m:g} m from every field.")
        return kept

    def roads(self, path: Path | None, reach_m: float) -> list[LineString]:
        return self.read(path, "roads", lines_in, "lines", reach_m + ROAD_REACH_M) if path else []

    def depot(self, given: tuple[float, float] | Path | None) -> Point | None:
        if given is None:
            return None
        lon, lat = self._depot_in(given) if isinstance(given, Path) else given
        away_m = self._distance_m(lon, lat)
        if not isinstance(given, Path) and away_m > _SURELY_NEAR_M and abs(lon) <= 90:
            swapped_m = self._distance_m(lat, lon)
            if swapped_m < min(away_m / 4, limits.FARTHEST_DEPOT_M):
                raise FieldrouteError(
                    f"--depot {lon},{lat} is {away_m / 1000:,.0f} km from the fields, and looks like latitude first. "
                    f"Put the longitude first: --depot {lat},{lon}."
                )
        if away_m > limits.FARTHEST_DEPOT_M:
            raise FieldrouteError(
                f"--depot is {away_m / 1000:,.0f} km from the fields, and the limit is "
                f"{limits.FARTHEST_DEPOT_M // 1000} km. They are around LON,LAT {self.frame.lon},{self.frame.lat}."
            )
        return Point(self.frame.local_points(np.array([[lon, lat]]))[0])

    def _distance_m(self, lon: float, lat: float) -> float:
        return float(EARTH.inv(lon, lat, self.frame.lon, self.frame.lat)[2]) - self.radius_m

    def _depot_in(self, path: Path) -> tuple[float, float]:
        def spots(shape: Geometry) -> list[Point]:
            return points_in(shape) or [yard.representative_point() for yard in polygons_of(shape)]

        with open_layers(path, self.hints) as layers:
            meant = self._layers(holding(layers, points_in) or layers, path, "depot", spots, "points")
            pick = points_in if holding(meant, points_in) else spots
            places = {(place.x, place.y) for layer in meant for place in self._places(layer, pick)}
        if len(places) != 1:
            raise FieldrouteError(
                f"--depot needs one point, and {path.name} holds {len(places)}. Keep one, or give LON,LAT."
            )
        return places.pop()

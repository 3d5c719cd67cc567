"""Between a file's coordinates, longitude and latitude, and a job's local metres.

Everything goes by way of WGS 84, so that the slow look-up of a datum shift happens once for each CRS, not for each job.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.exceptions import ProjError

from .datums import WayToWgs84, way_to_wgs84

WGS84 = CRS.from_epsg(4326)
EARTH = Geod(ellps="WGS84")
LOCAL_NAME = "Local metres"


@lru_cache(maxsize=64)
def parse_crs(text: str) -> CRS | None:
    """The horizontal part of a CRS; None for one that does not say where on Earth a point is."""
    try:
        crs = CRS.from_user_input(text)
    except ProjError:
        return None
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if len(crs.axis_info) > 2 and not crs.is_geocentric:
        crs = crs.to_2d()
    is_placeholder = crs.name.lower().startswith("undefined")
    return crs if (crs.is_geographic or crs.is_projected) and not is_placeholder else None


@lru_cache(maxsize=64)
def local_map(x: float, y: float) -> CRS:
    """Stands in for a map that has no place on Earth. It puts this point on the equator, where nothing is skewed."""
    return ProjectedCRS(TransverseMercatorConversion(false_easting=x, false_northing=y), LOCAL_NAME)


def is_local(crs: CRS) -> bool:
    return bool(crs.name == LOCAL_NAME)


def parameters_of(crs: CRS, *codes: str) -> list[float]:
    """Parameters of a CRS's projection, by their EPSG codes."""
    values = {each.code: float(each.value) for each in getattr(crs.coordinate_operation, "params", ())}
    return [values[code] for code in codes]


def centre_of_map(crs: CRS) -> list[float]:
    """What `local_map` was given."""
    return parameters_of(crs, "8806", "8807")


@lru_cache(maxsize=64)
def _authority(text: str) -> tuple[str, str] | None:
    return CRS.from_user_input(text).to_authority(min_confidence=70)


def authority(crs: CRS) -> tuple[str, str] | None:
    return _authority(crs.srs)


def crs_label(crs: CRS) -> str:
    if is_local(crs):
        return "local"
    return ":".join(code) if (code := authority(crs)) else crs.name


@lru_cache(maxsize=64)
def _to_wgs84(text: str) -> WayToWgs84:
    return way_to_wgs84(CRS(text))


def _moved(points: np.ndarray, transformer: Transformer, direction: str = "FORWARD") -> np.ndarray:
    """A lone point goes as two numbers: pyproj converts an array of one in a way that NumPy deprecates."""
    x, y = points[0] if len(points) == 1 else points.T
    return np.column_stack(transformer.transform(x, y, direction=direction))


def lonlat(points: np.ndarray, crs: CRS) -> np.ndarray:
    way = _to_wgs84(crs.srs)
    return _moved(points, way.transformer, way.there)


def metres_in_unit(point: np.ndarray, crs: CRS) -> np.ndarray:
    """The metres in one unit of each of a CRS's two axes, at that point."""
    step = 1e-5 if crs.is_geographic else 1.0
    here, *ahead = lonlat(point + step * np.array([[0, 0], [1, 0], [0, 1]]), crs)
    return np.array([EARTH.inv(*here, *place)[2] for place in ahead]) / step


def unwrapped(points: np.ndarray, near_lon: float) -> np.ndarray:
    """Longitudes within half a turn of `near_lon`, so that nothing tears at the 180th meridian."""
    return np.column_stack([points[:, 0] - 360 * np.round((points[:, 0] - near_lon) / 360), points[:, 1]])


def in_degrees(crs: CRS) -> bool:
    return crs.is_geographic and crs.axis_info[0].unit_name.lower().startswith("degree")


class Frame:
    """A transverse Mercator about one point. Its methods take a shape or an array of shapes, and move vertices only."""

    def __init__(self, lon: float, lat: float) -> None:
        self.lon, self.lat = lon, lat
        self._definition = f"+proj=tmerc +lat_0={lat!r} +lon_0={lon!r} +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m"
        self._projection = Transformer.from_pipeline(self._definition)

    @classmethod
    def around(cls, places: np.ndarray) -> Frame:
        """The frame that is centred on these longitudes and latitudes."""
        places = unwrapped(places, places[0, 0])
        lon, lat = (places.min(axis=0) + places.max(axis=0)) / 2
        return cls(round(float((lon + 180) % 360 - 180), 6), round(float(lat), 6))

    @classmethod
    def of(cls, local_crs: CRS) -> Frame:
        return cls(*parameters_of(local_crs, "8802", "8801"))

    @property
    def crs(self) -> CRS:
        return CRS.from_proj4(self._definition)

    def local_points(self, places: np.ndarray) -> np.ndarray:
        return _moved(unwrapped(places, self.lon), self._projection)

    def lonlat_points(self, points: np.ndarray) -> np.ndarray:
        """Across the 180th meridian the longitudes run on past it."""
        return unwrapped(_moved(points, self._projection, "INVERSE"), self.lon)

    def to_local(self, shapes: Any, crs: CRS) -> Any:
        return shapely.transform(shapes, lambda points: self.local_points(lonlat(points, crs)))

    def to_lonlat(self, shapes: Any) -> Any:
        return shapely.transform(shapes, self.lonlat_points)

    def to_crs(self, shapes: Any, crs: CRS) -> Any:
        def move(points: np.ndarray) -> np.ndarray:
            way = _to_wgs84(crs.srs)
            moved = _moved(self.lonlat_points(points), way.transformer, way.back)
            return unwrapped(moved, self.lon) if in_degrees(crs) else moved

        return shapely.transform(shapes, move)

    def north_deg(self, x: float, y: float) -> float:
        """The direction of true north at a local point, clockwise from the grid's north."""
        here = self.lonlat_points(np.array([[x, y]]))
        east, north = self.local_points(here + np.array([0, 1e-4]))[0] - (x, y)
        return float(np.degrees(np.arctan2(east, north)))

    def pose(self, at: shapely.Point, heading_deg: float) -> tuple[float, float, float]:
        """The pose at a point with a compass heading, which is clockwise from true north."""
        return at.x, at.y, math.radians(90 - heading_deg - self.north_deg(at.x, at.y))

    def heading_deg(self, x: float, y: float, heading: float) -> float:
        """The compass heading of a pose."""
        return (90 - math.degrees(heading) - self.north_deg(x, y)) % 360

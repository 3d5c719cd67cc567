"""Each field's heights, from any raster that GDAL reads."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ..geometry.slopes import grid_of, interpolated
from ..model import Field, Terrain
from ..options import is_local_metres
from ..support.errors import FieldrouteError
from ..support.units import FOOT_M
from ..support.wording import example, option, setting
from .formats import head_of
from .layer import Hints
from .projection import Frame, is_local, parse_crs
from .sources import given_crs

_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "ftus", "us-ft", "us survey foot", "foot_us"), FOOT_M),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
}
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
"""Beyond these, a value marks a hole, though the file may not say so."""
_FINEST_STEP_M = 2.0
"""The wheels bridge what is smaller, such as furrows."""
_MOST_STEPS_A_SIDE = 600
_MOST_CELLS_A_SIDE = 2400
_MARGIN_STEPS = 4
_WORTH_A_WARNING = 0.01
_TOO_STEEP = 0.3
_SERVICES = ("WMS", "WMTS", "WCS", "HTTP", "OGCAPI", "STACIT", "STACTA", "DAAS", "EEDAI", "PLMOSAIC", "NGW", "GTI")
_NO_NETWORK = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none", "GDAL_VRT_ENABLE_PYTHON": "NO"}
_NO_FILE = re.compile(rb"<Source(?:Filename|Dataset)[^<>]*>([^<]*(?:://|/vsi)[^<]*)", re.IGNORECASE)
_DEEPEST_NESTING = 4


@contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise FieldrouteError(f'{option("dem")} needs rasterio. Install it: pip install "fieldroute[dem]".') from None
    if not path.exists():
        raise FieldrouteError(f"{path} does not exist. Check the path of {option('dem')}.")
    try:
        with rasterio.Env(**_NO_NETWORK) as env, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            drivers = [name for name in env.drivers() if name not in _SERVICES]
            with _on_this_computer(path, drivers, _DEEPEST_NESTING) as raster:
                yield raster
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).replace(str(path.absolute()), path.name).rstrip(". ")
        raise FieldrouteError(
            f"{path.name} cannot be read as a raster of heights: {cause}. Save it as a GeoTIFF."
        ) from None


def _on_this_computer(path: Path, drivers: list[str], depth: int) -> Any:
    """A virtual raster may name other files, but no server."""
    from rasterio.io import DatasetReader

    # A warped one opens its source at once, so its text is looked at first.
    if path.is_file() and "<VRTDataset" in head_of(path) and (named := _NO_FILE.search(path.read_bytes())):
        source = named[1].decode(errors="replace")
        raise FieldrouteError(f"{path.name} refers to {source}, which is no file here. Save it as a GeoTIFF.")
    raster = DatasetReader(str(path.absolute()), driver=drivers)
    for part in map(Path, raster.files[1:] if raster.driver == "VRT" else ()):
        if not depth or not part.is_file():
            raster.close()
            raise FieldrouteError(f"{path.name} refers to {part}, which is no file here. Save it as a GeoTIFF.")
        if part.suffix.lower() not in (".xml", ".prj") or not part.name.startswith(path.stem):
            _on_this_computer(part, drivers, depth - 1).close()
    return raster


def terrains_of(
    fields: Sequence[Field], path: Path, unit: str | None, frame: Frame, fields_crs: CRS, hints: Hints
) -> list[Terrain | None]:
    """Each field's heights; None for a field that the raster misses."""
    with open_raster(path) as raster:
        crs = _crs_of(raster, path.name, fields_crs, hints)
        unit_m = _unit_m(raster, crs, unit, path.name, hints)
        terrains = [_sampled(raster, crs, unit_m, field, frame) for field in fields]
        bounds = ", ".join(f"{edge:.10g}" for edge in raster.bounds)
    missing = [_missing_share(terrain, field) for terrain, field in zip(terrains, fields, strict=True)]
    if min(missing) == 1:
        raise FieldrouteError(
            f"{path.name} has no heights for any of the fields. It spans {bounds} in {crs.name}. "
            "Check its coordinate system, or give the raster that covers them."
        )
    for field, share in zip(fields, missing, strict=True):
        if share == 1:
            hints.warn(f"{path.name} has no heights for {field.name}, so it is taken as flat.")
        elif share > _WORTH_A_WARNING:
            hints.warn(f"{path.name} has no heights for {share:.0%} of {field.name}. Slopes there are not counted.")
    slopes = np.concatenate([np.hypot(*np.gradient(each.heights, each.step_m)).ravel() for each in terrains])
    if not unit and np.isfinite(slopes).any() and (typical := np.nanmedian(slopes)) > _TOO_STEEP:
        hints.warn(
            f"By {path.name}, half of the land is steeper than {typical:.0%}. "
            f"If its heights are in feet, {setting('dem_unit', 'feet')}."
        )
    return [terrain if share < 1 else None for terrain, share in zip(terrains, missing, strict=True)]


def _crs_of(raster: Any, file: str, fields_crs: CRS, hints: Hints) -> CRS:
    if not raster.count or raster.transform.is_identity or raster.transform.is_degenerate:
        raise FieldrouteError(
            f"{file} is not one raster with a place on the map. Save its heights as a GeoTIFF, with their position."
        )
    if raster.count > 2 and raster.dtypes[0] == "uint8":
        raise FieldrouteError(f"{file} is a picture in colours. {option('dem')} needs a raster of the heights.")
    if is_local(fields_crs) and is_local_metres(hints.crs):
        return fields_crs
    if (crs := (parse_crs(raster.crs.to_wkt()) if raster.crs else None) or given_crs(hints)) is None:
        raise FieldrouteError(
            f"{file} states no coordinate system. Put its .prj file beside it, or {setting('crs')}, "
            f"for example {example('crs', 'EPSG:25832')}."
        )
    return crs


def _unit_m(raster: Any, crs: CRS, asked: str | None, file: str, hints: Hints) -> float:
    if asked:
        return _UNITS[asked]
    axes = CRS(raster.crs.to_wkt()).axis_info if raster.crs else []
    stated = _UNITS.get(str(raster.units[0]).strip().lower()) or (axes[2].unit_conversion_factor if axes[2:] else None)
    if stated and math.isclose(stated, FOOT_M, rel_tol=1e-3):
        hints.warn(f"{file} states its heights in feet. They were converted to metres.")
    if not stated and math.isclose(crs.axis_info[0].unit_conversion_factor, FOOT_M, rel_tol=1e-3):
        hints.warn(
            f"{file} is on a map in feet and states no unit for its heights, so they were taken as feet. "
            f"If they are metres, {setting('dem_unit', 'metres')}."
        )
        return FOOT_M
    return float(stated or 1.0)


def _cells(raster: Any, crs: CRS, frame: Frame, points: np.ndarray) -> np.ndarray:
    """Columns and rows, from the raster's corner."""
    x, y = shapely.get_coordinates(frame.to_crs(shapely.linestrings(points), crs)).T
    a, b, c, d, e, f = (~raster.transform)[:6]
    with np.errstate(invalid="ignore"):
        return np.nan_to_num([a * x + b * y + c, d * x + e * y + f], nan=-1.0, posinf=-1.0, neginf=-1.0)


def _sampled(raster: Any, crs: CRS, unit_m: float, field: Field, frame: Frame) -> Terrain:
    west, south, east, north = field.shape.bounds
    cells_a_metre = np.hypot(*np.diff(_cells(raster, crs, frame, np.array([[west, south], [west + 1, south]]))))[0]
    span_m = max(east - west, north - south)
    step_m = max(min(0.4 / max(cells_a_metre, 1e-9), span_m / 20), _FINEST_STEP_M, span_m / _MOST_STEPS_A_SIDE)
    margin_m = _MARGIN_STEPS * step_m
    x, y = np.meshgrid(*(np.arange(a - margin_m, b + margin_m, step_m) for a, b in ((west, east), (south, north))))
    cells = _cells(raster, crs, frame, np.column_stack([x.ravel(), y.ravel()]))
    size = np.array([[raster.width], [raster.height]])
    is_on, heights = ((cells >= 0) & (cells <= size)).all(axis=0), np.full(x.size, math.nan)
    if is_on.any():
        first = (cells[:, is_on].min(axis=1, keepdims=True) - 1).clip(0).astype(int)
        stop = np.minimum(cells[:, is_on].max(axis=1, keepdims=True).astype(int) + 2, size)
        shape = (stop - first).clip(max=_MOST_CELLS_A_SIDE)
        window = tuple(map(tuple, np.hstack([first, stop])[::-1].tolist()))
        values = raster.read(1, window=window, out_shape=tuple(shape[::-1, 0].tolist()), masked=True)
        grid = (values.astype(float).filled(math.nan) * raster.scales[0] + raster.offsets[0]) * unit_m
        grid[~((grid > _LOWEST_M) & (grid < _HIGHEST_M))] = math.nan
        heights[is_on] = interpolated(grid, *((cells[:, is_on] - first) * shape / (stop - first) - 0.5))
    return Terrain(float(x[0, 0]), float(y[0, 0]), float(step_m), heights.reshape(x.shape))


def _missing_share(terrain: Terrain, field: Field) -> float:
    is_inside = shapely.contains_xy(field.shape.buffer(terrain.step_m * 0.75), *grid_of(terrain))
    return float(np.isnan(terrain.heights[is_inside]).mean())

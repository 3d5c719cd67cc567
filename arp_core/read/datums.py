"""The way from a coordinate system to WGS 84, and whether it is good enough to steer by.

The QGIS plugin hands its own ways over in an environment variable, which a batch's workers inherit: JSON with the
`folders` of its grids, and the `operations` that it uses. Each has a `crs`, a PROJ `pipeline`, and `is_reversed`.
"""

from __future__ import annotations

import json
import math
import os
import warnings
from functools import cache
from typing import Any, NamedTuple

from pyproj import CRS, Transformer, datadir
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from ..options import TRANSFORMATIONS_VARIABLE
from ..support.errors import FieldrouteError
from ..support.wording import listing, size

_SATELLITE_AGE_AXIS_M = 6378137.0
"""That of every datum which counts as WGS 84 here, such as ETRS89, NAD83, GDA94 and SIRGAS."""
_SAME_SYSTEM_PERCENT = 70
_MOST_GRIDS_NAMED = 3


class WayToWgs84(NamedTuple):
    transformer: Transformer
    there: str = "FORWARD"
    back: str = "INVERSE"


def is_settled_by_qgis() -> bool:
    return TRANSFORMATIONS_VARIABLE in os.environ


@cache
def _operations_of_qgis() -> list[dict[str, Any]]:
    """The first call also lets PROJ find QGIS's grids."""
    handed = json.loads(os.environ.get(TRANSFORMATIONS_VARIABLE, "{}"))
    for folder in handed.get("folders", ()):
        datadir.append_data_dir(folder)
    return list(handed.get("operations", ()))


def way_to_wgs84(crs: CRS) -> WayToWgs84:
    """The transformation that QGIS uses, or else PROJ's own. It has x before y on both sides."""
    try:
        for operation in _operations_of_qgis():
            if _are_same(crs, CRS(operation["crs"])):
                directions = ("INVERSE", "FORWARD") if operation["is_reversed"] else ()
                return WayToWgs84(Transformer.from_pipeline(operation["pipeline"]), *directions)
        return WayToWgs84(Transformer.from_crs(crs, "EPSG:4326", always_xy=True))
    except ProjError:
        raise FieldrouteError(
            f"The coordinate system {crs.name} cannot be converted to WGS 84. Save the file in another one."
        ) from None


def _are_same(one: CRS, other: CRS) -> bool:
    if one.equals(other, ignore_axis_order=True):
        return True
    code = one.to_authority(min_confidence=_SAME_SYSTEM_PERCENT)
    return code is not None and code == other.to_authority(min_confidence=_SAME_SYSTEM_PERCENT)


def datum_shortfall(crs: CRS, lon: float, lat: float) -> str:
    """Why places there are off in WGS 84, and the remedy. Empty where PROJ has the best way that it knows of."""
    if crs.ellipsoid is None or math.isclose(crs.ellipsoid.semi_major_metre, _SATELLITE_AGE_AXIS_M):
        return ""
    _operations_of_qgis()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the very grids that are asked about
        ways = TransformerGroup(crs, "EPSG:4326", always_xy=True, area_of_interest=AreaOfInterest(lon, lat, lon, lat))
    reaching = (each for each in ways.transformers if math.isfinite(each.transform(lon, lat, direction="INVERSE")[0]))
    used = next(reaching, None)
    if used is not None and "gridshift" in used.definition:
        return ""
    is_a_guess = used is None or "Ballpark" in used.description
    error_m = math.inf if used is None or is_a_guess else used.accuracy
    better = [each for each in ways.unavailable_operations if 0 <= each.accuracy < error_m][:_MOST_GRIDS_NAMED]
    how_far = "hundreds of metres" if is_a_guess else f"up to {size(error_m)}"
    if grids := [grid.short_name for each in better for grid in each.grids if not grid.available]:
        return (
            f"The fields are in {crs.name}, and its datum's grid is not installed, so in WGS 84 they may be {how_far} "
            f"off. Download {listing(grids)} from https://cdn.proj.org into {datadir.get_user_data_dir()}."
        )
    return is_a_guess * (
        f"The fields' coordinate system has no known datum there, so in WGS 84 they may be {how_far} off. "
        "Check its EPSG code, and save the file with that."
    )

"""Has the planner go between a layer's coordinates and WGS 84 just as the project does."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsPointXY,
    QgsProjUtils,
)

from ..arp_core.options import TRANSFORMATIONS_VARIABLE

_WGS84 = "EPSG:4326"
_SAME_DEGREES = 1e-8
"""About a millimetre."""


def transformations_of(
    context: QgsCoordinateTransformContext, places: Sequence[tuple[QgsCoordinateReferenceSystem, QgsPointXY]]
) -> dict[str, str]:
    """As variables of the planner's environment. `places` has a point of each layer that the planner gets."""
    operations = [*_chosen_in(context)]
    for crs, point in places:
        if crs.isValid() and crs.authid() != _WGS84 and (pipeline := _used_at(point, crs, context)):
            operations.append(_operation(crs, pipeline))
    distinct = list({each["crs"]: each for each in reversed(operations)}.values())
    handed = {TRANSFORMATIONS_VARIABLE: json.dumps({"folders": QgsProjUtils.searchPaths(), "operations": distinct})}
    if any("gridshift" in each["pipeline"] for each in distinct):  # conda's QGIS fetches its grids as it needs them.
        handed.update({name: value for name, value in os.environ.items() if name.startswith("PROJ_NETWORK")})
    return handed


def _operation(crs: QgsCoordinateReferenceSystem, pipeline: str, is_reversed: bool = False) -> dict[str, Any]:
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    return {"crs": wkt, "pipeline": pipeline, "is_reversed": is_reversed}


def _chosen_in(context: QgsCoordinateTransformContext) -> Iterator[dict[str, Any]]:
    """Those that the user has set, which hold for the files that the planner opens for itself too."""
    for (source, destination), pipeline in context.coordinateOperations().items():
        crs = QgsCoordinateReferenceSystem(destination if source == _WGS84 else source)
        if _WGS84 in (source, destination) and crs.isValid() and pipeline:
            yield _operation(crs, pipeline, is_reversed=source == _WGS84)


def _used_at(point: QgsPointXY, crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext) -> str:
    """Where none is set, PROJ picks one by the place and does not say which. Only that has the same result."""
    wgs84 = QgsCoordinateReferenceSystem(_WGS84)
    for candidate in (each.proj for each in QgsDatumTransform.operations(crs, wgs84) if each.isAvailable):
        only = QgsCoordinateTransformContext()
        only.addCoordinateOperation(crs, wgs84, candidate, False)
        with suppress(QgsCsException):
            usual, own = (QgsCoordinateTransform(crs, wgs84, each).transform(point) for each in (context, only))
            if usual.distance(own) < _SAME_DEGREES:
                return str(candidate)
    return ""

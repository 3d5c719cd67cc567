"""The depot that was typed or picked on the map, as the command takes it."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsPointXY

from .bridge.child import PluginError
from .call import Call


def depot_argument(call: Call, name: str) -> str:
    """A point that states no CRS is in the project's. So is a picked one, where that CRS has no code to state."""
    asked = (call.values, name, call.context)
    point = call.algorithm.parameterAsPoint(*asked)
    if not call.is_local:
        point = _in_degrees(point, _stated_crs(call, name) or _unstated_crs(call, point), call)
    return f"{point.x():.9f},{point.y():.9f}"


def _stated_crs(call: Call, name: str) -> QgsCoordinateReferenceSystem | None:
    """Where a point states none, QGIS would answer with the project's."""
    value = call.values[name]
    if hasattr(value, "crs"):
        crs = value.crs()
    else:
        text = call.text(name).strip()
        code = text[text.find("[") + 1 : -1].strip() if text.endswith("]") else ""
        crs = QgsCoordinateReferenceSystem(code)
        if code and not crs.isValid():
            raise PluginError(f"The depot's coordinate system {code} is not known. Pick the depot on the map.")
    return crs if crs.isValid() else None


def _unstated_crs(call: Call, point: QgsPointXY) -> QgsCoordinateReferenceSystem:
    project = call.context.project()
    crs = project.crs() if project is not None else QgsCoordinateReferenceSystem()
    is_like_degrees = abs(point.x()) <= 360 and abs(point.y()) <= 360
    if crs.isValid() and crs.isGeographic() == is_like_degrees:
        return crs
    if is_like_degrees:
        return QgsCoordinateReferenceSystem("EPSG:4326")
    raise PluginError(
        f"The depot {point.x():.10g},{point.y():.10g} is not in degrees, and the project is not in metres either. "
        "Add its CRS in square brackets after it, or pick it on the map."
    )


def _in_degrees(point: QgsPointXY, crs: QgsCoordinateReferenceSystem, call: Call) -> QgsPointXY:
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    try:
        return QgsCoordinateTransform(crs, wgs84, call.context.transformContext()).transform(point)
    except QgsCsException as error:
        raise PluginError("The depot cannot be placed on the Earth. Pick it on the map again.") from error

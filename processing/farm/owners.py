"""Which fields an entrance, a line or an area belongs to."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsSpatialIndex,
    QgsUnitTypes,
    QgsVectorLayer,
)

_AS_NEAR_M = 1.0
_REACH_M = 100.0
_NEIGHBOURS = 4


class Owners:
    def __init__(self, fields: QgsVectorLayer, context: QgsCoordinateTransformContext) -> None:
        self._crs, self._context = fields.crs(), context
        self._index = QgsSpatialIndex(fields.getFeatures(), None, QgsSpatialIndex.Flag.FlagStoreFeatureGeometries)
        self._metre = QgsUnitTypes.fromUnitToUnitFactor(QgsUnitTypes.DistanceUnit.DistanceMeters, self._crs.mapUnits())

    def of(self, shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> set[int]:
        """The ids of the nearest field, and of any that is as near: an entrance on a shared edge is that of both."""
        shape = QgsGeometry(shape)
        try:
            shape.transform(QgsCoordinateTransform(crs, self._crs, self._context))
        except QgsCsException:
            return set()
        near = [] if shape.isEmpty() else self._index.nearestNeighbor(shape, _NEIGHBOURS, _REACH_M * self._metre)
        away = {field: self._index.geometry(field).distance(shape) for field in near}
        return {field for field in near if away[field] <= min(away.values()) + _AS_NEAR_M * self._metre}

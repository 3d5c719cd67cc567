"""The plans that are open in a project, and the layers that could be planned."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from .farm.layers import ROLE_PROPERTY
from .inputs import file_of
from .plan_file import LAYER_TITLES, has_edited_tracks, is_plan

NO_FIELDS_PROPERTY = "fieldroute/no_fields"
"""Marks polygons of the plugin's own that are not to be offered as fields."""


def table_of(layer: QgsMapLayer | None) -> str:
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return ""
    return str(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName") or "")


def plan_of(layer: QgsMapLayer | None) -> Path | None:
    """The plan that it is a layer of."""
    file = file_of(layer) if table_of(layer) in LAYER_TITLES else None
    return file if file is not None and is_plan(file) else None


def layers_of(project: QgsProject, plan: Path) -> list[QgsVectorLayer]:
    return [layer for layer in project.mapLayers().values() if table_of(layer) and file_of(layer) == plan]


def plan_layer(project: QgsProject, plan: Path, table: str) -> QgsVectorLayer | None:
    return next((layer for layer in layers_of(project, plan) if table_of(layer) == table), None)


def open_plans(project: QgsProject) -> list[Path]:
    return list(dict.fromkeys(filter(None, (plan_of(node.layer()) for node in project.layerTreeRoot().findLayers()))))


def is_edited(project: QgsProject, plan: Path) -> bool:
    """Whether its tracks are, saved or not."""
    tracks = plan_layer(project, plan, "tracks")
    return (tracks is not None and tracks.isModified()) or has_edited_tracks(plan)


def fields_layers(project: QgsProject) -> list[QgsVectorLayer]:
    """The polygon layers that are the user's own."""
    return [
        layer
        for layer in (node.layer() for node in project.layerTreeRoot().findLayers())
        if isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        and not any(map(layer.customProperty, (ROLE_PROPERTY, NO_FIELDS_PROPERTY)))
        and plan_of(layer) is None
    ]


def plan_in_view(project: QgsProject, active: QgsMapLayer | None) -> Path | None:
    """That of the active layer; or else the topmost, if possible one that is switched on."""
    nodes = sorted(project.layerTreeRoot().findLayers(), key=lambda node: not node.isVisible())
    return next(filter(None, map(plan_of, (active, *(node.layer() for node in nodes)))), None)

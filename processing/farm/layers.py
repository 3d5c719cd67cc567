"""Which farm layers there are, how they are found in a project, and how they are put into one."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ..plan_file import layer_source, tables

ROLE_PROPERTY = "fieldroute/farm_layer"
"""It is stored with the style, so a layer that is dragged into another project is a farm layer there too."""


class Role(NamedTuple):
    title: str
    geometry: str
    parameter: str
    """The one that it stands in for."""


ROLES = {
    "depot": Role("Farm depot", "Point", "DEPOT_LAYER"),
    "stations": Role("Farm stations", "Point", "STATIONS"),
    "entrances": Role("Farm entrances", "Point", "ENTRANCES"),
    "ab_lines": Role("Farm AB lines", "LineString", "AB_LINES"),
    "roads": Role("Farm roads", "MultiLineString", "ROADS"),
    "obstacles": Role("Farm obstacles", "MultiPolygon", "OBSTACLES"),
    "passable": Role("Farm passable ground", "MultiPolygon", "PASSABLE"),
}
"""By the name of its table, from the top of the map to the bottom."""


def farm_layers(project: QgsProject | None) -> dict[str, QgsVectorLayer]:
    """By role. Of two with the same, the upper one counts."""
    layers = [] if project is None else [node.layer() for node in project.layerTreeRoot().findLayers()]
    found = ((layer.customProperty(ROLE_PROPERTY), layer) for layer in reversed(layers) if layer is not None)
    return {role: layer for role, layer in found if isinstance(role, str) and role in ROLES}


def farm_group(project: QgsProject) -> QgsLayerTreeGroup | None:
    """The one at the top level that holds a farm layer."""
    ids = {layer.id() for layer in farm_layers(project).values()}
    return next((group for group in project.layerTreeRoot().findGroups() if ids & set(group.findLayerIds())), None)


def load_farm(project: QgsProject, file: Path) -> None:
    """Adds the layers that the project lacks."""
    present, stored = farm_layers(project), tables(file)
    for role in (role for role in ROLES if role in stored and role not in present):
        group = farm_group(project) or project.layerTreeRoot().insertGroup(0, "Farm")
        layer = QgsVectorLayer(layer_source(file, role), ROLES[role].title, "ogr")
        layer.setCustomProperty(ROLE_PROPERTY, role)
        group.addLayer(project.addMapLayer(layer, False))

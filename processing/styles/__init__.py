"""How a plan looks. The styles are stored in its GeoPackage, and use nothing that needs the plugin."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsVectorLayer

from ..plan_file import LAYER_TITLES, layer_source, rows, tables
from .ground import style_ground
from .route import style_route, style_tours


def store_styles(plan: Path) -> list[str]:
    """Returns the reasons, if any, why a style was not stored."""
    flaws, has_route = [], bool(rows(plan, "SELECT 1 FROM route LIMIT 1"))
    for name in sorted(tables(plan) & set(LAYER_TITLES)):
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsVectorLayer(layer_source(plan, name), LAYER_TITLES[name], "ogr", options)
        if name == "route":
            style_route(layer, plan)
        elif name == "tours":
            style_tours(layer, plan)
        else:
            style_ground(layer, name, has_route)
        if flaw := layer.saveStyleToDatabase(name, "Fieldroute", True, ""):
            flaws.append(f"The style of {name} could not be stored: {flaw}")
    return flaws

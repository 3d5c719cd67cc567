"""Writes the GeoPackage of empty farm layers, with their styles."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsEditFormConfig,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ..bridge.child import PluginError
from ..plan_file import has_tables, layer_source
from ..styles.symbols import fill, label, line, marker
from .layers import ROLE_PROPERTY, ROLES

BLUE = "#123c8c"
"""Every farm layer is outlined in it, which tells it from a plan's."""


def is_farm_file(path: Path) -> bool:
    return has_tables(path, "ab_lines", "passable", "entrances")


def write_farm(path: Path, crs: QgsCoordinateReferenceSystem) -> None:
    for role, about in ROLES.items():
        empty = QgsVectorLayer(f"{about.geometry}?crs=EPSG:4326&field=name:string(0)", role, "memory")
        empty.setCrs(crs)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", role
        if path.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        error, why, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            empty, str(path), QgsCoordinateTransformContext(), options
        )
        if error != QgsVectorFileWriter.WriterError.NoError or (why := _store_style(path, role)):
            raise PluginError(f"The farm layers cannot be written: {why}. Check that the disk has room.")


def _store_style(path: Path, role: str) -> str:
    """Returns the reason, if it fails."""
    layer = QgsVectorLayer(layer_source(path, role), role, "ogr")
    layer.setRenderer(QgsSingleSymbolRenderer(_symbol(role)))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(label('"name"', 8)))
    layer.setLabelsEnabled(True)
    form = layer.editFormConfig()
    form.setSuppress(QgsEditFormConfig.FeatureFormSuppress.SuppressOn)  # Drawing is enough: nothing needs a name.
    layer.setEditFormConfig(form)
    layer.setCustomProperty(ROLE_PROPERTY, role)
    return str(layer.saveStyleToDatabase(role, "Fieldroute", True, "") or "")


def _symbol(role: str) -> QgsSymbol:
    return {
        "depot": marker("star", "#ffffff", 7, BLUE, 0.7),
        "stations": marker("triangle", "#ffb066", 5.6, BLUE, 0.7),
        "entrances": marker("diamond", "#ffd23f", 4.6, BLUE, 0.7),
        "ab_lines": line(BLUE, 0.7, "4;1.5"),
        "roads": line("18,60,140,130", 1.4),
        "obstacles": fill("90,90,90,170", BLUE, 0.5),
        "passable": fill("110,200,175,130", BLUE, 0.5),
    }[role]

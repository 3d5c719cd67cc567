"""What the panel and the dialogs keep in the project from one use to the next, as JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProject,
)

from ..call import is_blank, is_entrances

EXPORT = "export"
_SCOPE = "Fieldroute"
_LAYERS = ("source", "raster")


class LostLayer(NamedTuple):
    """One that was chosen, and has since left the project."""

    name: str


def recalled(topic: str) -> dict[str, Any]:
    try:
        values = json.loads(QgsProject.instance().readEntry(_SCOPE, topic)[0])
    except ValueError:
        return {}
    return values if isinstance(values, dict) else {}


def remember(topic: str, values: Mapping[str, Any]) -> None:
    if values == recalled(topic):  # Writing marks the project as changed.
        return
    if values:
        QgsProject.instance().writeEntry(_SCOPE, topic, json.dumps(values))
    else:
        QgsProject.instance().removeEntry(_SCOPE, topic)


def to_keep(parameter: QgsProcessingParameterDefinition, value: Any) -> Any:
    """A parameter's value in a form that outlasts a move of the project, and a new order of a list. None if blank."""
    project, kind = QgsProject.instance(), parameter.type()
    if isinstance(value, QgsCoordinateReferenceSystem):
        return (value.authid() or value.toWkt()) if value.isValid() else None
    if is_blank(value):
        return None
    if kind == "enum":
        return value if isinstance(value, str) else parameter.options()[value]
    if kind == "matrix":
        cells = ["" if is_blank(cell) else cell for cell in value]
        return cells if any(cells) else None
    is_selection = isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly
    value = value.source.staticValue() if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
    if kind in _LAYERS and (layer := value if isinstance(value, QgsMapLayer) else project.mapLayer(value)) is not None:
        source = project.writePath(layer.publicSource())
        return {"layer": layer.id(), "name": layer.name(), "source": source, "selected": is_selection}
    if kind in (*_LAYERS, "file") and not is_entrances(value):
        return {"file": value, "name": Path(value.partition("|")[0]).name, "relative": project.writePath(value)}
    return value


def as_given(parameter: QgsProcessingParameterDefinition, kept: Any) -> Any:
    """The reverse of `to_keep`. A plan's layers are made anew each time, so a layer is also known by its source."""
    project = QgsProject.instance()
    if parameter.type() == "enum":
        return parameter.options().index(kept) if kept in parameter.options() else None
    if not isinstance(kept, dict):
        return kept
    if "file" in kept:
        moved = project.readPath(kept["relative"])
        return moved if Path(moved.partition("|")[0]).exists() else kept["file"]
    source = project.readPath(kept["source"])
    same = (each for each in project.mapLayers().values() if each.publicSource() == source)
    layer = project.mapLayer(kept["layer"])
    if layer is None and (layer := next(same, None)) is None:
        return LostLayer(kept["name"])
    return QgsProcessingFeatureSourceDefinition(layer.id(), True) if kept["selected"] else layer.id()

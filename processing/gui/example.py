"""Opens the example farm, so that a first route needs no data of one's own."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ...arp_core.support.drafts import draft_beside
from .. import ROOT
from ..free_names import free_path
from ..inputs import file_of
from ..open_plans import fields_layers
from ..styles.symbols import fill
from .places import farm_folder
from .widgets import zoom_to

TITLE = "Example farm"
_ITS_GRID = "EPSG:25832"


def open_example() -> QgsVectorLayer:
    """A copy, since an upgrade of the plugin deletes its folder. Raises OSError if there is nowhere to put it."""
    project, data = QgsProject.instance(), (ROOT / "examples" / "farm.geojson").read_bytes()
    file = free_path(farm_folder(), TITLE, ".geojson", lambda each: each.exists() and each.read_bytes() != data)
    if not file.exists():
        with draft_beside(file) as draft:
            draft.write_bytes(data)
            draft.replace(file)
    layer = next((each for each in fields_layers(project) if file_of(each) == file), None)
    if layer is None:
        layer = QgsVectorLayer(str(file), TITLE, "ogr")
        layer.setRenderer(QgsSingleSymbolRenderer(fill("#f1f5e4", "#55683f", 0.4)))
        project.addMapLayer(layer)
    QTimer.singleShot(0, partial(_show, layer.id()))  # Until it is idle, QGIS has not settled the project's CRS.
    return layer


def _show(layer_id: str) -> None:
    project = QgsProject.instance()
    if (layer := project.mapLayer(layer_id)) is None:
        return
    if len(project.mapLayers()) == 1:  # In the layer's own degrees, the map would be stretched.
        project.setCrs(QgsCoordinateReferenceSystem(_ITS_GRID))
    zoom_to(layer, layer.extent())

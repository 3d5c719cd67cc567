"""Opens the example farm, so that a first route needs no data of one's own."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer
from qgis.utils import iface

from ...arp_core.support.drafts import draft_beside
from .. import ROOT
from ..free_names import free_path
from ..inputs import file_of
from ..open_plans import fields_layers
from ..styles.symbols import fill
from .places import farm_folder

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
        is_first, layer = not project.mapLayers(), QgsVectorLayer(str(file), TITLE, "ogr")
        layer.setRenderer(QgsSingleSymbolRenderer(fill("#f1f5e4", "#55683f", 0.4)))
        if is_first:  # In degrees, the map would be stretched. QGIS takes the first layer's CRS for the project's.
            layer.setCrs(QgsCoordinateReferenceSystem(_ITS_GRID))
        project.addMapLayer(layer)
        layer.setCrs(layer.dataProvider().crs())
    return layer


def zoom_to(layer: QgsVectorLayer) -> None:
    canvas = iface.mapCanvas()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    extent.scale(1.15)
    canvas.setExtent(extent)
    canvas.refresh()

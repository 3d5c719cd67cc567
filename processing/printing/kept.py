"""Keeps the layout in the user's project. Its layers are in the project too, but not in the layer tree."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsLayout, QgsLayoutItemMap, QgsPrintLayout, QgsProject

from ...arp_core.support.paper import Paper
from ..inputs import file_of
from ..plan_file import publish
from .layers import page_layers
from .layout import atlas_layout

PLAN_PROPERTY, NAME_PROPERTY = "fieldroute/printed_plan", "fieldroute/given_name"


def data_beside(pdf: Path) -> Path:
    """GDAL knows this ending for a GeoPackage too, and no plan can have it."""
    return pdf.with_suffix(".pages.gpkx")


def keep_layout(project: QgsProject, plan: Path, staged: Path, data: Path, paper: Paper) -> str:
    """For the main thread. It replaces that of an earlier print, unless the user has changed it. Returns its name."""
    publish(staged, data)
    manager = project.layoutManager()
    for layout in manager.printLayouts():
        is_as_named = layout.customProperty(NAME_PROPERTY) == layout.name()
        pages = layout.atlas().coverageLayer()
        if is_as_named and (layout.customProperty(PLAN_PROPERTY) == str(plan) or (pages and file_of(pages) == data)):
            manager.removeLayout(layout)
    _tidy_layers(project, data)

    name, count = f"Maps of {plan.stem}", 1
    while manager.layoutByName(name):
        count += 1
        name = f"Maps of {plan.stem} ({count})"
    layers = page_layers(data, name)
    for layer in layers.values():
        layer.setCustomProperty(PLAN_PROPERTY, str(plan))
    project.addMapLayers(list(layers.values()), False)
    layout = atlas_layout(project, layers, paper, name)
    layout.setCustomProperty(PLAN_PROPERTY, str(plan))
    layout.setCustomProperty(NAME_PROPERTY, name)
    manager.addLayout(layout)
    return name


def spare_once_changed(layout: QgsLayout) -> None:
    """For one that the user has opened."""
    if layout.customProperty(NAME_PROPERTY):
        layout.undoStack().stack().indexChanged.connect(partial(_spare, layout))


def _spare(layout: QgsLayout, steps: int) -> None:
    if steps:  # The stack also reports being cleared, as the layout is deleted.
        layout.removeCustomProperty(NAME_PROPERTY)


def _tidy_layers(project: QgsProject, data: Path) -> None:
    """Out of the layer tree, the user cannot remove those whose layout is gone."""
    used = {each for layout in project.layoutManager().printLayouts() for each in _layer_ids(layout)}
    used.update(project.layerTreeRoot().findLayerIds())
    for layer in list(project.mapLayers().values()):
        if layer.customProperty(PLAN_PROPERTY) and layer.id() not in used:
            project.removeMapLayer(layer.id())
        elif file_of(layer) == data:
            layer.reload()


def _layer_ids(layout: QgsPrintLayout) -> list[str]:
    drawn = [layer for item in layout.items() if isinstance(item, QgsLayoutItemMap) for layer in item.layers()]
    return [layer.id() for layer in (layout.atlas().coverageLayer(), *drawn) if layer is not None]

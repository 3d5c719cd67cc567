"""Loads a plan into the project as one group, and readies the Temporal Controller for it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis import utils
from qgis.core import (
    QgsInterval,
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayer,
)

from .inputs import file_of
from .plan_file import LAYER_TITLES, layer_source, tables

PLAN_PROPERTY = "fieldroute/plan"
MOST_FRAMES = 1500
STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
MOST_LEGEND_ROWS = 20


def take_request(context: QgsProcessingContext, output: str) -> QgsProcessingContext.LayerDetails | None:
    """The user's wish to have an output opened, which Processing would meet with the file's first layer alone."""
    waiting = context.layersToLoadOnCompletion()
    details = waiting.pop(output, None)
    context.setLayersToLoadOnCompletion(waiting)
    return details


def load_as_group(
    context: QgsProcessingContext, details: QgsProcessingContext.LayerDetails, plan: Path, title: str
) -> None:
    source = layer_source(plan, "fields")
    context.addLayerToLoadOnCompletion(source, details)
    context.layerToLoadOnCompletionDetails(source).setPostProcessor(GroupLoader(plan, title, details.project))


class GroupLoader(QgsProcessingLayerPostProcessorInterface):
    """Processing loads the fields; this runs next, always in the main thread, and puts the rest above them."""

    _alive: ClassVar[list[GroupLoader]] = []
    """Older QGIS lets Python collect a post-processor that is still to be called."""

    def __init__(self, plan: Path, title: str, project: QgsProject | None) -> None:
        super().__init__()
        self.plan, self.title, self.project = plan, title, project
        self._alive.append(self)

    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        project = self.project or context.project()
        root = project.layerTreeRoot()
        loaded_as = root.findLayer(layer.id())
        self._remove_earlier(project, layer)
        group = root.insertGroup(0, self.title)
        group.setCustomProperty(PLAN_PROPERTY, str(self.plan))
        present = tables(self.plan)
        for name, title in LAYER_TITLES.items():
            if name not in present:
                continue
            each = layer if name == "fields" else QgsVectorLayer(layer_source(self.plan, name), title, "ogr")
            each.setName(title)
            if each is not layer:
                if not each.hasFeatures():
                    continue
                project.addMapLayer(each, False)
            node = group.addLayer(each)
            rows = len(each.renderer().legendSymbolItems()) if each.renderer() else 0
            node.setExpanded(name == "route" and rows <= MOST_LEGEND_ROWS)
            node.setItemVisibilityChecked(name != "tours")
            if name == "route":
                _ready_the_clock(project, each)
        if loaded_as is not None:
            loaded_as.parent().removeChildNode(loaded_as)

    def _remove_earlier(self, project: QgsProject, new: QgsVectorLayer) -> None:
        """The group of a plan that this one has overwritten, less what the user has put in it."""
        for group in _groups(project.layerTreeRoot()):
            if group.customProperty(PLAN_PROPERTY) == str(self.plan):
                layers = [node.layer() for node in group.findLayers() if node.layer() is not None]
                stale = [each for each in layers if each is not new and file_of(each) == self.plan]
                project.removeMapLayers([each.id() for each in stale if not each.isEditable()])
                if not group.children():
                    group.parent().removeChildNode(group)


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [group for child in parent.findGroups() for group in (*_groups(child), child)]


def _ready_the_clock(project: QgsProject, route: QgsVectorLayer) -> None:
    """The controller starts with steps of an hour, in which a machine would cross a whole field."""
    day = route.temporalProperties().calculateTemporalExtent(route)
    seconds = day.begin().secsTo(day.end())
    step = next((step for step in STEPS_S if seconds / step <= MOST_FRAMES), STEPS_S[-1])
    clock = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if isinstance(clock, QgsTemporalNavigationObject):
        if clock.navigationMode() != QgsTemporalNavigationObject.NavigationMode.NavigationOff:
            return  # The user has set it.
        clock.setTemporalExtents(day)
        clock.setFrameDuration(QgsInterval(step, QgsUnitTypes.TemporalUnit.TemporalSeconds))
        clock.setFramesPerSecond(10)
    settings = project.timeSettings()
    settings.setTemporalRange(day)
    settings.setTimeStep(step)
    settings.setTimeStepUnit(QgsUnitTypes.TemporalUnit.TemporalSeconds)
    settings.setFramesPerSecond(10)

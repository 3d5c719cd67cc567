"""Loads a plan into the project as one group, and readies the Temporal Controller for it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis import utils
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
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
from qgis.PyQt.QtCore import QDateTime

from .farm.layers import farm_group
from .open_plans import layers_of
from .plan_file import LAYER_TITLES, layer_source, rows, tables
from .styles.route import day_of

PLAN_PROPERTY = "fieldroute/plan"
HEADLINE_S = 60
MOST_FRAMES = 1000
ROWS_DRAWN_A_SECOND = 8000
STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
MOST_LEGEND_ROWS = 25


def take_request(context: QgsProcessingContext, output: str) -> QgsProcessingContext.LayerDetails | None:
    """The user's wish to have an output opened, which Processing would meet with the file's first layer alone."""
    waiting = context.layersToLoadOnCompletion()
    details = waiting.pop(output, None)
    context.setLayersToLoadOnCompletion(waiting)
    return details


def load_as_group(
    context: QgsProcessingContext,
    details: QgsProcessingContext.LayerDetails,
    plan: Path,
    title: str,
    headline: str = "",
) -> None:
    # Named by its source, Processing would take a layer that is still open from the file's former plan.
    fields = context.temporaryLayerStore().addMapLayer(QgsVectorLayer(layer_source(plan, "fields"), "Fields", "ogr"))
    context.addLayerToLoadOnCompletion(fields.id(), details)
    loader = GroupLoader(plan, title, headline, details.project)
    context.layerToLoadOnCompletionDetails(fields.id()).setPostProcessor(loader)


def open_results(context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
    """Loads the groups that `load_as_group` asked for, as Processing does after a run that it started itself."""
    for layer_id, details in context.layersToLoadOnCompletion().items():
        layer = details.project.addMapLayer(context.takeResultLayer(layer_id))
        details.postProcessor().postProcessLayer(layer, context, feedback)


class GroupLoader(QgsProcessingLayerPostProcessorInterface):
    """Processing loads the fields; this runs next, always in the main thread, and puts the rest above them."""

    _alive: ClassVar[list[GroupLoader]] = []
    """Older QGIS lets Python collect a post-processor that is still to be called."""

    def __init__(self, plan: Path, title: str, headline: str, project: QgsProject | None) -> None:
        super().__init__()
        self.plan, self.title, self.headline, self.project = plan, title, headline, project
        self._alive.append(self)

    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        project = self.project or context.project()
        root = project.layerTreeRoot()
        QgsCoordinateReferenceSystem.invalidateCache()  # A model's later steps may have filled it from their thread.
        loaded_as = root.findLayer(layer.id())
        group = self._emptied_group(project, layer)
        present = tables(self.plan)
        for name, title in LAYER_TITLES.items():
            if name not in present:
                continue
            if name == "fields":
                each = layer
                # It was opened in the algorithm's thread, and its CRS would end with that thread.
                each.setCrs(QgsVectorLayer(layer_source(self.plan, name), title, "ogr").crs())
            elif rows(self.plan, f"SELECT 1 FROM {name} LIMIT 1"):  # nosec B608  # one of our own layers' names
                each = project.addMapLayer(QgsVectorLayer(layer_source(self.plan, name), title, "ogr"), False)
            else:
                continue
            each.setName(title)
            # Processing opens a layer without its style, and QGIS 3.22 forgets the temporal part while opening one.
            each.loadDefaultStyle()
            node = group.addLayer(each)
            node.setExpanded(True)  # Without a change to show, the panel leaves a long legend open.
            node.setExpanded(name == "route" and len(each.renderer().legendSymbolItems()) <= MOST_LEGEND_ROWS)
            node.setItemVisibilityChecked(name != "tours")
            if name == "route":
                ready_the_clock(project, each)
        if loaded_as is not None:
            loaded_as.parent().removeChildNode(loaded_as)
        if self.headline and utils.iface:
            utils.iface.setActiveLayer(layer)  # The panel and the dialogs take the active layer's plan.
            _announce(self.headline)

    def _emptied_group(self, project: QgsProject, new: QgsVectorLayer) -> QgsLayerTreeGroup:
        """That of the plan which this one has overwritten, with only what the user has put in it; or a new one."""
        if (group := group_of(project, self.plan, but_for=new)) is None:
            group = project.layerTreeRoot().insertGroup(_below_the_farm(project), self.title)
        for each in layers_of(project, self.plan):
            if each.id() == new.id():
                continue
            if each.id() in group.findLayerIds() and not each.isModified():
                each.rollBack()
                project.removeMapLayer(each.id())
            else:
                each.reload()
        group.setName(self.title)
        group.setCustomProperty(PLAN_PROPERTY, str(self.plan))
        group.setItemVisibilityChecked(True)
        return group


def _announce(headline: str) -> None:
    """In place of the last plan's, which would come back when this one's time is up."""
    bar = utils.iface.messageBar()
    for item in (item for item in bar.items() if item.objectName() == PLAN_PROPERTY):
        bar.popWidget(item)
    item = bar.createMessage("Fieldroute", headline)
    item.setObjectName(PLAN_PROPERTY)
    bar.pushWidget(item, Qgis.MessageLevel.Info, HEADLINE_S)


def _below_the_farm(project: QgsProject) -> int:
    """A plan's fields would hide the farm layers."""
    farm = farm_group(project)
    return 0 if farm is None else int(project.layerTreeRoot().children().index(farm)) + 1


def group_of(project: QgsProject, plan: Path, but_for: QgsVectorLayer | None = None) -> QgsLayerTreeGroup | None:
    """It is known by its layers, whose paths QGIS keeps right when the project is moved."""
    ids = {each.id() for each in layers_of(project, plan) if each is not but_for}
    groups = (each for each in _groups(project.layerTreeRoot()) if each.customProperty(PLAN_PROPERTY))
    return next((each for each in groups if ids & set(each.findLayerIds())), None)


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [group for child in parent.findGroups() for group in (*_groups(child), child)]


def ready_the_clock(project: QgsProject, route: QgsVectorLayer) -> None:
    """The controller starts with steps of an hour, in which a machine would cross a whole field."""
    day = day_of(route)
    seconds = day.begin().secsTo(day.end())
    step = next((step for step in STEPS_S if seconds / step <= MOST_FRAMES), STEPS_S[-1])
    rate = max(1, min(10, ROWS_DRAWN_A_SECOND // max(route.featureCount(), 1)))
    clock = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if isinstance(clock, QgsTemporalNavigationObject):
        if clock.navigationMode() != QgsTemporalNavigationObject.NavigationMode.NavigationOff:
            return  # The user has set it.
        clock.setTemporalExtents(day)
        clock.setFrameDuration(QgsInterval(step, QgsUnitTypes.TemporalUnit.TemporalSeconds))
        clock.setFramesPerSecond(rate)
        # After "New project", QGIS 3.22 can leave the map at some time though the controller is off, hiding the route.
        utils.iface.mapCanvas().setTemporalRange(QgsDateTimeRange(QDateTime(), QDateTime()))
    settings = project.timeSettings()
    settings.setTemporalRange(day)
    settings.setTimeStep(step)
    settings.setTimeStepUnit(QgsUnitTypes.TemporalUnit.TemporalSeconds)
    settings.setFramesPerSecond(rate)

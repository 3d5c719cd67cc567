"""What the panel does to correct a plan: the farm layers, edited tracks, and planning the rest of the day."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog
from qgis.utils import iface

from ..farm.layers import farm_layers
from ..open_plans import NO_FIELDS_PROPERTY, layers_of, plan_layer
from ..parameters import FARM_LAYERS
from ..results import group_of
from ..styles.symbols import fill
from .clock import as_clock, calendar_of, seconds_shown, start_clock, stop_clock
from .job import Job
from .places import farm_folder, file_after, file_for_farm, opened
from .runner import Runner, Then
from .widgets import Step, tell

_LOGS = "Machines' logs (*.xml *.XML *.zip *.csv *.gpx *.txt *.shp);;All files (*)"


class Corrections(QObject):
    def __init__(self, runner: Runner, planned: Then) -> None:
        """`planned` hears of each new plan."""
        super().__init__(runner)
        self.step, self._runner, self._planned = Step(), runner, planned
        self._go: Callable[[], None] = self.step.hide
        self._undo: Callable[[], None] | None = None
        self.step.go.clicked.connect(lambda: self._go())
        self.step.cancel.clicked.connect(self.end_step)

    def end_step(self) -> None:
        undo, self._undo = self._undo, None
        self.step.hide()
        if undo is not None:
            undo()

    def make_farm_layers(self, fields: QgsVectorLayer | None, then: Then | None = None) -> None:
        def invite(_: dict[str, Any]) -> None:
            tell("Choose a layer of the group Farm, switch on editing and draw.")

        self._runner.run("farmlayers", {"INPUT": fields, "OUTPUT": str(file_for_farm(fields))}, then or invite)

    def take_entrances(self, plan: Path, fields: QgsVectorLayer | None) -> None:
        def drag(_: dict[str, Any]) -> None:
            job = Job()
            job.change({"ENTRANCES": None, FARM_LAYERS: True})  # From now on the farm layer has them.
            job.remember()
            _edit(farm_layers(QgsProject.instance())["entrances"], iface.actionMoveFeature())
            tell("Click an entrance, then its real place. Plan when you are done.")

        def take(*_: Any) -> None:
            self._runner.run("takeentrances", {"INPUT": str(plan)}, drag)

        if "entrances" in farm_layers(QgsProject.instance()):
            take()
        else:
            self.make_farm_layers(fields or plan_layer(QgsProject.instance(), plan, "fields"), take)

    def edit_tracks(self, plan: Path) -> None:
        project = QgsProject.instance()
        if (tracks := self._layer(plan, "tracks")) is None:
            return
        self.end_step()
        # The route lies on the very same lines, and would hide every change.
        route, had_numbers = plan_layer(project, plan, "route"), tracks.labelsEnabled()
        cover = None if route is None else project.layerTreeRoot().findLayer(route.id())

        def uncover(is_uncovered: bool) -> None:
            if cover is not None and not sip.isdeleted(cover):
                cover.setItemVisibilityChecked(not is_uncovered)
            if not sip.isdeleted(tracks):
                tracks.setLabelsEnabled(is_uncovered or had_numbers)

        def give_up() -> None:
            if not sip.isdeleted(tracks):
                iface.vectorLayerTools().stopEditing(tracks)  # It asks whether to save.
            uncover(False)

        uncover(True)
        _edit(tracks, iface.actionVertexTool())
        text = "Move, delete or draw tracks with QGIS's editing tools."
        self._begin(text, "Route the tracks", lambda: self.route_tracks(plan), give_up)

    def route_tracks(self, plan: Path) -> None:
        def replace_the_former(results: dict[str, Any]) -> None:
            project = QgsProject.instance()
            group = group_of(project, plan)
            project.removeMapLayers([each.id() for each in layers_of(project, plan) if not each.isModified()])
            if group is not None and not group.children():
                group.parent().removeChildNode(group)

        self._replan(plan, {}, "edited", replace_the_former)

    def rest_from_the_clock(self, plan: Path) -> None:
        if (route := self._layer(plan, "route")) is None:
            return
        self.end_step()
        canvas, calendar = iface.mapCanvas(), calendar_of(plan)

        def seconds() -> int:
            return seconds_shown(canvas, plan_layer(QgsProject.instance(), plan, "route")) or 0

        def show_time() -> None:
            self.step.go.setText(f"Plan the rest from {(calendar.when if calendar.has_days else as_clock)(seconds())}")

        def give_up() -> None:
            canvas.temporalRangeChanged.disconnect(show_time)
            stop_clock(canvas)
            for dock in closed:
                dock.hide()

        start_clock(canvas, route)
        closed = [
            each for each in iface.mainWindow().findChildren(QDockWidget, "Temporal Controller") if each.isHidden()
        ]
        for dock in closed:
            dock.show()
        canvas.temporalRangeChanged.connect(show_time)
        text = "Move the Temporal Controller's slider until the map shows how far the work has got."
        self._begin(text, "", lambda: self._replan(plan, {"AFTER": str(seconds())}), give_up)
        show_time()

    def rest_from_drawn_ground(self, plan: Path) -> None:
        if (fields := self._layer(plan, "fields")) is None:
            return
        self.end_step()
        project, ground = QgsProject.instance(), QgsVectorLayer("Polygon?crs=EPSG:4326", "Already worked", "memory")
        ground.setCrs(fields.crs())
        ground.setRenderer(QgsSingleSymbolRenderer(fill("90,90,90,110", "#26301f", 0.4)))
        ground.setCustomProperty(NO_FIELDS_PROPERTY, True)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(ground, False))
        drawn = ground.id()

        def plan_the_rest() -> None:
            if project.mapLayer(drawn) is None or not project.mapLayer(drawn).featureCount():
                self._runner.complaint.setText("Nothing is drawn yet. A right click ends a polygon.")
            else:
                self._replan(plan, {"DONE": drawn})

        def remove() -> None:
            if (layer := project.mapLayer(drawn)) is not None:
                layer.rollBack()
                project.removeMapLayer(drawn)
                iface.mapCanvas().refresh()

        _edit(ground, iface.actionAddFeature())
        text = (
            "Draw round the ground that is worked, and end each polygon with a right click. It may overhang the field."
        )
        self._begin(text, "Plan the rest", plan_the_rest, remove)

    def rest_from_a_log(self, plan: Path) -> None:
        file, _ = QFileDialog.getOpenFileName(self.step, "A machine's log", str(farm_folder()), _LOGS)
        if file:
            self._replan(plan, {"DONE_FILE": file})

    def _layer(self, plan: Path, table: str) -> QgsVectorLayer | None:
        layer = plan_layer(QgsProject.instance(), plan, table)
        self._runner.complaint.setText("" if layer is not None else f"This plan has no {table} layer in the project.")
        return layer

    def _begin(self, text: str, button: str, go: Callable[[], None], undo: Callable[[], None]) -> None:
        self._go, self._undo = go, undo
        self.step.ask(text, button)

    def _replan(self, plan: Path, values: dict[str, Any], word: str = "rest", then: Then | None = None) -> None:
        tracks = plan_layer(QgsProject.instance(), plan, "tracks")
        if tracks is not None and tracks.isEditable() and not tracks.commitChanges():
            self._runner.complaint.setText(f"The tracks cannot be saved: {' '.join(tracks.commitErrors())}")
            return

        def done(results: dict[str, Any]) -> None:
            self.end_step()
            if then is not None:
                then(results)
            self._planned(results)

        self._runner.run("replan", {"INPUT": str(plan), **values, "OUTPUT": opened(file_after(plan, word))}, done)


def _edit(layer: QgsVectorLayer, tool: Any) -> None:
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        node.setItemVisibilityCheckedParentRecursive(True)
    iface.setActiveLayer(layer)
    if layer.isEditable() or layer.startEditing():
        tool.trigger()

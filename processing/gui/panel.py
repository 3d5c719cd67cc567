"""The dock for the daily job."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget
from qgis.utils import iface

from ...arp_core.options import EXPORT_FORMATS
from ...arp_core.support.units import Units
from ..open_plans import is_edited, open_plans, plan_in_view, plan_layer
from ..plan_file import about, calendar_in
from ..results import group_of
from ..totals import headline
from .corrections import Corrections
from .dialog import open_dialog
from .example import open_example
from .job import NEWS, Job, parameters
from .job_form import JobForm
from .memory import EXPORT, LostLayer, recalled
from .places import file_after, file_for_maps, file_for_plan, folder_beside, opened
from .plan_list import PlanList
from .runner import Runner
from .widgets import OPERATIONS, Step, Text, button, row_of, scrolling, tell


class Panel(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__("Fieldroute")
        self.setObjectName("FieldroutePanel")
        self.plan: Path | None = None
        self._shown: Any = None
        self._watched: Any = None
        self._last_run: tuple[Any, list[str]] = (None, [])
        """Its plan's facts, and its warnings. A plan stores only those of the planner."""
        self.form, self.runner, self.list = JobForm(), Runner(), PlanList()
        self.corrections = Corrections(self.runner, self._planned)
        self.example_button = button("Open the example farm", self.open_example)
        self.plan_button = button("Plan", self.make_plan)
        self.more_button = button("More options…", self.more_options, "The same job in the dialog of Plan routes")
        self.export_button = button("Export…", self.export, "For a tractor's terminal or another program")
        self.print_button = button("Print", self.print_maps, "A PDF of maps. Its layout is under Project > Layouts.")
        self.correct_button, self.farm_button = QPushButton("Correct"), button("Farm layers", self.make_farm_layers)
        self.farm_button.setToolTip("Layers to draw entrances, obstacles, AB lines, stations and the depot in")
        self.title, self.totals, self.stale, self.result = Text(), Text(), Step(), QWidget()
        self.title.setStyleSheet("font-weight: bold")
        self.stale.cancel.hide()
        self.stale.go.clicked.connect(self._with_plan(self.corrections.route_tracks))
        self.correct_button.setMenu(self._menu())
        self._lay_out()
        self._listen()
        self.form.recall()
        self.refresh()

    def _menu(self) -> QMenu:
        menu, fix = QMenu(self), self.corrections
        menu.addAction("Move the entrances", self._with_plan(lambda plan: fix.take_entrances(plan, self.form.layer)))
        menu.addAction("Edit the tracks", self._with_plan(fix.edit_tracks))
        menu.addSeparator()
        menu.addAction("Plan the rest from a time", self._with_plan(fix.rest_from_the_clock))
        menu.addAction("Plan the rest from drawn ground", self._with_plan(fix.rest_from_drawn_ground))
        menu.addAction("Plan the rest from a machine's log…", self._with_plan(fix.rest_from_a_log))
        menu.addAction("Plan the rest with other machines…", self._with_plan(self._rest_in_the_dialog))
        return menu

    def _rest_in_the_dialog(self, plan: Path) -> None:
        self._plan_in_a_dialog("replan", {"OUTPUT": opened(file_after(plan, "rest"))})

    def _with_plan(self, action: Callable[[Path], None]) -> Callable[[], None]:
        return lambda: action(self.plan) if self.plan is not None else None

    def _lay_out(self) -> None:
        content = QWidget()
        column, lower = QVBoxLayout(content), QVBoxLayout(self.result)
        column.addWidget(self.example_button)
        column.addWidget(self.form)
        column.addLayout(row_of(self.plan_button, self.farm_button, self.more_button))
        column.addWidget(self.runner)
        column.addWidget(self.result, 100)
        column.addStretch(1)
        lower.setContentsMargins(0, 0, 0, 0)
        for widget in (self.title, self.totals, self.stale, self.corrections.step, self.list):
            lower.addWidget(widget, int(widget is self.list))
        lower.addLayout(row_of(self.correct_button, self.export_button, self.print_button))
        self.plan_button.setStyleSheet("font-weight: bold")
        self.setWidget(scrolling(content))

    def _listen(self) -> None:
        project = QgsProject.instance()
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.refresh)
        root = project.layerTreeRoot()
        changes = (root.addedChildren, root.removedChildren, root.nameChanged, root.visibilityChanged)
        self._heard = [(signal, self._changed) for signal in (*changes, iface.currentLayerChanged, self.runner.busy)]
        self._heard += [(project.readProject, self._start_anew), (project.cleared, self._start_anew)]
        self._heard += [(NEWS.changed, self.form.recall), (NEWS.changed, self._changed)]
        for signal, slot in self._heard:
            signal.connect(slot)

    def close_down(self) -> None:
        """Before the plugin is unloaded."""
        for signal, slot in self._heard:
            signal.disconnect(slot)
        self._soon.stop()
        self.corrections.end_step()
        self.runner.cancel_and_wait()

    def _changed(self, *_: Any) -> None:
        self._soon.start()

    def _start_anew(self, *_: Any) -> None:
        self.runner.cancel()
        self.runner.complaint.setText("")
        self.corrections.end_step()
        self.form.recall()
        self._changed()

    def refresh(self) -> None:
        project, is_free = QgsProject.instance(), not self.runner.is_busy
        self.form.list_layers()
        self.example_button.setHidden(bool(self.form.fields.currentData()))
        self.plan_button.setEnabled(is_free and bool(self.form.fields.currentData()))
        self.farm_button.setEnabled(is_free and self.form.layer is not None)
        for each in (self.correct_button, self.export_button, self.print_button, self.stale, self.corrections.step):
            each.setEnabled(is_free)
        self.plan = plan_in_view(project, iface.activeLayer())
        try:
            if self.plan is not None:
                self._show(self.plan)
        except (sqlite3.Error, OSError, KeyError, ValueError, TypeError):
            self.runner.complaint.setText(f"{self.plan} has been changed, and lacks something. Plan it again.")
            self.plan = None
        self.result.setHidden(self.plan is None)

    def _show(self, plan: Path) -> None:
        project, facts = QgsProject.instance(), about(plan)
        if (tracks := plan_layer(project, plan, "tracks")) is not None and tracks is not self._watched:
            self._watched = tracks
            for signal in (tracks.layerModified, tracks.editingStopped):
                signal.connect(self._changed)
        has_route = bool(facts["totals"]["tours"])
        if not self.corrections.step.isHidden() or not facts["totals"]["tracks"]:
            self.stale.hide()
        elif is_edited(project, plan) or not has_route:
            why = "The tracks were edited, so the route is out of date." if has_route else "They have no route yet."
            self.stale.ask(why, "Route the tracks")
        else:
            self.stale.hide()
        warnings = list(dict.fromkeys([*self._last_run[1] * (facts == self._last_run[0]), *facts["warnings"]]))
        if self._shown != (shown := (plan, facts, warnings)):  # Filling the list anew would scroll it to its top.
            self._shown, units = shown, Units(facts["options"].get("units", "metric"))
            self.title.setText(plan.stem)
            self.totals.setText(headline(facts))
            self.list.show_plan(plan, warnings, units, calendar_in(facts))

    def open_example(self) -> None:
        try:
            layer = open_example()
        except OSError as error:
            self.runner.complaint.setText(f"{error.filename} cannot be written: {error.strerror}. Save the project.")
            return
        self.form.list_layers(layer.id())
        self.form.keep()

    def set_up(self) -> None:
        self.runner.run("setup", {}, lambda _: tell("The planner is ready."))

    def make_plan(self) -> None:
        self.corrections.end_step()
        self.form.keep()
        if self.form.days.complaint.text():
            return
        values = Job().values()
        for name, layer in values.items():
            if isinstance(layer, LostLayer):
                self.runner.complaint.setText(
                    f"“{parameters()[name].description()}” is the layer “{layer.name}”, which is no longer in the "
                    "project. Add it again, choose another under More options, or click Clear."
                )
                return
        self.runner.run("planroutes", {**values, **self._output()}, self._planned)

    def more_options(self) -> None:
        self.form.keep()
        self._plan_in_a_dialog("planroutes", self._output())

    def _output(self) -> dict[str, Any]:
        name = f"{self.form.title} {OPERATIONS[self.form.operation.currentData()].lower()}"
        return {"OUTPUT": opened(file_for_plan(name))} if self.form.fields.currentData() else {}

    def _plan_in_a_dialog(self, name: str, values: dict[str, Any]) -> None:
        before = self.plan
        open_dialog(name, values)
        self.refresh()
        if self.plan is not None and self.plan != before:
            self._hide_all_but(self.plan)

    def _planned(self, results: dict[str, Any]) -> None:
        plan = Path(results["OUTPUT"])
        self._last_run = about(plan), results["WARNINGS"].splitlines()
        self._hide_all_but(plan)
        self.refresh()

    def _hide_all_but(self, plan: Path) -> None:
        """Two routes over the same fields cannot be read."""
        project = QgsProject.instance()
        for other in (group_of(project, each) for each in open_plans(project) if each != plan):
            if other is not None:
                other.setItemVisibilityChecked(False)
                other.setExpanded(False)

    def make_farm_layers(self) -> None:
        self.corrections.make_farm_layers(self.form.layer)

    def export(self) -> None:
        if (plan := self.plan) is not None:
            # Without an ending, it becomes a folder or gets the format's own.
            target = folder_beside(plan) / f"{plan.stem} export".replace(".", " ")
            usual = {"FORMAT": EXPORT_FORMATS.index("isoxml"), **recalled(EXPORT)}
            open_dialog("exportroute", {**usual, "OUTPUT": str(target)})

    def print_maps(self) -> None:
        def show(results: dict[str, Any]) -> None:
            address = QUrl.fromLocalFile(results["OUTPUT"])
            tell(f"Wrote {address.fileName()} beside the plan.", address.toString())
            self.runner.complaint.setText(results["WARNINGS"])
            QDesktopServices.openUrl(address)

        if (plan := self.plan) is not None:
            self.runner.run("printmaps", {"INPUT": str(plan), "OUTPUT": str(file_for_maps(plan)), "LAYOUT": True}, show)

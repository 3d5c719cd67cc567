"""Processing's dialog, which here remembers the machines and the depot, and offers machines as lists."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog  # QGIS's package, not this one
from qgis.core import QgsProcessingParameterFeatureSource, QgsProcessingParameterVectorLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox
from qgis.utils import iface

from ...arp_core.options import OPTIONS
from ...arp_core.profiles import MACHINE_OPTIONS, machine_of, read_profile
from ...arp_core.support.errors import FieldrouteError
from ..machines import machine_file
from ..open_plans import fields_layers, plan_in_view, plan_layer, plan_of
from ..parameters import AT_ENTRANCES_BOX, name_of
from ..plan_file import driving_machines
from .clock import as_clock, seconds_shown
from .machine_list import MachineList
from .memory import DIALOG, EXPORT, PANEL, recalled, remember
from .places import file_for_farm
from .widgets import OPERATIONS

_OF_THE_MACHINE = tuple(name_of(OPTIONS[name]) for name in MACHINE_OPTIONS)
_OF_THE_FLEET = ("MACHINES", "MACHINES_FILE", "YIELD")
_OF_THE_JOB = (
    "PROFILE",
    *_OF_THE_MACHINE,
    *_OF_THE_FLEET,
    AT_ENTRANCES_BOX,
    "OBJECTIVE",
    "DEPOT",
    "UNITS",
    "FARM_NAME",
)
_LISTS = ("PROFILE", "MACHINE")
_STARTING_LENGTHS = {"WIDTH": 6.0, "RADIUS": 6.0}


class Dialog(AlgorithmDialog):
    def __init__(self, algorithm: Any, parent: Any) -> None:
        for parameter in filter(None, map(algorithm.parameterDefinition, _LISTS)):
            # Only here: in a model or a batch, it stays a text.
            parameter.setMetadata({"widget_wrapper": {"value_hints": [""]}})
        super().__init__(algorithm, parent=parent)
        self._wrappers = self.mainWidget().wrappers
        self._machines: MachineList | None = None
        self._topic: str | None = None
        self._kept: tuple[str, ...] = ()
        if isinstance(algorithm.parameterDefinition("INPUT"), QgsProcessingParameterVectorLayer):
            self._start_on_the_plan()
        elif isinstance(algorithm.parameterDefinition("INPUT"), QgsProcessingParameterFeatureSource):
            fields = self._start_on_the_fields()
            if algorithm.name() == "farmlayers":
                self.setParameters({"OUTPUT": str(file_for_farm(fields))})
        if "PROFILE" in self._wrappers:
            self._start_on_the_job()
        elif "FORMAT" in self._wrappers:
            self._topic, self._kept = EXPORT, ("FORMAT", "HEADLAND")
            self.setParameters(recalled(EXPORT))
        self._at_first = self._values()
        self.rejected.connect(self._remember_changes)  # However it is closed.

    def setParameters(self, parameters: dict[str, Any]) -> None:
        if self._machines is not None and "PROFILE" in parameters:
            self._machines.show(str(parameters["PROFILE"] or ""))
            if parameters["PROFILE"]:
                self._clear_the_machine()
        super().setParameters({name: value for name, value in parameters.items() if name not in _LISTS})
        if "MACHINE" in self._wrappers:
            self._list_the_plans_machines(str(parameters.get("MACHINE") or self._box("MACHINE").currentData() or ""))

    def runAlgorithm(self) -> None:
        self._remember()
        super().runAlgorithm()

    def _remember_changes(self) -> None:
        if self._values() != self._at_first:
            self._remember()

    def _remember(self) -> None:
        if self._topic:
            values = {**recalled(self._topic), **self._values()}
            # Out of sight under Advanced, these would overrule the saved machine however it is changed later.
            left_out = set(_OF_THE_MACHINE) - {"OPERATION"} if values.get("PROFILE") else set()
            remember(self._topic, {name: value for name, value in values.items() if name not in left_out})

    def _values(self) -> dict[str, Any]:
        return {name: self._wrappers[name].parameterValue() for name in self._kept if name in self._wrappers}

    def _box(self, name: str) -> QComboBox:
        return self._wrappers[name].wrappedWidget()

    def _start_on_the_job(self) -> None:
        self._topic, self._kept = DIALOG, _OF_THE_JOB
        self._machines = MachineList(self._box("PROFILE"), "None: give the width and the radius")
        self._machines.chosen.connect(self._clear_the_machine)
        panel = recalled(PANEL)
        first = {"PROFILE": panel["machine"]} if panel.get("machine") else {"PROFILE": None, **_STARTING_LENGTHS}
        if panel.get("operation") in OPERATIONS:
            first["OPERATION"] = list(OPERATIONS).index(panel["operation"])
        self.setParameters(recalled(DIALOG) or first)

    def _start_on_the_fields(self) -> QgsVectorLayer | None:
        """Processing starts on the active or the first layer, which may be a plan's or the obstacles."""
        project = QgsProject.instance()
        fitting = fields_layers(project)
        liked = (iface.activeLayer(), project.mapLayer(str(recalled(PANEL).get("fields"))), *fitting)
        if (fields := next((each for each in liked if each in fitting), None)) is not None:
            self.setParameters({"INPUT": fields})
        return fields

    def _clear_the_machine(self) -> None:
        """What is left in the boxes would overrule the saved machine."""
        values: dict[str, Any] = dict.fromkeys(_OF_THE_MACHINE)
        if self._machines is not None and self._machines.key:
            with suppress(FieldrouteError):  # The run says what is wrong with it.
                values["REVERSE"] = machine_of(read_profile(machine_file(self._machines.key))).reverse
            super().setParameters(values)

    def _start_on_the_plan(self) -> None:
        project = QgsProject.instance()
        if plan := plan_in_view(project, iface.activeLayer()):
            self.setParameters({"INPUT": str(plan)})  # The layers of all plans have the same names.
            if seconds := seconds_shown(iface.mapCanvas(), plan_layer(project, plan, "route")):
                self.setParameters({"AFTER": as_clock(seconds)})
        if "MACHINE" in self._wrappers:
            self._wrappers["INPUT"].widgetValueHasChanged.connect(lambda: self._list_the_plans_machines(""))

    def _list_the_plans_machines(self, chosen: str) -> None:
        value = str(self._wrappers["INPUT"].parameterValue() or "")
        layer, names = QgsProject.instance().mapLayer(value), []
        plan = Path(value.partition("|")[0]) if layer is None else plan_of(layer)
        with suppress(sqlite3.Error, OSError):
            names = driving_machines(plan) if plan else []
        box = self._box("MACHINE")
        box.clear()
        box.addItem("All machines", "")
        for name in dict.fromkeys(filter(None, (*names, chosen))):
            box.addItem(name, name)
        box.setCurrentIndex(box.findData(chosen))

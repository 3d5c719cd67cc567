"""Processing's dialog, which here shows and changes the project's job, and offers machines as lists."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog  # QGIS's package, not this one
from qgis.core import QgsProcessingParameterFeatureSource, QgsProcessingParameterVectorLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox
from qgis.utils import iface

from ...arp_core.profiles import machine_of, read_profile
from ...arp_core.support.errors import FieldrouteError
from ..machines import machine_file
from ..open_plans import fields_layers, plan_in_view, plan_layer, plan_of
from ..parameters import AT_ENTRANCES_BOX
from ..plan_file import driving_machines
from .clock import as_clock, seconds_shown
from .job import FLEETS, OF_THE_MACHINE, RATES, Job, parameters, rivals_of
from .machine_list import MachineList
from .memory import EXPORT, LostLayer, recalled, remember, to_keep
from .places import file_for_farm

_OF_A_BATCH = (
    "PROFILE",
    *OF_THE_MACHINE,
    *FLEETS,
    *RATES[:2],
    AT_ENTRANCES_BOX,
    "OBJECTIVE",
    "DEPOT",
    "UNITS",
    "FARM_NAME",
)
"""Its files are other fields than the job's."""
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
            self._kept = ("FORMAT", "HEADLAND")
            self.setParameters(recalled(EXPORT))
        self._at_first = self._as_kept()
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
        if self._changed():
            self._remember()

    def _remember(self) -> None:
        if self._machines is not None:
            changed = self._changed()
            rivals = (
                rival
                for name, value in changed.items()
                if value is not None and value is not False
                for rival in rivals_of(name)
            )
            super().setParameters(
                {name: False if name == AT_ENTRANCES_BOX else None for name in rivals if name not in changed}
            )
            job = Job()
            job.change(self._values())
            job.remember()
        elif self._kept:
            remember(EXPORT, self._values())
        self._at_first = self._as_kept()

    def _values(self) -> dict[str, Any]:
        return {name: self._wrappers[name].parameterValue() for name in self._kept if name in self._wrappers}

    def _as_kept(self) -> dict[str, Any]:
        return {
            name: to_keep(self.algorithm().parameterDefinition(name), value) for name, value in self._values().items()
        }

    def _changed(self) -> dict[str, Any]:
        """Since it was opened, or last run."""
        return {name: value for name, value in self._as_kept().items() if value != self._at_first[name]}

    def _box(self, name: str) -> QComboBox:
        return self._wrappers[name].wrappedWidget()

    def _start_on_the_job(self) -> None:
        self._kept = _OF_A_BATCH if self.algorithm().name() == "batchplan" else tuple(parameters())
        self._machines = MachineList(self._box("PROFILE"), "None: give the width and the radius")
        self._machines.chosen.connect(self._clear_the_machine)
        job = Job()
        values = {name: value for name, value in job.values().items() if not isinstance(value, LostLayer)}
        first = {} if job.has_machine else _STARTING_LENGTHS
        self.setParameters({"PROFILE": None, **first, **{name: values[name] for name in self._kept if name in values}})

    def _start_on_the_fields(self) -> QgsVectorLayer | None:
        """Processing starts on the active or the first layer, which may be a plan's or the obstacles."""
        project = QgsProject.instance()
        fitting = fields_layers(project)
        liked = (iface.activeLayer(), project.mapLayer(Job().kept.get("INPUT", {}).get("layer", "")), *fitting)
        if (fields := next((each for each in liked if each in fitting), None)) is not None:
            self.setParameters({"INPUT": fields})
        return fields

    def _clear_the_machine(self) -> None:
        """What is left in the boxes would overrule the saved machine."""
        values: dict[str, Any] = dict.fromkeys(OF_THE_MACHINE)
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

"""Opens Processing's own dialog on the right layers, with lists of machines, and has it show and change the job.

The dialog's class and its insides differ between versions of QGIS, and are no part of the stable API. So it is made by
`qgis.processing`, and its values are only set as that module sets them, and read as the algorithm is given them.
"""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar
from weakref import WeakSet

from qgis import processing
from qgis.core import (
    QgsNotSupportedException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)
from qgis.gui import QgsProcessingParametersGenerator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit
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
from .widgets import tell

_OF_A_BATCH = (
    "PROFILE",
    *OF_THE_MACHINE,
    *FLEETS,
    *RATES[:2],
    AT_ENTRANCES_BOX,
    *("OBJECTIVE", "FUEL_PRICE", "START", "DAY_LENGTH"),
    "DEPOT",
    "UNITS",
    "FARM_NAME",
)
"""Its files are other fields than the job's."""
_OF_AN_EXPORT = ("FORMAT", "HEADLAND")
_STARTING_LENGTHS = {"WIDTH": 6.0, "RADIUS": 6.0}
_MARK = "Fieldroute's list"


def open_dialog(name: str, values: dict[str, Any] | None = None) -> None:
    """Returns when it is closed."""
    try:
        processing.execAlgorithmDialog(f"fieldroute:{name}", values or {})
    except QgsNotSupportedException:
        tell("This needs QGIS's plugin Processing. Tick it under Plugins > Manage and Install Plugins.")


class Steering(QObject):
    """Of one dialog, and lives as long as that."""

    _being_made: ClassVar[Steering | None] = None
    _all: ClassVar[WeakSet[Steering]] = WeakSet()

    @classmethod
    def dialog_for(cls, algorithm: Any) -> Any:
        """Processing asks each algorithm for a dialog, and makes its own if it gets none. So it asks here twice."""
        if cls._being_made is not None:
            cls._being_made._algorithm = algorithm
            return None
        cls._being_made = steering = cls()
        try:
            dialog = processing.createAlgorithmDialog(algorithm)
        finally:
            cls._being_made = None
        steering._start(dialog)
        return dialog

    @classmethod
    def close_all(cls) -> None:
        """Before the plugin is unloaded. A dialog that still pointed to its provider would crash QGIS."""
        for steering in [each for each in cls._all if not sip.isdeleted(each)]:
            steering._dialog.close()
            steering._algorithm.setProvider(None)

    def __init__(self) -> None:
        super().__init__()
        self._algorithm: Any = None
        self._dialog: Any = None
        self._kept: tuple[str, ...] = ()
        """The parameters that the project keeps."""
        self._shown: dict[str, Any] = {}
        """The dialog's values, when they were last read or set."""
        self._remembered: dict[str, Any] = {}

    def _start(self, dialog: Any) -> None:
        self.setParent(dialog)
        self._dialog, algorithm = dialog, self._algorithm
        values = _starting_layers(algorithm)
        if algorithm.parameterDefinition("PROFILE"):
            shared = _OF_A_BATCH if algorithm.name() == "batchplan" else parameters()
            self._kept = tuple(name for name in shared if algorithm.parameterDefinition(name))
            self._list_saved_machines()
            values.update(_of_the_job(self._kept))
        elif algorithm.parameterDefinition("FORMAT"):
            self._kept = _OF_AN_EXPORT
            values.update(recalled(EXPORT))
        self._shown = {each.name(): each.defaultValueForGui() for each in algorithm.parameterDefinitions()}
        self._show(values)
        if algorithm.parameterDefinition("MACHINE"):
            self._list_the_plans_machines()
        self._remembered = self._as_kept(self._shown)
        algorithm.steering = self
        dialog.installEventFilter(self)
        self._all.add(self)

    def entered(self, values: dict[str, Any]) -> dict[str, Any]:
        """Of two boxes that say the same, the one that was filled before the other is emptied."""
        filled = self._filled(values)
        fresh = filled - self._filled(self._shown)
        stale = {rival for name in fresh for rival in rivals_of(name)} & (filled - fresh)
        emptied = {name: False if name == AT_ENTRANCES_BOX else None for name in stale}
        self._shown = dict(values)
        if emptied:
            self._show(emptied)
        return {**values, **emptied}

    def remember(self) -> None:
        values = {name: self._shown.get(name) for name in self._kept}
        if "PROFILE" in self._kept:
            job = Job()
            job.change(values)
            job.remember()
        elif self._kept:
            remember(EXPORT, values)
        self._remembered = self._as_kept(self._shown)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """However it is closed, it is hidden: as a window, or from QGIS 4.2 with the window that holds it."""
        if event is not None and event.type() == QEvent.Type.Hide and self._kept and not sip.isdeleted(self._dialog):
            self._read()
            if self._as_kept(self._shown) != self._remembered:
                self.remember()
        return False

    def _read(self) -> None:
        """Processing passes the values through the algorithm, and so to `entered`."""
        if hasattr(getattr(QgsProcessingParametersGenerator, "Flag", None), "SkipValidation"):
            self._dialog.createProcessingParameters(QgsProcessingParametersGenerator.Flag.SkipValidation)
        else:
            with suppress(Exception):  # An older QGIS may raise a private exception for a box that must be filled.
                self._dialog.createProcessingParameters()

    def _show(self, values: dict[str, Any]) -> None:
        self._shown.update(values)
        self._dialog.setParameters(values)

    def _as_kept(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: to_keep(self._algorithm.parameterDefinition(name), values.get(name)) for name in self._kept}

    def _filled(self, values: dict[str, Any]) -> set[str]:
        return {name for name, value in self._as_kept(values).items() if value is not None and value is not False}

    def _list_for(self, name: str) -> tuple[_List, QLineEdit]:
        """A list in the place of a text's box. That holds the value still, so that a script can give any."""
        self._dialog.setParameters({name: _MARK})
        text = next(each for each in self._dialog.findChildren(QLineEdit) if each.text() == _MARK)
        text.clear()
        box = _List(text.parentWidget())
        box.setObjectName(name)
        box.setToolTip(text.toolTip())
        text.parentWidget().layout().replaceWidget(text, box)
        box.setTabOrder(text, box)
        text.hide()
        return box, text

    def _list_saved_machines(self) -> None:
        box, text = self._list_for("PROFILE")
        machines = MachineList(box, "None: give the width and the radius")
        machines.show("")
        machines.chosen.connect(lambda: text.setText(machines.key))
        text.textChanged.connect(machines.show)
        text.textChanged.connect(self._clear_the_machine)

    def _clear_the_machine(self, key: str) -> None:
        """What is left in the boxes would overrule the saved machine."""
        if key:
            values: dict[str, Any] = dict.fromkeys(OF_THE_MACHINE)
            with suppress(FieldrouteError):  # The run says what is wrong with it.
                values["REVERSE"] = machine_of(read_profile(machine_file(key))).reverse
            self._dialog.setParameters(values)

    def _list_the_plans_machines(self) -> None:
        box, text = self._list_for("MACHINE")

        def fill() -> None:
            box.clear()
            box.addItem("All machines", "")
            for name in dict.fromkeys(filter(None, (*_machines_in(self._shown.get("INPUT")), text.text()))):
                box.addItem(name, name)
            box.setCurrentIndex(box.findData(text.text()))

        fill()
        box.activated.connect(lambda: text.setText(box.currentData()))
        box.opening.connect(self._read)
        box.opening.connect(fill)
        text.textChanged.connect(fill)


class _List(QComboBox):
    opening = pyqtSignal()

    def showPopup(self) -> None:
        self.opening.emit()
        super().showPopup()


def _starting_layers(algorithm: Any) -> dict[str, Any]:
    """Processing starts on the active or the first layer, which may be another plan's, or the obstacles."""
    project, given = QgsProject.instance(), algorithm.parameterDefinition("INPUT")
    values: dict[str, Any] = {}
    if isinstance(given, QgsProcessingParameterVectorLayer):
        if plan := plan_in_view(project, iface.activeLayer()):
            values["INPUT"] = str(plan)  # The layers of all plans have the same names.
            if seconds := seconds_shown(iface.mapCanvas(), plan_layer(project, plan, "route")):
                values["AFTER"] = as_clock(seconds)
    elif isinstance(given, QgsProcessingParameterFeatureSource):
        fitting = fields_layers(project)
        liked = (iface.activeLayer(), project.mapLayer(Job().kept.get("INPUT", {}).get("layer", "")), *fitting)
        if (fields := next((each for each in liked if each in fitting), None)) is not None:
            values["INPUT"] = fields.id()
        if algorithm.name() == "farmlayers":
            values["OUTPUT"] = str(file_for_farm(fields))
    return values


def _of_the_job(names: tuple[str, ...]) -> dict[str, Any]:
    job = Job()
    values = {name: value for name, value in job.values().items() if name in names and not isinstance(value, LostLayer)}
    return values if job.has_machine else {**_STARTING_LENGTHS, **values}


def _machines_in(value: Any) -> list[str]:
    """Of the plan that a layer's id or a source stands for."""
    source = str(value or "")
    layer = QgsProject.instance().mapLayer(source)
    plan = Path(source.partition("|")[0]) if layer is None else plan_of(layer)
    with suppress(sqlite3.Error, OSError):
        return driving_machines(plan) if plan else []
    return []

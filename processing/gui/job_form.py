"""The top of the panel: what to plan. It is kept in the project."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from ...arp_core.support.errors import FieldrouteError
from ...arp_core.support.units import Units, load_unit
from ...arp_core.support.wording import DialogWords
from ..algorithms.base import LABELS
from ..machines import first_machine
from ..open_plans import fields_layers
from ..parameters import AT_ENTRANCES_BOX
from .machine_chooser import MachineChooser
from .memory import DIALOG, PANEL, recalled, remember
from .widgets import OPERATIONS, Text, narrow

_AIMS = {"time": "Earliest finish", "distance": "Least driving"}
_MOST_MACHINES = 20


class JobForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fields, self.operation, self.aim = (narrow(QComboBox()) for _ in range(3))
        self.selected, self.at_entrances = QCheckBox("Only the selected ones"), QCheckBox()
        self.machine, self.about_machine, self.count, self.rate = MachineChooser(), Text(), QSpinBox(), QLineEdit()
        self.count.setRange(1, _MOST_MACHINES)
        self.rate.setPlaceholderText("as in 9 t/ha or 200 l/ha")
        self.at_entrances.setToolTip("A trailer comes to the field's entrance. Otherwise: the depot and the stations.")
        for box, titles in ((self.operation, OPERATIONS), (self.aim, _AIMS)):
            for key, title in titles.items():
                box.addItem(title, key)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for label, widget in (
            *(("Fields", self.fields), (" ", self.selected), ("Machine", self.machine), (" ", self.about_machine)),
            *(("How many", self.count), ("Aim", self.aim), ("Operation", self.operation), ("Rate", self.rate)),
            (" ", self.at_entrances),
        ):
            self._form.addRow(label, widget)
        self.machine.chosen.connect(self._take_the_machines_own)
        for signal in (self.operation.currentIndexChanged, self.count.valueChanged):
            signal.connect(lambda _: self._show_what_applies())
        by_the_user = [box.activated for box in (self.fields, self.operation, self.aim)]
        by_the_user += [self.selected.clicked, self.at_entrances.clicked, self.rate.textEdited, self.machine.chosen]
        for signal in (*by_the_user, self.count.editingFinished):
            signal.connect(lambda *_: self.keep())

    @property
    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(str(self.fields.currentData()))

    def list_layers(self, chosen: str = "") -> None:
        chosen = str(chosen or self.fields.currentData() or recalled(PANEL).get("fields"))
        self.fields.clear()
        for layer in fields_layers(QgsProject.instance()):
            self.fields.addItem(layer.name(), layer.id())
        if not self.fields.count():
            self.fields.addItem("Open a polygon layer", "")
        self.fields.setCurrentIndex(max(self.fields.findData(chosen), 0))

    def recall(self) -> None:
        kept = recalled(PANEL)
        self.list_layers(str(kept.get("fields") or ""))
        self.machine.list.show(str(kept.get("machine") or first_machine()))
        self.operation.setCurrentIndex(0)
        self._take_the_machines_own()
        self.selected.setChecked(bool(kept.get("selected")))
        self.at_entrances.setChecked(bool(kept.get("at_entrances")))
        self.count.setValue(int(kept.get("count") or 1))
        self.rate.setText(str(kept.get("rate") or self.rate.text()))
        self.aim.setCurrentIndex(max(self.aim.findData(kept.get("aim")), 0))
        if kept.get("operation") in OPERATIONS:
            self.operation.setCurrentIndex(self.operation.findData(kept["operation"]))

    def keep(self) -> None:
        boxes = {"fields": self.fields, "operation": self.operation, "aim": self.aim}
        kept = {name: box.currentData() for name, box in boxes.items()}
        kept.update(machine=self.machine.list.key, count=self.count.value(), rate=self.rate.text())
        remember(PANEL, {**kept, "selected": self.selected.isChecked(), "at_entrances": self.at_entrances.isChecked()})

    def values(self) -> dict[str, Any]:
        """For Plan routes."""
        holds = self._show_what_applies()  # The machine's file may have changed.
        layer, kept = self.layer, recalled(DIALOG)
        source = layer and QgsProcessingFeatureSourceDefinition(layer.id(), self.selected.isChecked())
        values = {"INPUT": source, "PROFILE": self.machine.list.key, "OPERATION": self.operation.currentIndex()}
        values.update({name: kept[name] for name in ("UNITS", "FARM_NAME") if name in kept})
        if holds and self.count.value() > 1:
            values["CAPACITY"] = ",".join(map(str, holds * self.count.value()))
        values["OBJECTIVE"] = int(not self.aim.isHidden() and self.aim.currentData() == "time")
        values["RATE"] = None if self.rate.isHidden() else self.rate.text()
        values[AT_ENTRANCES_BOX] = not self.at_entrances.isHidden() and self.at_entrances.isChecked()
        return values

    def _take_the_machines_own(self) -> None:
        texts = self.machine.texts()
        self.rate.setText(texts.get("rate", ""))
        if (operation := texts.get("operation", "").lower()) in OPERATIONS:
            self.operation.setCurrentIndex(self.operation.findData(operation))
        self._show_what_applies()

    def _show_what_applies(self) -> tuple[float | str, ...]:
        """Returns the saved machine's capacities, or none if it cannot be read."""
        try:
            machine = self.machine.machine()
            units = Units("us" if recalled(DIALOG).get("UNITS") == 1 else "metric")
            holds = machine.capacity or (math.inf,)
            about = f"{units.size(machine.width)} wide, radius {units.size(machine.radius)}"
        except FieldrouteError as error:
            holds, about = (), DialogWords(LABELS, {}).of(error.message)
        self.about_machine.setText(about)
        is_harvest = self.operation.currentData() == "harvest"
        kinds = {unit.kind for each in holds if (unit := load_unit(str(each).partition(" ")[2]))}
        self._form.labelForField(self.rate).setText("Yield" if is_harvest else "Rate")
        self.at_entrances.setText(f"{'Unload' if is_harvest else 'Refill'} at the field")
        for widget, applies in (
            (self.aim, self.count.value() > 1 or len(holds) > 1),
            (self.rate, bool(kinds & {"mass", "volume"})),
            (self.at_entrances, any(each != math.inf for each in holds)),
        ):
            widget.setHidden(not applies)
            self._form.labelForField(widget).setHidden(not applies)
        return holds

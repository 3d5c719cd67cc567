"""The top of the panel: the everyday part of the project's job, and a line for the rest."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import cast

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLineEdit, QSpinBox, QToolButton, QWidget

from ...arp_core.support.errors import FieldrouteError
from ...arp_core.support.units import Units, load_unit
from ...arp_core.support.wording import DialogWords
from ..algorithms.base import LABELS
from ..machines import first_machine
from ..open_plans import fields_layers
from ..parameters import AT_ENTRANCES_BOX
from .days_form import DAYS_AND_PRICES, DaysForm
from .job import Job, parameters, rivals_of
from .machine_chooser import MachineChooser
from .memory import as_given
from .widgets import OPERATIONS, Text, narrow, rate_hint, row_of

_AIMS = {"time": "Earliest finish", "cost": "Least cost", "distance": "Least driving"}
_MOST_MACHINES = 20
_SHOWN = ("INPUT", "PROFILE", "OPERATION", "OBJECTIVE", "RATE", AT_ENTRANCES_BOX, *DAYS_AND_PRICES)
_TYPED_MACHINE = "As given under More options"


class JobForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._is_busy = False
        """While it fills its own boxes, or writes the job."""
        self._rate_shown = ""
        self.fields, self.operation, self.aim = (narrow(QComboBox()) for _ in range(3))
        self.selected, self.at_entrances = QCheckBox("Only the selected ones"), QCheckBox()
        self.machine, self.about_machine, self.count, self.rate = MachineChooser(), Text(), QSpinBox(), QLineEdit()
        self.also, self.clear_button, self._more = Text(), QToolButton(), QWidget()
        self.clear_button.setText("Clear")
        self.clear_button.setToolTip("Forget what was set under More options")
        self._more.setLayout(row_of(self.also, self.clear_button))
        self._more.layout().setContentsMargins(0, 0, 0, 0)
        self.count.setRange(1, _MOST_MACHINES)
        self.at_entrances.setToolTip("A trailer comes to the field's entrance. Otherwise: the depot and the stations.")
        for box, titles in ((self.operation, OPERATIONS), (self.aim, _AIMS)):
            for key, title in titles.items():
                box.addItem(title, key)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for label, widget in (
            *(("Fields", self.fields), (" ", self.selected), ("Machine", self.machine), (" ", self.about_machine)),
            *(("How many", self.count), ("Aim", self.aim), ("Operation", self.operation), ("Rate", self.rate)),
            *((" ", self.at_entrances), ("Also", self._more)),
        ):
            self._form.addRow(label, widget)
        self.days = DaysForm()
        self._form.addRow(self.days)
        self.machine.chosen.connect(lambda: self._change(lambda job: job.take_machine(self.machine.list.key)))
        self.operation.currentIndexChanged.connect(
            lambda: self._change(lambda job: job.turn_to(self.operation.currentData()))
        )
        self.count.valueChanged.connect(lambda count: self._change(lambda job: setattr(job, "count", count)))
        self.aim.currentIndexChanged.connect(
            lambda: self._change(lambda job: job.change({"OBJECTIVE": self.aim.currentData()}))
        )
        self.clear_button.clicked.connect(lambda: self._change(lambda job: job.change(dict.fromkeys(_others(job)))))
        for signal in (
            self.fields.activated,
            self.selected.clicked,
            self.at_entrances.clicked,
            self.rate.editingFinished,
            self.days.edited,
        ):
            signal.connect(lambda *_: self.keep())

    @property
    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(str(self.fields.currentData()))

    @property
    def title(self) -> str:
        """Of the fields' layer or file. Empty where there are none."""
        return self.layer.name() if self.layer is not None else Path(self.fields.currentData() or "").stem

    def list_layers(self, chosen: str = "") -> None:
        job = Job()
        given = as_given(parameters()["INPUT"], job.kept.get("INPUT"))
        given = given.source.staticValue() if isinstance(given, QgsProcessingFeatureSourceDefinition) else given
        shown = self.fields.currentData()
        self.fields.clear()
        for layer in fields_layers(QgsProject.instance()):
            self.fields.addItem(layer.name(), layer.id())
        if isinstance(given, str) and self.fields.findData(given) < 0:
            self.fields.addItem(job.kept["INPUT"]["name"], given)
        if not self.fields.count():
            self.fields.addItem("Open a polygon layer", "")
        found = (self.fields.findData(each) for each in (chosen, given, shown) if each and isinstance(each, str))
        self.fields.setCurrentIndex(next((index for index in found if index >= 0), 0))

    def recall(self) -> None:
        """Shows the project's job."""
        if not self._is_busy:
            self._show(_with_a_machine(Job()))

    def keep(self) -> None:
        self._change(lambda _: None)

    def _change(self, change: Callable[[Job], None]) -> None:
        """What is typed and ticked belongs to the job as it was shown, so that goes in first."""
        if self._is_busy:
            return
        job, source = _with_a_machine(Job()), self.fields.currentData()
        if self.layer is not None:
            source = QgsProcessingFeatureSourceDefinition(source, self.selected.isChecked())
        rate = self.rate.text() if self.rate.text() != self._rate_shown else job.kept.get("RATE")
        job.change({"INPUT": source, "RATE": rate, AT_ENTRANCES_BOX: self.at_entrances.isChecked()})
        job.change(self.days.changes())
        change(job)
        self._is_busy = True
        job.remember()
        self._show(job)

    def _show(self, job: Job) -> None:
        self._is_busy = True
        kept, is_harvest = job.kept, job.operation == "harvest"
        self.list_layers()
        self.selected.setChecked(bool(kept.get("INPUT", {}).get("selected")))
        self.machine.list.blank = _TYPED_MACHINE * ("PROFILE" not in kept)
        self.machine.list.show(kept.get("PROFILE", ""))
        self.about_machine.setText(_about_the_machine(job))
        self.count.setValue(job.count)
        self.aim.setCurrentIndex(self.aim.findData(parameters()["OBJECTIVE"].options()[job.values()["OBJECTIVE"]]))
        self.operation.setCurrentIndex(self.operation.findData(job.operation))
        self._rate_shown = kept.get("RATE") or job.machines_own().get("rate", "")
        self.rate.setText(self._rate_shown)
        self.rate.setPlaceholderText(rate_hint(job.operation))
        cast(QLabel, self._form.labelForField(self.rate)).setText("Yield" if is_harvest else "Rate")
        self.at_entrances.setText(f"{'Unload' if is_harvest else 'Refill'} at the field")
        self.at_entrances.setChecked(AT_ENTRANCES_BOX in kept)
        self.days.show_job(job)
        self.also.setText(", ".join(job.told(_others(job))))
        kinds = {unit.kind for each in job.holds if (unit := load_unit(str(each).partition(" ")[2]))}
        needs_rate = (job.has_own_fleet or kinds & {"mass", "volume"}) and not kept.keys() & rivals_of("RATE")
        for widget, applies in (
            (self.count, not job.has_own_fleet),
            (self.aim, job.has_own_fleet or len(job.holds) > 1 or "OBJECTIVE" in kept),
            (self.rate, needs_rate or "RATE" in kept),
            (self.at_entrances, job.fills_up or AT_ENTRANCES_BOX in kept),
            (self._more, _others(job)),
        ):
            widget.setHidden(not applies)
            self._form.labelForField(widget).setHidden(not applies)
        self._is_busy = False


def _with_a_machine(job: Job) -> Job:
    if not job.has_machine:
        job.take_machine(first_machine())
    return job


def _others(job: Job) -> list[str]:
    """What the job has beside the form's own boxes. Without a saved machine, the typed one is shown as such."""
    shown = (*_SHOWN, *(("WIDTH", "RADIUS") if "PROFILE" not in job.kept else ()))
    return [name for name in parameters() if name in job.kept and name not in shown]


def _about_the_machine(job: Job) -> str:
    try:
        machine = job.machine() if "PROFILE" in job.kept else None
    except FieldrouteError as error:
        return DialogWords(LABELS, {}).of(error.message)
    units = Units(job.kept.get("UNITS", "metric"))
    width, radius = (job.kept.get(name.upper(), getattr(machine, name, None)) for name in ("width", "radius"))
    return "" if width is None or radius is None else f"{units.size(width)} wide, radius {units.size(radius)}"

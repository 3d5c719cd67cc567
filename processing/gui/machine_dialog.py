"""The dialog in which a machine is entered once."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from ...arp_core.options import OPTIONS, PACE_OPTIONS, Options
from ...arp_core.profiles import MACHINE_OPTIONS, is_yes, machine_of
from ...arp_core.support.errors import FieldrouteError
from ...arp_core.support.wording import DialogWords
from ..machines import save_machine
from ..parameters import label_of
from .sketch import Sketch
from .widgets import OPERATIONS, Text, rate_hint

_LABELS = {
    **{name: label_of(OPTIONS[name]) for name in MACHINE_OPTIONS},
    **{"machine_name": "Name", "operation": "Usual operation", "capacity": "Capacity", "rate": "Usual yield or rate"},
}
_HINTS = {
    "machine_name": "as in Red combine",
    "clearance": "half the width",
    "capacity": "as in 8 t or 3000 l",
    "hourly_cost": "with its driver, without fuel",
    "fuel_working": "as in 45, or 12 gal/h",
    "fuel_idle": "as while working",
}
_HELP = {
    "machine_name": "what the list, the plan and the printed maps call it",
    "operation": "the one that the panel starts on",
    "capacity": "what it holds: as in 8 t, 3000 l, 300 bu or 12 ha, or in working metres (default: it never fills up)",
    "rate": "what a hectare or an acre takes, for a capacity by weight or volume; the panel can change it for a job",
}
_FIRST_HELP = "Only the working width and the turning radius are needed. Lengths are in metres, or as in 30 ft."


class MachineDialog(QDialog):
    def __init__(self, parent: QWidget, texts: Mapping[str, str], file: Path | None) -> None:
        """Without a `file`, saving makes a new one."""
        super().__init__(parent)
        self.setWindowTitle("Saved machine" if file else "New machine")
        self.key, self._file = "", file
        self.boxes: dict[str, Any] = {name: self._box(name, texts.get(name, "")) for name in MACHINE_OPTIONS}
        self.boxes["operation"].currentIndexChanged.connect(lambda: self._hint_at_the_rate())
        self._hint_at_the_rate()
        self.sketch, self.help, self.complaint = Sketch(), Text(_FIRST_HELP), Text(is_error=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)
        form, pace, side, grid = QFormLayout(), QFormLayout(), QVBoxLayout(), QGridLayout(self)
        for name, box in self.boxes.items():
            unit = OPTIONS[name].metadata.get("unit") if name != "capacity" else None
            (pace if name in PACE_OPTIONS else form).addRow(_LABELS[name] + (f" ({unit})" if unit else ""), box)
            box.installEventFilter(self)
        for widget in (self.sketch, self.help, self.complaint):
            side.addWidget(widget)
        self.help.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        side.addStretch()
        grid.addLayout(form, 0, 0)
        grid.addLayout(side, 0, 1)
        grid.addLayout(pace, 0, 2)
        grid.addWidget(self.buttons, 1, 0, 1, 3)
        self._redraw()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            name = next(name for name, box in self.boxes.items() if box is watched)
            text = _HELP.get(name, OPTIONS[name].metadata["help"])
            self.sketch.mark(name)
            self.help.setText(_FIRST_HELP if name == "machine_name" else f"{_LABELS[name]}: {text}.")
        return False

    def _box(self, name: str, text: str) -> QWidget:
        about = OPTIONS[name]
        if about.metadata["kind"] == "flag":
            tick = QCheckBox()
            tick.setChecked(is_yes(text))
            return tick
        if about.metadata["kind"] == "choice":
            choices = QComboBox()
            for key, title in {"": "Any", **OPERATIONS}.items():
                choices.addItem(title, key)
            choices.setCurrentIndex(choices.findData(text.lower()))
            return choices
        line = QLineEdit(text)
        usual = f"{about.default:g}" if isinstance(about.default, float) else _HINTS.get(name, "")
        line.setPlaceholderText("needed" if about.default is MISSING else usual)
        line.setMinimumWidth(24 * self.fontMetrics().averageCharWidth())
        line.textEdited.connect(self._redraw)
        return line

    def _hint_at_the_rate(self) -> None:
        self.boxes["rate"].setPlaceholderText(rate_hint(self.boxes["operation"].currentData()))

    def _texts(self) -> dict[str, str]:
        def text_of(box: QCheckBox | QComboBox | QLineEdit) -> str:
            if isinstance(box, QCheckBox):
                return "yes" * bool(box.isChecked())
            return str((box.currentData() or "") if isinstance(box, QComboBox) else box.text()).strip()

        return {name: text for name, box in self.boxes.items() if (text := text_of(box))}

    def _redraw(self) -> None:
        self.complaint.setText("")
        lengths = {name: text for name, text in self._texts().items() if OPTIONS[name].metadata["kind"] == "length"}
        with suppress(FieldrouteError):  # It is still being typed.
            self.sketch.show_machine(machine_of({**lengths, "width": "200", "radius": "6"}))

    def _save(self) -> None:
        texts = self._texts()
        try:
            machine = self._checked(texts)
            self.key = save_machine({"machine_name": f"Machine, {machine.width:.3g} m", **texts}, self._file)
        except FieldrouteError as error:
            self.complaint.setText(DialogWords(_LABELS, {}).of(error.message))
        except OSError as error:
            self.complaint.setText(f"The machine cannot be saved in {error.filename}: {error.strerror}.")
        else:
            self.accept()

    def _checked(self, texts: Mapping[str, str]) -> Options:
        for name in (name for name in ("width", "radius") if name not in texts):
            raise FieldrouteError(f"“{_LABELS[name]}” is needed. Give it in metres.")
        machine = machine_of(texts)
        if machine.rate and any(isinstance(each, float) for each in machine.capacity):
            raise FieldrouteError("Give the capacity's unit, as in 8 t or 3000 l.")
        if machine.fuel_working is None and machine.fuel_idle is not None:
            raise FieldrouteError(f"“{_LABELS['fuel_idle']}” needs “{_LABELS['fuel_working']}” too.")
        return machine

"""The panel's part for when the work is done, and what it costs."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from qgis.PyQt.QtCore import QDateTime, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QDateTimeEdit, QFormLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from ...arp_core.options import OPTIONS, checked
from ...arp_core.support.amounts import written
from ...arp_core.support.errors import FieldrouteError
from ...arp_core.support.wording import DialogWords
from ..algorithms.base import LABELS
from .job import Job
from .widgets import Text, row_of

_NUMBERS = {
    "day_length": ("Hours a day", "no nights"),
    "hourly_cost": ("Hourly cost", "machine and driver"),
    "fuel_working": ("Fuel, l/h", "while working"),
    "fuel_price": ("Fuel price", "a litre, or as in 3.80/gal"),
}
"""By option: its label, and what an empty box says."""
DAYS_AND_PRICES = ("START", *map(str.upper, _NUMBERS))
_ISO = "yyyy-MM-ddTHH:mm:ss"


class DaysForm(QWidget):
    """It opens by itself for a job that has any of its values."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._shown: dict[str, Any] = {}
        self.opener, self.has_start, self.start = QToolButton(), QCheckBox(), QDateTimeEdit()
        self.boxes, self.complaint, self._rows = (
            {name: QLineEdit() for name in _NUMBERS},
            Text(is_error=True),
            QWidget(),
        )
        self.opener.setText("Days and prices")
        self.opener.setCheckable(True)
        self.opener.setAutoRaise(True)
        self.opener.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.start.setCalendarPopup(True)
        self.start.setDisplayFormat("yyyy-MM-dd HH:mm")
        self.start.setDateTime(QDateTime.fromString(f"{date.today() + timedelta(1)}T07:00:00", _ISO))
        self.has_start.setToolTip("Plan by the clock, from this first morning")
        form, column, start = QFormLayout(self._rows), QVBoxLayout(self), row_of(self.start)
        start.insertWidget(0, self.has_start)
        form.addRow("Start", start)
        for name, box in self.boxes.items():
            form.addRow(_NUMBERS[name][0], box)
            box.setToolTip(f"{LABELS[name]}: {OPTIONS[name].metadata['help']}")
            box.editingFinished.connect(self.edited)
        form.addRow(self.complaint)
        for layout in (form, column):
            layout.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.opener)
        column.addWidget(self._rows)
        self.opener.toggled.connect(self._open)
        self.has_start.clicked.connect(lambda: self.edited.emit())
        self.start.editingFinished.connect(self.edited)
        self._open(False)

    def _open(self, is_open: bool) -> None:
        self.opener.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self._rows.setHidden(not is_open)

    def changes(self) -> dict[str, Any]:
        """For `Job.change`: what was typed since the job was shown. A wrong value is left out, with a complaint."""
        texts = {name: box.text().strip() for name, box in self.boxes.items()}
        texts["start"] = self.start.dateTime().toString(_ISO) * self.has_start.isChecked()
        changes = {}
        self.complaint.setText("")
        for name, text in texts.items():
            try:
                if (value := checked(name, text or None)) != self._shown.get(name):
                    changes[name.upper()] = self._shown[name] = value
            except FieldrouteError as error:
                self.complaint.setText(DialogWords(LABELS, {}).of(error.message))
                self.opener.setChecked(True)
        return changes

    def show_job(self, job: Job) -> None:
        """A text stays as it was typed until the job has another value."""
        values, start = {name: job.kept.get(name.upper()) for name in self.boxes}, None
        with suppress(FieldrouteError):  # It was typed in the dialog, and the run says what is wrong with it.
            start = checked("start", job.kept.get("START"))
        if start and start != self._shown.get("start"):
            self.start.setDateTime(QDateTime.fromString(start, _ISO))
        self.has_start.setChecked(bool(start))
        self.start.setEnabled(bool(start))
        for name, box in self.boxes.items():
            box.setPlaceholderText(job.machines_own().get(name, _NUMBERS[name][1]))
            if (value := values[name]) != self._shown.get(name):
                box.setText("" if value is None else written(value))
        if not any(self._shown.values()) and (start or any(values.values())):
            self.opener.setChecked(True)
        self._shown = {**values, "start": start}

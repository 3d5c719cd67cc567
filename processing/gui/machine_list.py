"""Makes a list of the saved machines of any combo box."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog

from ...arp_core.profiles import SUFFIX
from ..machines import listed_machines, machine_file, machines_folder, name_in

_OTHER_FILE = "Other file…"


class MachineList(QObject):
    chosen = pyqtSignal()
    """By the user."""

    def __init__(self, box: QComboBox, blank: str = "") -> None:
        """`blank` is the title of an entry for no machine, if there is to be one."""
        super().__init__(box)
        self._box, self.blank, self._before = box, blank, ""
        box.activated.connect(self._activated)

    @property
    def key(self) -> str:
        return str(self._box.currentData() or "")

    def show(self, key: str) -> None:
        """Reads the folder anew. A machine that is not in it stays chosen, so that no other is used in its place."""
        entries = [("", self.blank)] * bool(self.blank) + [(each.key, each.name) for each in listed_machines()]
        if key and key not in dict(entries):
            entries.append((key, name_in(machine_file(key))))
        self._box.clear()
        for each, name in entries:
            self._box.addItem(name, each)
        self._box.addItem(_OTHER_FILE, "")
        self._box.setCurrentIndex(max(self._box.findData(key), 0) if key else 0)
        self._before = self.key

    def _activated(self, index: int) -> None:
        before, key = self._before, self.key
        if index == self._box.count() - 1:
            folder, kinds = str(machines_folder()), f"Saved machines (*{SUFFIX});;All files (*)"
            file, _ = QFileDialog.getOpenFileName(self._box, "Saved machine", folder, kinds)
            key = str(Path(file)) if file else before
        self.show(key)
        if key != before:
            self.chosen.emit()

"""The panel's choice of a saved machine, and the way to enter or change one."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QFile, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QMenu, QMessageBox, QToolButton, QWidget

from ...arp_core.profiles import EXAMPLES, texts_in
from ...arp_core.support.errors import FieldrouteError
from ..machines import first_machine, is_own, machine_file
from .machine_dialog import MachineDialog
from .machine_list import MachineList
from .widgets import narrow, row_of


class MachineChooser(QWidget):
    chosen = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.box = narrow(QComboBox())
        self.list = MachineList(self.box)
        self.list.chosen.connect(self.chosen)
        self.menu, tool = QMenu(self), QToolButton()
        self.menu.addAction("New machine…", lambda: self._enter({}, is_new=True))
        self.menu.addAction("Edit…", lambda: self._enter(self.texts(), is_new=self._is_example))
        self.menu.addAction("Copy…", lambda: self._enter(self.texts(), is_new=True))
        delete = self.menu.addAction("Delete", self._delete)
        self.menu.aboutToShow.connect(lambda: delete.setEnabled(is_own(machine_file(self.list.key))))
        tool.setIcon(QgsApplication.getThemeIcon("/mActionToggleEditing.svg"))
        tool.setToolTip("Enter, change or delete a machine")
        tool.setMenu(self.menu)
        tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setLayout(row_of(self.box, tool))
        self.layout().setContentsMargins(0, 0, 0, 0)

    def texts(self) -> dict[str, str]:
        """With any that is wrong, so that it can be put right."""
        try:
            return texts_in(machine_file(self.list.key))
        except FieldrouteError:  # The panel shows why.
            return {}

    @property
    def _is_example(self) -> bool:
        return machine_file(self.list.key).parent == EXAMPLES

    def _enter(self, texts: dict[str, str], is_new: bool) -> None:
        if is_new and texts:
            name = texts["machine_name"]
            texts["machine_name"] = name.replace("Example", "My", 1) if self._is_example else f"{name} copy"
        dialog = MachineDialog(self, texts, None if is_new or not texts else machine_file(self.list.key))
        if dialog.exec():
            self.list.show(dialog.key)
            self.chosen.emit()
        dialog.deleteLater()

    def _delete(self) -> None:
        file = machine_file(self.list.key)
        if QMessageBox.question(self, "Fieldroute", "Delete this machine?") == QMessageBox.StandardButton.Yes:
            if not QFile.remove(str(file)):
                QMessageBox.warning(self, "Fieldroute", "Its file cannot be deleted. Check the folder's permissions.")
            self.list.show(first_machine())
            self.chosen.emit()

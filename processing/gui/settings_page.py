"""Fieldroute's page in QGIS's options, where a user may name the planner's Python."""

from __future__ import annotations

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget, QgsOptionsPageWidget, QgsOptionsWidgetFactory
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from .. import ICON
from ..runtime import PYTHON_KEY, named_python
from .widgets import Text


class SettingsPages(QgsOptionsWidgetFactory):
    def __init__(self) -> None:
        super().__init__("Fieldroute", QIcon(str(ICON)))

    def createWidget(self, parent: QWidget | None = None) -> QgsOptionsPageWidget:
        return _Page(parent)


class _Page(QgsOptionsPageWidget):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setObjectName("FieldrouteSettings")
        self.python = QgsFileWidget()
        self.python.setDialogTitle("Python interpreter")
        self.python.setFilePath(named_python())
        form = QFormLayout(self)
        form.addRow("Python interpreter", self.python)
        form.addRow(
            Text(
                "Leave it empty, and Fieldroute finds one. A Python that has the planner's packages is used as it is. "
                "From any other, the planner's private environment is built."
            )
        )

    def apply(self) -> None:
        QgsSettings().setValue(PYTHON_KEY, self.python.filePath())

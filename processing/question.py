"""Asks the user a question from whichever thread an algorithm runs in."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QWidget


class Question(QObject):
    """Make it in the main thread. Calling it waits for the answer."""

    shown = pyqtSignal()
    _asked = pyqtSignal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._agreed = window, False
        self._asked.connect(self._show, Qt.ConnectionType.BlockingQueuedConnection)

    def __call__(self, text: str) -> bool:
        if QThread.currentThread() == self.thread():
            self._show(text)
        else:
            self._asked.emit(text)
        return self._agreed

    @pyqtSlot(str)
    def _show(self, text: str) -> None:
        self.shown.emit()
        yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
        window = QApplication.activeWindow() or self._window
        self._agreed = QMessageBox.question(window, "Fieldroute", text, yes | no, yes) == yes

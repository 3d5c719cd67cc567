"""Passes a child's news on to Processing, in the dialog's words."""

from __future__ import annotations

from qgis.core import Qgis, QgsMessageLog, QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ..arp_core.support.wording import DialogWords
from .bridge.child import Listener


class Reporter(Listener):
    def __init__(self, feedback: QgsProcessingFeedback, words: DialogWords) -> None:
        self.feedback, self.words = feedback, words
        self.warnings: list[str] = []
        self.shows_warnings = True
        self._stage = ""
        self._span = (0.0, 1.0)

    def next_span(self, share: float) -> None:
        """Give the coming step this share of what is left of the progress bar."""
        start = self.feedback.progress() / 100
        self._span = (start, start + share * (1 - start))

    def progress(self, stage: str, done: float) -> None:
        if stage != self._stage:
            self._stage = stage
            self.feedback.setProgressText(stage)
        start, end = self._span
        self.feedback.setProgress(max(self.feedback.progress(), 100 * (start + done * (end - start))))

    def note(self, message: str) -> None:
        self.feedback.pushInfo(self.words.of(message))

    def warn(self, message: str) -> None:
        self.warnings.append(self.words.of(message))
        if self.shows_warnings:
            self.feedback.pushWarning(self.warnings[-1])

    def detail(self, message: str) -> None:
        QgsMessageLog.logMessage(message, "Fieldroute", Qgis.MessageLevel.Warning, False)

    def cancelled(self) -> bool:
        # Batch mode, the Python console and qgis_process run in the main thread, which must go on to hear a cancel.
        if QThread.currentThread() == QCoreApplication.instance().thread():
            QCoreApplication.processEvents()
        return bool(self.feedback.isCanceled())

"""Passes a child's news on to Processing, in the dialog's words."""

from __future__ import annotations

import re
from collections.abc import Mapping

from qgis.core import Qgis, QgsMessageLog, QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .bridge.child import Listener

MACHINE_TABLE = "machine-table.csv"


def _as_setting(found: re.Match[str]) -> str:
    """A dialog's user does not "pass --overlaps trim", but sets it to trim."""
    return f"{'Set' if found[1] == 'P' else 'set'} {found[2]}{' to ' if found[3] else ''}"


class Reporter(Listener):
    def __init__(self, feedback: QgsProcessingFeedback, labels: Mapping[str, str]) -> None:
        self.feedback = feedback
        self.names = dict(labels)
        """What the user calls the things that the planner knows by a flag or a temporary file's name."""
        self.warnings: list[str] = []
        self.shows_warnings = True
        self._stage = ""
        self._span = (0.0, 1.0)

    def next_span(self, share: float) -> None:
        """Give the coming step this share of what is left of the progress bar."""
        start = self.feedback.progress() / 100
        self._span = (start, start + share * (1 - start))

    def reworded(self, message: str) -> str:
        if not self.names:
            return message
        known = "|".join(map(re.escape, sorted(self.names, key=len, reverse=True)))
        message = re.sub(r"\b([Pp])ass (--[\w-]+)( (?!for |or |if |and |to )(?=\w))?", _as_setting, message)
        message = re.sub(
            rf"({re.escape(MACHINE_TABLE)}), line (\d+)", lambda at: f"{at[1]}, row {int(at[2]) - 1}", message
        )
        message = re.sub(r"for example --[\w-]+ ", "for example ", message)
        return re.sub(rf"(?<![\w-])(?:{known})(?![\w-])", lambda found: f"“{self.names[found[0]]}”", message)

    def progress(self, stage: str, done: float) -> None:
        if stage != self._stage:
            self._stage = stage
            self.feedback.setProgressText(stage)
        start, end = self._span
        self.feedback.setProgress(max(self.feedback.progress(), 100 * (start + done * (end - start))))

    def note(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        self.warnings.append(self.reworded(message))
        if self.shows_warnings:
            self.feedback.pushWarning(self.warnings[-1])

    def detail(self, message: str) -> None:
        QgsMessageLog.logMessage(message, "Fieldroute", Qgis.MessageLevel.Warning, False)

    def cancelled(self) -> bool:
        # Batch mode, the Python console and qgis_process run in the main thread, which must go on to hear a cancel.
        if QThread.currentThread() == QCoreApplication.instance().thread():
            QCoreApplication.processEvents()
        return bool(self.feedback.isCanceled())

"""Runs one algorithm at a time for the panel, with a progress bar and any complaint."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, pyqtSignal
from qgis.PyQt.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from ..results import open_results
from .widgets import Text, button, row_of

Then = Callable[["dict[str, Any]"], None]


class _Feedback(QgsProcessingFeedback):
    stage = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.stage.emit(text)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Runner(QWidget):
    busy = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self._run: tuple[Any, ...] | None = None
        """What the task uses, which Python must not collect."""
        self.bar, self.complaint, self._progress = QProgressBar(), Text(is_error=True), QWidget()
        self.cancel_button = button("Cancel", self.cancel)
        self._progress.setLayout(row_of(self.bar, self.cancel_button))
        column = QVBoxLayout(self)
        column.addWidget(self._progress)
        column.addWidget(self.complaint)
        for layout in (column, self._progress.layout()):
            layout.setContentsMargins(0, 0, 0, 0)
        self._progress.hide()

    @property
    def is_busy(self) -> bool:
        return self._run is not None

    def cancel(self) -> None:
        if self._run is not None:
            self._run[0].cancel()

    def cancel_and_wait(self) -> None:
        """The task must not outlive what it uses."""
        self.cancel()
        while self.is_busy:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def run(self, name: str, values: dict[str, Any], then: Then) -> None:
        """`then` gets the outputs, once the layers are loaded. It is not called for a run that fails."""
        if self.is_busy:
            return
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"fieldroute:{name}")
        feedback = _Feedback()
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        context.setFeedback(feedback)
        is_right, complaint = algorithm.checkParameterValues(values, context)
        self.complaint.setText(complaint)
        if not is_right:
            return
        self._run = (feedback, algorithm, context, then)
        feedback.progressChanged.connect(self._advance)
        feedback.stage.connect(self.bar.setFormat)
        self.bar.setValue(0)
        self.bar.setFormat(algorithm.displayName())
        self._progress.show()
        self.busy.emit(True)
        if algorithm.flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading:
            results, succeeded = algorithm.run(values, context, feedback)
            self._end(succeeded, results)
            return
        task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
        self._run += (task,)
        task.executed.connect(self._end)
        QgsApplication.taskManager().addTask(task)

    def _advance(self, percent: float) -> None:
        self.bar.setValue(round(percent))

    def _end(self, succeeded: bool, results: dict[str, Any]) -> None:
        feedback, algorithm, context, then, *_ = self._run or ()
        succeeded = succeeded and not feedback.isCanceled()
        try:
            if succeeded:
                open_results(context, feedback)
        finally:
            self._run = None
            self._progress.hide()
            self.busy.emit(False)
        if succeeded:
            then(results)
        elif not feedback.isCanceled():
            self.complaint.setText("\n".join(feedback.errors) or f"{algorithm.displayName()} failed.")

"""A layout is a graphics scene, which Qt allows only in the main thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QMetaObject, QObject, Qt, QThread, pyqtSlot

from ..bridge.child import Cancelled, Listener

Result = TypeVar("Result")


class _Errand(QObject):
    def __init__(self, job: Callable[[], Any]) -> None:
        super().__init__()
        self.job = job
        self.outcome: Future[Any] = Future()

    @pyqtSlot()
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self.job())
            except Exception as error:
                self.outcome.set_exception(error)


def in_main_thread(job: Callable[[], Result], listener: Listener) -> Result:
    """Waits for it. A job that has not begun is given up on a cancel, since QGIS may be waiting for this thread."""
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main:
        return job()
    errand = _Errand(job)
    errand.moveToThread(main)
    QMetaObject.invokeMethod(errand, "run", Qt.ConnectionType.QueuedConnection)
    while not wait([errand.outcome], 0.05).done:
        if listener.cancelled() and errand.outcome.cancel():
            raise Cancelled
    result: Result = errand.outcome.result()
    return result

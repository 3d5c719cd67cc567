"""How a running job talks to whoever started it."""

from __future__ import annotations

import threading

from .wording import Message


class Monitor:
    """Receives progress and warnings, and can cut the search short. This one is silent: subclass it."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        """Set it to end the search early. The job then finishes with the best plan so far."""

    def progress(self, stage: str, done: float) -> None:
        """`done` is the finished share of the whole job, from 0 to 1; `stage` says what is going on."""

    def warn(self, message: str) -> None:
        """Something that the user should know, such as a skipped field."""

    def note(self, message: str) -> None:
        """News that says nothing about the plan, such as that the first run is compiling."""


class Relay(Monitor):
    """Passes everything on to another monitor, and stops with it."""

    def __init__(self, monitor: Monitor) -> None:
        self.stop, self._monitor = monitor.stop, monitor

    def progress(self, stage: str, done: float) -> None:
        self._monitor.progress(stage, done)

    def warn(self, message: str) -> None:
        self._monitor.warn(message)

    def note(self, message: str) -> None:
        self._monitor.note(message)


class WarningKeeper(Relay):
    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(Message(message))
        super().warn(self.warnings[-1])

"""Runs a child process, hands on its lines as they come, and ends it on request."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404  # the planner must run outside QGIS, and no shell is used
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

POLL_S = 0.05
GRACE_S = 0.5
CREATE_NO_WINDOW = 0x08000000


class PluginError(Exception):
    """A failure in words for the user: the thing, the cause and the way out."""


class Cancelled(PluginError):
    def __init__(self) -> None:
        super().__init__("Cancelled.")


class Listener:
    """Hears how a job is going, and says when to give it up. This one is deaf: subclass it."""

    def progress(self, stage: str, done: float) -> None:
        """`done` runs from 0 to 1."""

    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def detail(self, message: str) -> None:
        """Raw output, of use in a bug report."""

    def cancelled(self) -> bool:
        return False


@dataclass
class Outcome:
    status: int = 0
    stdout: list[str] = field(default_factory=list)
    stderr: list[str] = field(default_factory=list)

    @property
    def last_words(self) -> str:
        return (self.stderr or self.stdout or [f"exit status {self.status}"])[-1].strip()


def spawn_options(platform: str) -> dict[str, Any]:
    """No console window on Windows; elsewhere a process group, so that a batch's workers can be ended with it."""
    return {"creationflags": CREATE_NO_WINDOW} if platform == "win32" else {"start_new_session": True}


def run_child(
    command: Sequence[str],
    environ: Mapping[str, str],
    listener: Listener,
    on_line: Callable[[str], None] = lambda line: None,
    on_idle: Callable[[], None] = lambda: None,
) -> Outcome:
    """Raises Cancelled once the listener asks for it, and OSError if the command cannot start."""
    pipe = subprocess.PIPE
    process = subprocess.Popen(  # nosec B603  # a list of arguments, so the user's text stays text
        command, env=environ, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, **spawn_options(sys.platform)
    )
    outcome = Outcome()
    arrivals: queue.Queue[tuple[list[str], str | None]] = queue.Queue()
    for stream, lines in ((process.stdout, outcome.stdout), (process.stderr, outcome.stderr)):
        threading.Thread(target=_read, args=(stream, lines, arrivals), daemon=True).start()
    open_streams = 2
    try:
        while open_streams:
            if listener.cancelled():
                raise Cancelled
            try:
                lines, line = arrivals.get(timeout=POLL_S)
            except queue.Empty:
                if process.poll() is not None:
                    _end(process)  # Workers that outlive a crashed child would hold its pipes open for ever.
                on_idle()
                continue
            if line is None:
                open_streams -= 1
            else:
                lines.append(line)
                on_line(line)
        outcome.status = process.wait()
    except BaseException:
        _end(process)
        raise
    return outcome


def _read(stream: IO[bytes], lines: list[str], arrivals: queue.Queue[tuple[list[str], str | None]]) -> None:
    with stream:
        for raw in stream:
            if line := raw.decode("utf-8", "replace").rstrip():
                arrivals.put((lines, line))
    arrivals.put((lines, None))


def _end(process: subprocess.Popen[bytes]) -> None:
    """End the child and all that it started."""
    if sys.platform == "win32":
        if process.poll() is None:
            taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            command = [str(taskkill), "/T", "/F", "/PID", str(process.pid)]
            with suppress(OSError):
                subprocess.run(  # nosec B603  # the system's own program, by its full path, and a number
                    command, stdin=subprocess.DEVNULL, capture_output=True, **spawn_options("win32")
                )
            process.kill()
    else:
        for request in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, request)
            with suppress(subprocess.TimeoutExpired):
                process.wait(GRACE_S)
    process.wait()

"""Runs a child process, hands on its lines as they come, and ends it on request."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO

from .family import GRACE_S, Family

POLL_S = 0.05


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


def run_child(
    command: Sequence[str],
    environ: Mapping[str, str],
    listener: Listener,
    on_line: Callable[[str], None] = lambda line: None,
    on_idle: Callable[[], None] = lambda: None,
    limit_s: float = math.inf,
) -> Outcome:
    """Raises Cancelled once the listener asks for it, TimeoutError at the limit, and OSError if it cannot start."""
    family, outcome, deadline = Family(command, environ), Outcome(), time.monotonic() + limit_s
    arrivals: queue.Queue[tuple[list[str], str]] = queue.Queue()
    readers = [
        threading.Thread(target=_read, args=(stream, lines, arrivals), daemon=True)
        for stream, lines in ((family.child.stdout, outcome.stdout), (family.child.stderr, outcome.stderr))
    ]

    def hand_on(wait_s: float) -> None:
        try:
            lines, line = arrivals.get(timeout=wait_s)
        except queue.Empty:
            return on_idle()
        if line:
            lines.append(line)
            on_line(line)

    try:
        for reader in readers:
            reader.start()
        while (status := family.child.poll()) is None:
            if listener.cancelled():
                raise Cancelled
            if time.monotonic() > deadline:
                raise TimeoutError(f"no answer in {limit_s:g} s")
            hand_on(POLL_S if any(reader.is_alive() for reader in readers) else POLL_S / 10)
    finally:
        family.end()  # Workers that outlive a crashed child would hold its pipes open, and its files.
        for reader in readers:
            reader.join(10 * GRACE_S)
    for _ in range(arrivals.qsize()):
        hand_on(0)
    outcome.status = status
    return outcome


def _read(stream: IO[bytes], lines: list[str], arrivals: queue.Queue[tuple[list[str], str]]) -> None:
    """An empty line at the end wakes whoever waits."""
    with stream:
        for raw in stream:
            arrivals.put((lines, raw.decode("utf-8", "replace").rstrip()))
    arrivals.put((lines, ""))

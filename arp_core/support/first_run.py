"""The first run on a computer has to compile. This says so, shows that it is getting on, and uses a second core."""

from __future__ import annotations

import importlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from numba.core import event

from .child_python import Helper
from .compiled import awaiting, can_cache
from .cores import usable_cores
from .monitor import Monitor, Relay

_NEWS = "Compiling the planner for this computer. This takes up to a minute and happens only once."
_STEP = 0.002
"""Of what is left of the progress bar, for each function that is begun or finished."""
_LONGEST_SILENCE_S = 30.0
"""Several times what the largest kernel takes. To give up too soon only costs compiling it twice."""


class _Watcher(event.Listener):
    def __init__(self, tell: Callable[[], object]) -> None:
        self._tell = tell

    def on_start(self, event: event.Event) -> None:
        self._tell()

    def on_end(self, event: event.Event) -> None:
        self._tell()


class _WithCompiling(Relay):
    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._left, self._done, self._lock = 1.0, 0.0, threading.RLock()
        """What compiling has left of the bar, and the job's own progress over that."""

    def progress(self, stage: str, done: float) -> None:
        with self._lock:
            self._done = done
            super().progress(stage, done if self._left == 1 else 1 - self._left * (1 - done))

    def step(self) -> None:
        with self._lock:
            if self._left == 1:
                self.note(_NEWS)
            self._left *= 1 - _STEP
            self.progress("Compiling the planner", self._done)


@contextmanager
def compiling(monitor: Monitor, aside: Callable[[], object] | None = None) -> Iterator[Monitor]:
    """Gives the monitor to use inside the block.

    `aside` is a function at the top of a module that runs its package's kernels. A second process calls it, and so
    compiles those while this one compiles the others. Numba compiles in only one thread of a process at a time.
    """
    relay = _WithCompiling(monitor)
    with ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", _Watcher(relay.step)))
        is_python = Path(sys.executable).name.lower().startswith("python")
        if aside and is_python and usable_cores() > 1 and can_cache():
            with suppress(OSError):
                stack.enter_context(_helper(aside, relay.step))
        yield relay


@contextmanager
def _helper(work: Callable[[], object], step: Callable[[], None]) -> Iterator[None]:
    """Runs `work` in a second process. If that falls silent, this one stops waiting and compiles what it needs."""
    last_heard = time.monotonic()

    def listen(answers: IO[bytes]) -> None:
        nonlocal last_heard
        for _ in answers:
            last_heard = time.monotonic()
            step()

    def is_busy() -> bool:
        return helper.is_heard and time.monotonic() - last_heard < _LONGEST_SILENCE_S

    helper = Helper(__name__, work.__module__, work.__name__, listen=listen, is_quiet=True)
    try:
        with awaiting(work.__module__.rpartition(".")[0], is_busy):
            yield
    finally:
        helper.end()


def serve(orders: IO[bytes], answers: IO[bytes], module: str, name: str) -> None:
    def leave_with_the_parent() -> None:
        orders.read(1)
        os._exit(1)

    threading.Thread(target=leave_with_the_parent, daemon=True).start()
    try:
        with event.install_listener("numba:compile", _Watcher(lambda: os.write(answers.fileno(), b"\n"))):
            getattr(importlib.import_module(module), name)()
    finally:
        os._exit(0)

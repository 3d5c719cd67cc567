"""The first run on a computer has to compile. This says so, shows that it is getting on, and uses a second core."""

from __future__ import annotations

import importlib
import os
import subprocess  # nosec B404  # only for its name of the null device
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from numba.core import event

from .child_python import start_serving
from .compiled import awaiting, can_cache
from .cores import usable_cores
from .monitor import Monitor, Relay

_NEWS = "Compiling the planner for this computer. This takes up to a minute and happens only once."
_STEP = 0.002
"""Of what is left of the progress bar, for each function that is begun or finished."""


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
    def listen(pipe: IO[bytes]) -> None:
        for _ in pipe:
            step()

    with start_serving(__name__, work.__module__, work.__name__, stderr=subprocess.DEVNULL) as process:
        listener = threading.Thread(target=listen, args=(process.stdout,), daemon=True)
        listener.start()
        try:
            with awaiting(work.__module__.rpartition(".")[0], listener.is_alive):
                yield
        finally:
            process.kill()
            listener.join()


def serve(module: str, name: str) -> None:
    def leave_with_the_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=leave_with_the_parent, daemon=True).start()
    with event.install_listener("numba:compile", _Watcher(lambda: os.write(1, b"\n"))):
        getattr(importlib.import_module(module), name)()
    os._exit(0)

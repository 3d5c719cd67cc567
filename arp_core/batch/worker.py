"""A worker process, from both sides of its pipes.

It is not started by `multiprocessing`, which would run the top level of a user's script once more in each worker.
"""

from __future__ import annotations

import importlib
import json
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from ..support.child_python import start_serving
from .task import Outcome, Task
from .wire import outcome_from, packed_outcome, packed_task, plain_value, task_from

READY, DIED = 1, 2
News = Outcome | str | int
"""An outcome, a note for the user, READY or DIED."""
Work = Callable[[Task, Callable[[str], None]], Outcome]


class Worker:
    """Has one job at a time, so it is clear which job a dead one had. What it says lands in `inbox`."""

    def __init__(self, inbox: SimpleQueue[tuple[Worker, News]]) -> None:
        self.process = start_serving(__name__)
        self.task: Task | None = None
        self._listener = threading.Thread(target=self._listen, args=(inbox,), daemon=True)
        self._listener.start()

    def _listen(self, inbox: SimpleQueue[tuple[Worker, News]]) -> None:
        if (pipe := self.process.stdout) is not None:
            _relay(pipe, lambda said: inbox.put((self, outcome_from(said, pipe) if isinstance(said, dict) else said)))
        inbox.put((self, DIED))

    def give(self, work: Work, task: Task) -> None:
        """`work` must be a function at the top of its module, since it goes by its name."""
        self.task = task
        with suppress(OSError):  # Its death is reported through the inbox.
            _send(self.process.stdin, [work.__module__, work.__name__, packed_task(task)])

    def end(self) -> None:
        self.process.kill()
        self._listener.join(timeout=1)
        with suppress(OSError), self.process:
            pass


def _send(pipe: IO[bytes] | None, message: object, *attached: bytes) -> None:
    """A line of JSON, and any bytes that it announces."""
    if pipe is not None:
        pipe.write(json.dumps(message, default=plain_value).encode() + b"\n")
        pipe.writelines(attached)
        pipe.flush()


def _relay(pipe: IO[bytes], deliver: Callable[[Any], None]) -> None:
    """Until the other side is gone."""
    with suppress(OSError, ValueError):
        for line in pipe:
            deliver(json.loads(line))


def serve() -> None:
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    quiet = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):  # No library may read or print into the pipes.
        os.dup2(quiet, standard)
    jobs: SimpleQueue[tuple[str, str, Any]] = SimpleQueue()

    def listen() -> None:
        try:
            _relay(orders, jobs.put)
        finally:  # A batch that was killed leaves no worker behind, not even a busy one.
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    importlib.import_module("..plan", __package__)
    with suppress(OSError):
        _send(answers, READY)
        while True:
            module, name, task = jobs.get()
            work: Work = getattr(importlib.import_module(module), name)
            outcome = work(task_from(task), lambda note: _send(answers, note))
            _send(answers, packed_outcome(outcome), *outcome.files.values())
    os._exit(1)

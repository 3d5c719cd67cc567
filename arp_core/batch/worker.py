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

from ..support.child_python import Helper
from .task import Outcome, Task
from .wire import outcome_from, packed_outcome, packed_task, plain_value, task_from

READY, DIED = 1, 2
News = Outcome | str | int
"""An outcome, a note for the user, READY or DIED."""
Work = Callable[[Task, Callable[[str], None]], Outcome]
_LONGEST_START_S = 300.0
"""It takes seconds, but a virus scanner may read each library first, for dozens of workers at once."""


class Worker:
    """Has one job at a time, so it is clear which job a dead one had. What it says lands in `inbox`."""

    def __init__(self, inbox: SimpleQueue[tuple[Worker, News]]) -> None:
        self.task: Task | None = None
        self.is_alive = True
        self._inbox, self._has_stalled = inbox, False
        self._deadline = threading.Timer(_LONGEST_START_S, self._give_up)
        self._deadline.daemon = True
        self._helper = Helper(__name__, listen=self._listen)
        self._deadline.start()

    def _listen(self, answers: IO[bytes]) -> None:
        def deliver(said: Any) -> None:
            self._deadline.cancel()
            self._inbox.put((self, outcome_from(said, answers) if isinstance(said, dict) else said))

        try:
            _relay(answers, deliver)
        finally:
            self.is_alive = False  # Before the news, so that none is given a job after it.
            self._inbox.put((self, DIED))

    def _give_up(self) -> None:
        self._has_stalled = True
        self._helper.process.kill()

    def give(self, work: Work, task: Task) -> None:
        """`work` must be a function at the top of its module, since it goes by its name."""
        self.task = task
        with suppress(OSError):  # Its death is reported through the inbox.
            _send(self._helper.process.stdin, [work.__module__, work.__name__, packed_task(task)])

    def cause_of_death(self) -> str:
        if self._has_stalled:
            return f"The worker process did not start within {_LONGEST_START_S:g} s. Run the same command again."
        code = self._helper.last_status()
        how = "" if code is None else f" (signal {-code})" if code < 0 else f" (exit status {code})"
        return f"The worker process died{how}, perhaps for lack of memory. Run the same command again."

    def end(self) -> None:
        self._deadline.cancel()
        self._helper.end()


def _send(pipe: IO[bytes] | None, message: object, *attached: bytes) -> None:
    """A line of JSON, and any bytes that it announces."""
    if pipe is not None:
        pipe.write(json.dumps(message, default=plain_value).encode() + b"\n")
        pipe.writelines(attached)
        pipe.flush()


def _relay(pipe: IO[bytes], deliver: Callable[[Any], None]) -> None:
    """Delivers each message from the pipe, until the other side is gone."""
    with suppress(OSError, ValueError):
        for line in pipe:
            deliver(json.loads(line))


def serve(orders: IO[bytes], answers: IO[bytes]) -> None:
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

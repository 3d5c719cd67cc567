"""Worker processes on this computer. Each has one job at a time, so it is clear which job a dead one had."""

from __future__ import annotations

import importlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from ..monitor import Monitor
from .task import Outcome, Task, run_task

_HEAD_START_S = 1.0
_READY = None


class _Worker:
    def __init__(self, work: Callable[..., Outcome]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, work), daemon=True)
        self.process.start()
        theirs.close()
        self.task: Task | None = None

    def give(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # A worker that has just died is noticed when its answer is due.
            self.pipe.send(task)

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Any, work: Callable[..., Outcome]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    importlib.import_module("..plan", __package__)
    with suppress(EOFError, OSError):
        pipe.send(_READY)
        while True:
            pipe.send(work(pipe.recv(), pipe.send))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def run_locally(
    tasks: Iterator[Task], count: int, monitor: Monitor, work: Callable[..., Outcome] = run_task
) -> Iterator[tuple[Task, Outcome]]:
    """The first job gets a head start. If it has to compile, the others wait for it, and then find the cache filled."""
    upcoming = next(tasks, None)
    workers = [_Worker(work) for _ in range(count if upcoming else 0)]
    alone_until: float | None = None
    notes: set[str] = set()
    try:
        while upcoming or any(worker.task for worker in workers):
            wait_s = 1e9 if alone_until is None else alone_until - time.monotonic()
            for index, worker in enumerate(workers[: 1 if wait_s > 0 else None]):
                if upcoming and not worker.task:
                    if not worker.process.is_alive():
                        worker.end()
                        worker = workers[index] = _Worker(work)
                    worker.give(upcoming)
                    upcoming = next(tasks, None)
            busy: dict[Any, _Worker] = {worker.pipe: worker for worker in workers if worker.task}
            for pipe in wait(list(busy), timeout=min(wait_s, 60) if wait_s > 0 else None):
                worker = busy[pipe]
                message = _answer(worker)
                if isinstance(message, Outcome) and worker.task:
                    task, worker.task, alone_until = worker.task, None, 0.0
                    yield task, message
                elif message is _READY and alone_until is None:
                    alone_until = time.monotonic() + _HEAD_START_S
                elif isinstance(message, str) and message not in notes:
                    notes.add(message)
                    monitor.note(message)
                    if wait_s > 0:
                        alone_until = float("inf")
    finally:
        for worker in workers:
            worker.end()


def _answer(worker: _Worker) -> Outcome | str | None:
    try:
        message: Outcome | str | None = worker.pipe.recv()
    except (EOFError, OSError):
        worker.process.join()
        code = worker.process.exitcode or 0
        how = f"signal {-code}" if code < 0 else f"exit status {code}"
        return Outcome(f"The worker process died ({how}), perhaps for lack of memory. Run the same command again.")
    return message

"""Hands a batch's jobs to worker processes on this computer, which stay alive from job to job."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from queue import Empty, SimpleQueue

from ..support.monitor import Monitor
from .task import Outcome, Task, run_task
from .worker import DIED, READY, News, Work, Worker

_HEAD_START_S = 1.0
_TICK_S = 0.1


def run_locally(
    tasks: Iterator[Task], count: int, monitor: Monitor, work: Work = run_task
) -> Iterator[tuple[Task, Outcome]]:
    """The first job gets a head start. If it has to compile, the others wait for it, and then find the cache filled."""
    inbox: SimpleQueue[tuple[Worker, News]] = SimpleQueue()
    upcoming = next(tasks, None)
    workers = [Worker(inbox) for _ in range(count if upcoming else 0)]
    alone_until = math.inf
    notes: set[str] = set()
    try:
        while upcoming or any(worker.task for worker in workers):
            is_alone = time.monotonic() < alone_until
            for index, worker in enumerate(workers[: 1 if is_alone else None]):
                if upcoming and not worker.task:
                    if not worker.is_alive:
                        worker.end()
                        workers[index] = Worker(inbox)
                    workers[index].give(work, upcoming)
                    upcoming = next(tasks, None)
            try:
                worker, news = inbox.get(timeout=_TICK_S)
            except Empty:
                continue
            if worker.task and (isinstance(news, Outcome) or news == DIED):
                task, worker.task, alone_until = worker.task, None, 0.0
                yield task, news if isinstance(news, Outcome) else Outcome(worker.cause_of_death())
            elif news == READY and worker.task and is_alone:
                alone_until = time.monotonic() + _HEAD_START_S
            elif isinstance(news, str) and news not in notes:
                notes.add(news)
                monitor.note(news)
                alone_until = math.inf if is_alone else alone_until
    finally:
        for worker in workers:
            worker.end()

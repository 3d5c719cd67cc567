"""Runs one stage of a job: its share of the progress bar, and its fields on all cores."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from .cores import usable_cores
from .model import Field, Job
from .monitor import Monitor, Relay

Result = TypeVar("Result")


class Stage(Relay):
    """Maps a stage's own progress onto its part of the whole job's."""

    def __init__(self, whole: Monitor, name: str, start: float, end: float) -> None:
        super().__init__(whole)
        self._name, self._start, self._end = name, start, end
        self.progress(name, 0.0)

    def progress(self, stage: str, done: float) -> None:
        super().progress(self._name, self._start + done * (self._end - self._start))


def each_field(job: Job, work: Callable[[Field], Result], stage: Stage) -> list[Result]:
    """Threads are enough, as the kernels and GEOS release the interpreter."""
    sizes = [field.shape.length for field in job.fields]
    pool = ThreadPoolExecutor(job.options.threads or usable_cores())
    try:
        futures = {
            pool.submit(work, job.fields[index]): index for index in sorted(range(len(sizes)), key=lambda k: -sizes[k])
        }
        done = 0.0
        for future in as_completed(futures):
            future.result()
            done += sizes[futures[future]]
            stage.progress("", min(done / sum(sizes), 1.0))
        return [future.result() for future in sorted(futures, key=futures.__getitem__)]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)

"""Runs one phase of a job: its share of the progress bar, and its fields on all cores."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .cores import usable_cores
from .monitor import Monitor, Relay

Item = TypeVar("Item")
Result = TypeVar("Result")
Advance = Callable[[float], None]
"""Told each further share of some work that has been done."""

_STEPS = 50


def unheard(share: float) -> None:
    """The `Advance` for work that nobody watches."""


class Phase(Relay):
    """Maps its own progress onto its part of the whole job's. Any thread may report, and it never goes back."""

    def __init__(self, whole: Monitor, name: str, start: float, end: float) -> None:
        super().__init__(whole)
        self._name, self._start, self._end = name, start, end
        self._done, self._lock = 0.0, threading.RLock()
        self.progress(name, 0.0)

    def progress(self, stage: str, done: float) -> None:
        with self._lock:
            self._done = min(max(self._done, done), 1.0)
            super().progress(self._name, self._start + self._done * (self._end - self._start))

    def advance(self, share: float) -> None:
        with self._lock:
            self.progress(self._name, self._done + share)


class Turn(Relay):
    """One of several runs of all the phases from `start` on."""

    def __init__(self, whole: Monitor, start: float, turn: int, turns: int) -> None:
        super().__init__(whole)
        self._start, self._turn, self._turns = start, turn, turns

    def progress(self, stage: str, done: float) -> None:
        super().progress(stage, self._start + (self._turn * (1 - self._start) + done - self._start) / self._turns)


class Share(Relay):
    """The monitor of one of several searches that run side by side. Its progress goes to an `Advance`."""

    def __init__(self, whole: Monitor, advance: Advance) -> None:
        super().__init__(whole)
        self._advance, self._done = advance, 0.0

    def progress(self, stage: str, done: float) -> None:
        self._advance(done - self._done)
        self._done = done


def scaled(advance: Advance, share: float) -> Advance:
    """The `Advance` for work that is `share` of what `advance` watches."""
    return lambda done: advance(done * share)


def watched(items: Sequence[Item], advance: Advance) -> Iterator[Item]:
    lot = len(items) // _STEPS + 1
    for start in range(0, len(items), lot):
        yield from (own := items[start : start + lot])
        advance(len(own) / len(items))


def side_by_side(
    work: Callable[[int, Advance], Result], sizes: Sequence[float], threads: int | None, advance: Advance
) -> list[Result]:
    """Does the work for each index of `sizes`, the largest first, in threads: kernels and GEOS release the GIL."""
    total, threads = sum(sizes) or 1.0, min(threads or usable_cores(), len(sizes))
    if threads <= 1:
        return [work(index, scaled(advance, size / total)) for index, size in enumerate(sizes)]
    pool = ThreadPoolExecutor(threads)
    try:
        order = sorted(range(len(sizes)), key=lambda index: -sizes[index])
        futures = {index: pool.submit(work, index, scaled(advance, sizes[index] / total)) for index in order}
        return [futures[index].result() for index in range(len(sizes))]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)

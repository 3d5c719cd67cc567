"""How much a search may do: a count of steps, which repeats exactly, or else a time."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from ..monitor import Monitor

Result = TypeVar("Result")

STAGE = "Searching for routes"
_SLICES = 40
"""With a time limit, the least number of times that a run looks at the clock."""


@dataclass(frozen=True)
class Allowance:
    """What one run may use: `steps`, or with a time limit `seconds`, whichever ends first."""

    budget: Budget
    steps: float
    seconds: float = math.inf

    def share(self, share: float) -> Allowance:
        return Allowance(self.budget, self.steps * share, self.seconds * share)

    def slices(self, longest: float) -> Iterator[tuple[int, float, float]]:
        """Deals out the steps, `longest` at a time at most, each lot with how far on the run is before and after it."""
        started, taken = time.perf_counter(), 0
        done = 0.0
        while done < 1 and not self.budget.is_over():
            pace = self.steps
            if self.seconds < math.inf:
                pace = min(pace, taken / done if taken else longest)
                longest_now = min(longest, pace / _SLICES)
            else:
                longest_now = longest
            steps = max(1, math.ceil(min(longest_now, pace * (1 - done))))
            yield steps, done, min(1.0, done + steps / pace)
            taken += steps
            done = max(taken / self.steps, (time.perf_counter() - started) / self.seconds)


class Budget:
    """Shared by the threads of one search. The clock starts when it is made."""

    def __init__(self, time_limit: float | None, threads: int | None, effort: float, monitor: Monitor) -> None:
        self.time_limit, self.effort, self.monitor = time_limit, effort, monitor
        self.threads = threads or _cores()
        self.started = time.perf_counter()
        self._deadline = self.started + (math.inf if time_limit is None else time_limit)
        self._spent = 0.0
        self._failed = False

    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def is_over(self) -> bool:
        return self._failed or self.monitor.stop.is_set() or self.seconds_left() <= 0

    def report(self, done: float) -> None:
        self.monitor.progress(STAGE, min(done, 1.0))

    def spend(
        self, share: float, steps: float, runs: Sequence[tuple[float, Callable[[Allowance], Result]]]
    ) -> list[Result]:
        """Use `share` of the search, and `steps` at most, on runs that each have a weight and may go side by side."""
        seconds = max(self.seconds_left(), 1e-9) * share / max(1 - self._spent, share)
        lanes = len(runs) / math.ceil(len(runs) / self.threads)
        total = sum(weight for weight, _ in runs)
        allowances = [
            Allowance(self, max(steps * weight / total, 1.0), seconds * min(1.0, lanes * weight / total))
            for weight, _ in runs
        ]
        results: list[Result] = []
        with ThreadPoolExecutor(self.threads) as pool:
            each = pool.map if self.threads > 1 and len(runs) > 1 else map
            try:
                for result in each(lambda run, allowance: run[1](allowance), runs, allowances):
                    results.append(result)
                    self.report(self._spent + share * len(results) / len(runs))
            except BaseException:
                self._failed = True  # Or else the pool would wait for every run to finish.
                raise
        self._spent += share
        return results


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

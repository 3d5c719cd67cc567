"""How much a search may do: a count of steps, which repeats exactly, or else a time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from typing import TypeVar

from ..support.cores import usable_cores
from ..support.monitor import Monitor
from ..support.progress import Phase
from .cost_table import CostTable, Tours
from .problem import Problem

Result = TypeVar("Result")

_LONGEST_IN_DEFAULTS = 200
"""A time limit allows this many times the default effort at most, so that a small job does not use it all up."""
_LEAST_SLICES = 20
"""With a time limit, how often a run looks at the clock at least."""


class Budget:
    """Shared by the threads of one search. The clock starts when it is made."""

    def __init__(self, time_limit: float | None, threads: int | None, effort: float, monitor: Monitor) -> None:
        self.time_limit, self.monitor, self.threads = time_limit, monitor, threads or usable_cores()
        self._default_effort = effort
        self.effort = effort * (1 if time_limit is None else _LONGEST_IN_DEFAULTS)
        self._deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit)
        self._spent = 0.0
        self._progress, self._progress_span = Phase(monitor, "Searching for routes", 0.0, 1.0), 1.0
        self._failed = False

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def is_over(self) -> bool:
        return self._failed or self.monitor.stop.is_set() or self.seconds_left() <= 0

    def advance(self, share: float) -> None:
        """Any thread may tell that this share of the budget's work has just been done."""
        self._progress.advance(share * self._progress_span)

    def _take(self, share: float) -> float:
        """Returns the seconds that `share` of the whole comes to, now that the earlier ones are known."""
        seconds = max(self.seconds_left(), 1e-9) * share / max(1 - self._spent, share)
        self._spent += share
        return seconds

    def part(self, share: float, at_default: bool = False) -> Budget:
        """The budget of a search that is the next `share` of this one. `at_default` leaves spare time unused."""
        part = copy(self)
        part.effort = self._default_effort if at_default else self.effort
        part._progress_span *= share
        part._spent, part._deadline = 0.0, time.perf_counter() + self._take(share)
        return part

    def whole(self, steps: float) -> Allowance:
        """All of it for one run, whose default effort is `steps`."""
        return Allowance(self, steps * self.effort, self._take(1.0), 1.0)

    def spend(
        self, share: float, steps: float, runs: Sequence[tuple[float, Callable[[Allowance], Result]]]
    ) -> list[Result]:
        """Deal the next `share` of a search of `steps` to runs that go side by side, in proportion to their weights."""
        seconds = self._take(share)
        lanes = len(runs) / math.ceil(len(runs) / self.threads)
        total = sum(weight for weight, _ in runs)

        def start(weighted: tuple[float, Callable[[Allowance], Result]]) -> Result:
            weight, run = weighted
            own_steps = steps * self.effort * share * weight / total
            return run(Allowance(self, own_steps, seconds * min(1.0, lanes * weight / total), share * weight / total))

        if lanes <= 1:
            return list(map(start, runs))
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                return list(pool.map(start, runs))
            except BaseException:
                self._failed = True  # Or else leaving the pool would wait for every run to finish.
                raise


Algorithm = Callable[[Problem, CostTable, Budget, int], Tours]
"""The last argument is the seed."""


@dataclass(frozen=True)
class Allowance:
    """What one run may use: `steps` or `seconds`, whichever ends first."""

    budget: Budget
    steps: float
    seconds: float
    of_budget: float
    """The share of the budget that this is."""

    def share(self, share: float) -> Allowance:
        return Allowance(self.budget, self.steps * share, self.seconds * share, self.of_budget * share)

    def meter(self) -> Callable[[float], float]:
        """Starts the run. Told each further lot of steps, it returns how far on the run is, from 0 to 1."""
        started, taken, done = time.perf_counter(), 0.0, 0.0

        def spend(steps: float) -> float:
            nonlocal taken, done
            taken += steps
            before, done = done, min(1.0, max(taken / self.steps, (time.perf_counter() - started) / self.seconds))
            self.budget.advance(self.of_budget * (done - before))
            return 1.0 if self.budget.is_over() else done

        return spend

    def slices(self, longest: float) -> Iterator[tuple[int, float, float]]:
        """Deals out the steps, `longest` at a time at most, with how far on the run is before and after each lot."""
        spend, taken, done = self.meter(), 0, float(self.budget.is_over())
        while done < 1:
            expected, lot = self.steps, longest
            if self.seconds < math.inf:
                expected = min(expected, taken / done if done else longest)
                lot = min(lot, expected / _LEAST_SLICES)
            steps = max(1, math.ceil(min(lot, expected * (1 - done))))
            yield steps, done, min(1.0, done + steps / expected)
            taken += steps
            done = spend(steps)

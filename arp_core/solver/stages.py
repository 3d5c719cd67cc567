"""The order that the stages force on tours."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from .cost_table import Tours
from .problem import Problem


class Precedence:
    """Hands out tours one at a time. A tour is `ready` once the others have done the first stage of its fields."""

    def __init__(self, problem: Problem, tours: Sequence[np.ndarray]) -> None:
        self._opens: list[set[int]] = []
        self._waiting: dict[int, list[int]] = defaultdict(list)
        self._waits = np.zeros(len(tours), int)
        needs = []
        for tour in tours:
            field, late = problem.field[tour >> 1], problem.stage[tour >> 1] > 0
            self._opens.append(set(field[~late].tolist()))
            needs.append(set(field[late].tolist()))
        openers = Counter(field for fields in self._opens for field in fields)
        for number, fields in enumerate(needs):
            for field in fields:
                if others := openers[field] - (field in self._opens[number]):
                    self._waiting[field].append(number)
                    self._waits[number] += others

    def ready(self) -> np.ndarray:
        return np.flatnonzero(self._waits == 0)

    def holds_up(self, tour: int) -> int:
        """How many tours wait for this one."""
        return sum(len(self._waiting[field]) for field in self._opens[tour])

    def take(self, tour: int) -> None:
        self._waits[tour] = -1
        for field in self._opens[tour]:
            self._waits[self._waiting[field]] -= 1


def in_stage_order(problem: Problem, tours: Tours) -> Tours:
    """The tours in an order that keeps the stages, if there is one, with those that others wait for early on."""
    if len(tours) < 2 or not problem.stage.any():
        return tours
    precedence = Precedence(problem, tours)
    urgency = np.array([precedence.holds_up(tour) for tour in range(len(tours))])
    ordered = []
    while len(ready := precedence.ready()):
        tour = int(ready[np.argmax(urgency[ready])])
        precedence.take(tour)
        ordered.append(tours[tour])
    return ordered if len(ordered) == len(tours) else tours


def keeps_stages(problem: Problem, entries: np.ndarray) -> bool:
    tracks = entries[np.argsort(problem.field[entries >> 1], kind="stable")] >> 1
    return not ((np.diff(problem.field[tracks]) == 0) & (np.diff(problem.stage[tracks].astype(int)) < 0)).any()

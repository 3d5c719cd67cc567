"""A tour as it is first drawn."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..field.lanes import Lane
from ..field.spans import Span
from ..model import WORK_KINDS


@dataclass(eq=False)
class Stretch:
    kind: str
    """That of a segment. All idle driving in a field is a transfer, until its length is known."""
    field: int | None
    """An index into the job's fields."""
    path: np.ndarray
    is_for_one: bool = False
    """Whether the machine has the field to itself."""
    span: Span | None = None
    """The track that it works, unless it is only worked on the way."""
    is_backwards: bool = False
    is_as_laid_out: bool = False
    implement: np.ndarray | None = None
    holds: frozenset[Lane] = frozenset()
    """The split tracks that the machine has to itself."""
    is_under_way: bool = False
    """Whether the machine is at it as the plan begins."""
    turn: int = 0
    """It gives way to those with a lower one."""

    @property
    def is_work(self) -> bool:
        return self.kind in WORK_KINDS

    @property
    def is_backing(self) -> bool:
        return bool(self.path[-1, 3])


@dataclass
class Load:
    """One tour of the machine with this index. Its figures are of that machine's capacity."""

    machine: int
    task_rows: list[int] = dataclasses.field(default_factory=list)
    stretches: list[Stretch] = dataclasses.field(default_factory=list)
    planned_m: float = 0.0
    """What its tasks add up to, with what the machine has aboard at first."""
    kept_free_m: float = 0.0
    on_the_way_m: float = 0.0
    """What it works besides, and the part of that which it could have left."""
    by_choice_m: float = 0.0
    lacking_m: float = 0.0
    """What it tramples, and would work on its way if it had room."""

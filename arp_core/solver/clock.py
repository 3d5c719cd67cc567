"""The clock by which the search plays days. A plan's times add the waits that the crop and other machines cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from ..support.compiled import inlined

NO_STAGE = -1
"""For driving that neither waits for a field nor holds one up."""


class Step(NamedTuple):
    tour: int
    machine: int
    seconds: float
    stage: int = NO_STAGE
    field: Hashable = None


@inlined
def sets_out_s(back_s: float, tours_driven: int, unload_s: float) -> float:
    return back_s + unload_s if tours_driven else 0.0


@inlined
def starts_s(arrival_s: float, seconds: float, stage: int, field: Any, ready_s: Any) -> float:
    """A field's second stage waits for its first. `ready_s` has when each field's first is finished, and is kept up."""
    if stage == 0:
        ready_s[field] = max(ready_s[field], arrival_s + seconds)
    return max(arrival_s, ready_s[field]) if stage == 1 else arrival_s


def timetable(steps: Iterable[Step], unload_s: float) -> Iterator[tuple[float, float]]:
    """When each step starts and ends. They come tour after tour, in an order that keeps the stages."""
    ready_s: dict[Hashable, float] = defaultdict(float)
    free_s: dict[int, float] = defaultdict(float)
    tours_driven: dict[int, int] = defaultdict(int)
    last_tour = None
    for tour, machine, seconds, stage, field in steps:
        if tour != last_tour:
            free_s[machine] = sets_out_s(free_s[machine], tours_driven[machine], unload_s)
            tours_driven[machine] += 1
        start_s = starts_s(free_s[machine], seconds, stage, field, ready_s)
        free_s[machine], last_tour = start_s + seconds, tour
        yield start_s, free_s[machine]

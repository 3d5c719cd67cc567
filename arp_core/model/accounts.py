"""What each field takes of the machines' time, diesel and money: what a contractor bills from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import shapely

from .day import Day, Segment
from .job import Job
from .track import WORK_KINDS


class Account(NamedTuple):
    """A figure is None where the job lacks what it takes to know it."""

    machine_s: float
    fuel_l: float | None
    cost: float | None
    amount: float | None
    """Harvested or spread, in the unit of the job's rate."""
    finished_s: float | None
    """When the last work ends."""


def summed(accounts: Iterable[Account]) -> Account:
    own = list(accounts)

    def known(name: str) -> list[float]:
        return [value for each in own if (value := getattr(each, name)) is not None]

    fuel_l, cost, amount = (sum(values) if values else None for values in map(known, ("fuel_l", "cost", "amount")))
    return Account(sum(known("machine_s"), 0.0), fuel_l, cost, amount, max(known("finished_s"), default=None))


def accounts_of(job: Job, day: Day) -> dict[int, Account]:
    """By field number, for those that take any time. A machine's time runs from setting out to coming back."""
    factor = {field.number: field.load_factor for field in job.fields}
    parts = defaultdict(list)
    for machine in sorted({tour.machine for tour in day.tours}):
        pace = job.pace_of(machine - 1)
        for field, (working_s, idle_s, standing_s, full_width_m, finished_s) in _times(job, day, machine).items():
            parts[field].append(
                Account(
                    working_s + idle_s + standing_s,
                    pace.litres(working_s, idle_s),
                    pace.money(working_s, idle_s, standing_s),
                    job.rate and full_width_m * factor[field] * job.rate.per_m,
                    finished_s or None,
                )
            )
    return {field: summed(own) for field, own in parts.items()}


def _times(job: Job, day: Day, machine: int) -> dict[int, list[float]]:
    """By field: the seconds at work, driving idle and standing; the metres at full width; and when the work ends."""
    rows = [row for tour in day.tours if tour.machine == machine for row in tour.segments]
    payers, before = list(_payers(job, rows)), rows[0]
    sums: dict[int, list[float]] = defaultdict(lambda: [0.0] * 5)
    for k, (row, payer) in enumerate(zip(rows, payers, strict=True)):
        own = sums[payer]
        own[row.kind not in WORK_KINDS] += row.end_s - row.start_s
        if k:
            is_unloading = row.tour != before.tour and job.options.operation == "harvest"
            sums[payers[k - is_unloading]][2] += row.start_s - before.end_s
        if row.kind in WORK_KINDS:
            own[3], own[4] = own[3] + row.full_width_m, row.end_s
        before = row
    return sums


def _payers(job: Job, rows: list[Segment]) -> Iterator[int]:
    """A way is billed to the field that it leads to. The end of a tour is billed to the one that it comes from."""
    work = [row for row in rows if row.kind in WORK_KINDS]
    if not work:
        start = shapely.get_point(rows[0].line, 0)
        yield from [min(job.fields, key=lambda field: field.shape.distance(start)).number] * len(rows)
        return
    done = 0
    for row in rows:
        is_last_way = done == len(work) or (done > 0 and work[done - 1].tour == row.tour != work[done].tour)
        yield work[done - is_last_way].field or 0
        done += row.kind in WORK_KINDS

"""Lists of visits for the search to start from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..farm.crossings import Crossings
from ..farm.site import Site
from ..solver import Block, Costs, Problem, solve
from ..solver.conventional import unsigned
from .evaluator import VISIT, Tables

Visits = list[tuple[int, int, int]]
"""Each one's field, machine and number of tasks."""

_ORDER_EFFORT = 0.3


class Starts:
    def __init__(self, site: Site, crossings: Crossings, tables: Tables) -> None:
        self._site, self._crossings, self._tables = site, crossings, tables
        self._first = tables.fields["first_task"]
        self._tasks = np.diff(self._first, append=tables.depot)
        self._fields = np.flatnonzero(self._tasks)
        own = tables.tasks[: tables.depot]
        # The metres that each task has a machine drive.
        self._metres = own["working_m"] + own["lead_m"] + np.nan_to_num(own["link"], posinf=0.0)

    def plain(self, order: Sequence[int]) -> Iterator[np.ndarray]:
        """The fields in that order: all for one machine of each kind, and in equal shares of time or of load."""
        machines = self._tables.machines
        kinds = {
            (each["capacity"], each["working_price"], each["stop_price"]): k
            for k, each in reversed(list(enumerate(machines)))
        }
        for machine in kinds.values():
            yield self.in_working_order((field, machine, self._tasks[field]) for field in order)
        if len(machines) > 1:
            yield self._shared(order, self._metres, 1 / machines["working_s"])
        if len(machines) > 1 and self._site.job.options.trips and np.isfinite(machines["capacity"]).all():
            room = machines["capacity"] * (machines["most_stops"] + 1) - machines["first_load"]
            yield self._shared(order, self._tables.tasks["load"], room.clip(1e-9))

    def _shared(self, order: Sequence[int], sizes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """The last share comes first in the list, so that a field on a border is begun early and finished late."""
        fields = np.repeat(order, self._tasks[list(order)])
        own = np.concatenate([sizes[self._first[field] :][: self._tasks[field]] for field in order])
        machines = (np.cumsum(shares) / shares.sum() * own.sum())[:-1].searchsorted(own.cumsum() - own / 2)
        firsts = np.flatnonzero(np.diff([fields, machines], prepend=-1).any(axis=0))
        visits = zip(fields[firsts], machines[firsts], np.diff(firsts, append=len(fields)), strict=True)
        has_needs = len(self._tables.needs) > 0
        return self.in_working_order(sorted(visits, key=lambda visit: visit[1] * (1 if has_needs else -1)))

    def nearest_next(self, machines: Sequence[int]) -> np.ndarray:
        """Whichever of these is free first takes the field that is nearest to it."""
        tables, waiting, visits = self._tables, self._fields.tolist(), []
        rows = {machine: tables.machines["first_row"][machine] for machine in machines}
        busy_s = dict.fromkeys(machines, 0.0)
        while waiting:
            machine = min(busy_s, key=busy_s.__getitem__)
            out = tables.gateways[rows[machine], : tables.tasks["gates"][rows[machine]]]
            to_gates = (out["out"][:, None] + tables.between[out["gate"]]).min(axis=0)
            ways = [to_gates[self._site.transfers.own[field]].min() for field in waiting]
            if rows[machine] > tables.depot:
                ways = np.minimum(ways, tables.from_start[machine, self._first[waiting]] * 1e-6).tolist()
            field = waiting.pop(int(np.argmin(ways)))
            visits.append((field, machine, self._tasks[field]))
            rows[machine] = self._first[field] + self._tasks[field] - 1
            busy_s[machine] += (
                self._metres[self._first[field] : rows[machine] + 1].sum() * tables.machines["working_s"][machine]
            )
        return self.in_working_order(visits)

    def field_orders(self) -> Iterator[list[int]]:
        """By the solver, with each field as a track: one round trip, and tours that take what full loads leave over."""
        tables, fields, blocks = self._tables, self._fields, []
        if len(fields) < 3:
            yield fields.tolist()
            return
        for first, count in zip(self._first[fields], self._tasks[fields], strict=True):
            into, out = tables.gateways[[first, first + count - 1], : tables.tasks["gates"][first]]
            blocks.append(Block(np.zeros((2, 2)), np.array([into["into"], out["out"]]), into["gate"]))
        capacity = tables.machines["capacity"].max(keepdims=True)
        loads = np.add.reduceat(tables.tasks["load"], self._first[fields])
        has_tours = loads.sum() > capacity[0] and not self._site.transfers.has_stations
        for held in (np.full(1, np.inf), capacity)[: 1 + has_tours]:
            problem = Problem(
                Costs(tuple(blocks), tables.between),
                loads,
                loads % held,
                fields,
                0 * fields,
                held,
                1 if np.isinf(held[0]) else None,
            )
            tours = unsigned(solve(problem, seed=self._site.job.options.seed, threads=1, effort=_ORDER_EFFORT))
            yield fields[np.concatenate(tours) // 2].tolist()

    def in_working_order(self, visits: Iterable[tuple[int, int, int]]) -> np.ndarray:
        """A field that lies on the way to another is opened first, by the visits that were to open it anyway."""
        way = -1 if self._site.job.options.headland_work == "last" else 1
        waiting, ordered = list(visits)[::way], Visits()
        unopened = [len(field.opening) for field in self._site.fields]

        def take(place: int) -> None:
            field, _, tasks = visit = waiting.pop(place)
            for other in self._crossings.on_the_way[field]:
                while unopened[other] > 0:
                    take(next(k for k, each in enumerate(waiting) if each[0] == other))
            unopened[field] -= tasks
            ordered.append(visit)

        while waiting:
            take(0)
        return np.array(ordered[::way], VISIT)

"""Makes a day of loads that were found for a hub: by the true ways between them, and from the true starts."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..annealing.polish import polish
from ..budget import Budget
from ..cost_table import CostTable, Tours, costs_between
from ..finish.simulation import drive_s
from ..fleet import LOAD_SLACK, tour_loads
from ..problem import Problem, Timing
from ..stages import Precedence
from ..table.scale import typical_turn_m
from .prices import first_ends, idle_drives, with_a_stop
from .roster import FIELD, MACHINE, PLAYED, SLOT, STINT, Roster, play
from .shuffle import shuffled

_TRIALS_PER_STINT = 2500
_MOST_STEPS = 1.5e8
_ROUNDS = ((0.55, 10.0, 0), (0.25, 1.0, 60))
"""For each: its share, the heat that it starts at in typical turns, and into how many more stints it cuts the day."""
_COLD = 0.1
_HALF_A_DAY = 0.04
"""For the least distance: the share of the idle driving that halving the day is worth, so that the fleet is used."""
_METRE_WHEN_TIMED = 0.05


class Shifts(NamedTuple):
    tours: Tours
    machines: list[int]


class _Relay:
    def __init__(self, problem: Problem, costs: CostTable, objective: str, ranks: np.ndarray | None) -> None:
        self.problem, self.costs, self.objective, self.ranks = problem, costs, objective, ranks
        self.timing = problem.timing or Timing(1.0, 1.0, 1.0, 0.0)
        self.is_lone = problem.stage == 0 if problem.is_lone is None else problem.is_lone
        self.field = np.unique(problem.field, return_inverse=True)[1]

    def roster(self, day: Shifts, more_cuts: int, rng: np.random.Generator) -> tuple[Roster, np.ndarray, Tours]:
        """With its slots for this day, and each stint's tracks."""
        problem, timing, entries = self.problem, self.timing, np.concatenate(day.tours)
        tracks, tour = entries >> 1, np.repeat(np.arange(len(day.tours)), [len(each) for each in day.tours])
        begins = np.abs(np.diff([tour, self.field[tracks], problem.stage[tracks]], prepend=-1)).sum(axis=0) > 0
        begins[rng.permutation(len(tracks))[:more_cuts]] = True
        first = np.flatnonzero(begins)
        arriving_s = np.append(0.0, drive_s(self.costs, timing, entries[:-1] ^ 1, entries[1:])) * ~begins
        stints, slots = np.zeros(len(first), STINT), np.zeros(len(first), SLOT)
        stints["entered"], stints["left"] = entries[first], entries[np.append(first[1:], len(entries)) - 1] ^ 1
        stints["load"] = np.add.reduceat(problem.load[tracks], first)
        stints["busy_s"] = np.add.reduceat(arriving_s + problem.length[tracks] / timing.work_m_per_s, first)
        for name, values in (("field", self.field), ("stage", problem.stage), ("is_lone", self.is_lone)):
            stints[name] = values[tracks[first]]
        stints["rank"], stints["way"] = -1 if self.ranks is None else self.ranks[tracks[first]], -1
        slots["stint"], slots["machine"] = np.arange(len(first)), np.array(day.machines)[tour[first]]
        slots["unloads_first"] = np.diff(tour[first], prepend=-1) > 0
        fields = np.zeros(self.field.max() + 1, FIELD)
        fields["first_stints"] = np.bincount(stints["field"], stints["stage"] == 0, len(fields))
        per_metre, per_second = self._weights(day, float(stints["busy_s"].sum()))
        roster = Roster(
            stints=stints,
            machines=self._machines(),
            fields=fields,
            played=np.zeros(len(first), PLAYED),
            costs=self.costs,
            with_a_stop=with_a_stop(problem, self.costs),
            most_trips=int(problem.trips or len(tracks) + 1),
            turn_m_per_s=float(timing.turn_m_per_s),
            road_m_per_s=float(timing.road_m_per_s),
            unload_s=float(timing.unload_s),
            per_metre=per_metre,
            per_second=per_second,
        )
        return roster, slots, np.split(entries, first[1:])

    def _machines(self) -> np.ndarray:
        machines = np.zeros(len(self.problem.capacity), MACHINE)
        machines["capacity"] = self.problem.capacity + 2 * LOAD_SLACK
        machines["first_end"] = first_ends(self.problem, self.costs)
        for start in self.problem.starts:
            machines["first_load"][start.machine], machines["first_s"][start.machine] = start.load, start.ready_s
        return machines

    def _weights(self, day: Shifts, busy_s: float) -> tuple[float, float]:
        """Both give prices in about metres of one machine's idle driving."""
        if self.objective == "time":
            return _METRE_WHEN_TIMED, self.timing.turn_m_per_s * len(self.problem.capacity)
        metres = idle_drives(self.problem, self.costs, *day)[2]
        return 1.0, 2 * _HALF_A_DAY * float(metres[np.isfinite(metres)].sum()) / max(busy_s, 1e-9)

    def day_of(self, roster: Roster, slots: np.ndarray, stints: Tours) -> Shifts:
        """In the order of the clock, as far as the fields allow."""
        play(roster, slots)
        bounds = [*np.flatnonzero(np.diff(roster.played["tour"], prepend=-1)).tolist(), len(slots)]
        own = [stints[k][::-1] ^ 1 if is_flipped else stints[k] for k, _, is_flipped, _ in slots.tolist()]
        tours = [np.concatenate(own[first:stop]) for first, stop in pairwise(bounds)]
        machines, starts_s = slots["machine"][bounds[:-1]].tolist(), roster.played["start_s"][bounds[:-1]]
        is_first = [machine not in machines[:k] for k, machine in enumerate(machines)]
        # A machine that stands in a field has to be out of it before another has the field to itself.
        keys = [
            (0.0 if first else float(start_s), bool(self.is_lone[tour >> 1].any()))
            for first, start_s, tour in zip(is_first, starts_s, tours, strict=True)
        ]
        order = _earliest_first(keys, self._waits(tours, machines))
        return Shifts([tours[k] for k in order], [machines[k] for k in order])

    def _waits(self, tours: Tours, machines: list[int]) -> list[set[int]]:
        """For each tour, those that must stay before it."""
        last: dict[int, int] = {}
        in_field: dict[int, list[tuple[int, bool]]] = defaultdict(list)
        waits = []
        for k, (tour, machine) in enumerate(zip(tours, machines, strict=True)):
            before = {last[machine]} if machine in last else set()
            for field in np.unique(self.field[tour >> 1]).tolist():
                is_lone = self.ranks is not None or bool(self.is_lone[tour >> 1][self.field[tour >> 1] == field].any())
                before |= {other for other, was_lone in in_field[field] if is_lone or was_lone}
                in_field[field] = [*(() if is_lone else in_field[field]), (k, is_lone)]
            waits.append(before)
            last[machine] = k
        return waits

    def nearest_first(self, day: Shifts) -> Shifts:
        precedence, order = Precedence(self.problem, day.tours), []
        here = int(first_ends(self.problem, self.costs).max())
        entries = np.array([tour[0] for tour in day.tours])
        while len(ready := precedence.ready()):
            order.append(int(ready[costs_between(self.costs, here, entries[ready]).argmin()]))
            precedence.take(order[-1])
            here = int(day.tours[order[-1]][-1]) ^ 1
        if len(order) < len(day.tours):
            return day
        return Shifts([day.tours[k] for k in order], [day.machines[k] for k in order])

    def in_shares(self, day: Shifts) -> Shifts:
        """The same order, with one machine after the other taking as many tours in a row as it had."""
        capacity, loads = self.problem.capacity, tour_loads(self.problem, day.tours)
        left, machines = np.bincount(day.machines, minlength=len(capacity)), []
        for load, machine in zip(loads.tolist(), day.machines, strict=True):
            able = np.flatnonzero((left > 0) & (capacity + 2 * LOAD_SLACK >= load))
            machines.append(int(able[0]) if len(able) else machine)
            left[machines[-1]] -= 1
        return Shifts(day.tours, machines)


def _earliest_first(keys: list[tuple[float, bool]], waits: list[set[int]]) -> list[int]:
    holds_up: dict[int, list[int]] = defaultdict(list)
    for k, before in enumerate(waits):
        for other in before:
            holds_up[other].append(k)
    ready, order = sorted((key, k) for k, key in enumerate(keys) if not waits[k]), []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for k in holds_up[order[-1]]:
            waits[k].remove(order[-1])
            if not waits[k]:
                heapq.heappush(ready, (keys[k], k))
    return order


def relayed(
    problem: Problem,
    costs: CostTable,
    loads: Shifts,
    objective: str,
    budget: Budget,
    seed: int,
    ranks: np.ndarray | None = None,
    is_good: bool = False,
) -> Shifts:
    """With `ranks`, each field's tracks keep that order. A day that `is_good` already gets only the last round."""
    relay, rng = _Relay(problem, costs, objective, ranks), np.random.default_rng(seed)
    day = relay.nearest_first(loads) if ranks is None and not is_good else loads
    turn_m = typical_turn_m(costs, loads.tours)
    for number, (share, heat, more_cuts) in list(enumerate(_ROUNDS))[is_good:]:
        roster, slots, stints = relay.roster(day, more_cuts, rng)
        other = slots if number else relay.roster(relay.in_shares(day), 0, rng)[1]
        runs = [
            (1.0, partial(shuffled, roster, each, heat * turn_m, _COLD * turn_m, int(rng.integers(1 << 62))))
            for each in (slots, other)
        ]
        results = budget.spend(
            share, min(2 * _TRIALS_PER_STINT * len(slots) ** 2, _MOST_STEPS) / (1 + 2 * is_good), runs
        )
        day = relay.day_of(roster, min(results, key=lambda each: each[0])[1], stints)
    return day if ranks is not None else _polished(problem, costs, day, budget.part(1.0), rng)


def as_they_come(problem: Problem, costs: CostTable, tours: Tours) -> Shifts:
    """All to the largest machine, which unloads only when it is full."""
    relay = _Relay(problem, costs, "time", np.zeros(len(problem.load), int))
    day = Shifts(tours, [int(problem.capacity.argmax())] * len(tours))
    return relay.day_of(*relay.roster(day, 0, np.random.default_rng(0)))


def quickest(problem: Problem, costs: CostTable, days: Iterable[Shifts]) -> Shifts:
    relay, rng = _Relay(problem, costs, "time", None), np.random.default_rng(0)
    return min(days, key=lambda day: play(*relay.roster(day, 0, rng)[:2]))


def _polished(problem: Problem, costs: CostTable, day: Shifts, budget: Budget, rng: np.random.Generator) -> Shifts:
    """The first tour of each machine that has a start of its own, now that it is known where that goes."""
    starts, tours = first_ends(problem, costs), list(day.tours)
    firsts = [day.machines.index(start.machine) for start in problem.starts if start.machine in day.machines]
    for k in firsts:
        own = polish(problem, costs, [tours[k]], budget.part(1 / len(firsts)), rng, int(starts[day.machines[k]]))
        tried = [*tours[:k], *own, *tours[k + 1 :]]
        tours = min(tours, tried, key=lambda each: idle_drives(problem, costs, each, day.machines)[2].sum())
    return Shifts(tours, day.machines)

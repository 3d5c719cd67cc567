"""Puts the search's tours into an order that the crop allows.

The search only knows that a field's opening comes before its tracks. Here the opening's parts take their turns, and a
field is opened before a machine drives through it. Where headlands are worked last, all this is played backwards.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Collection
from typing import NamedTuple

from ..farm.connections import Connections, End
from ..farm.site import Site
from ..farm.transfers import Passage, Way
from ..solver.conventional import unsigned
from ..solver.fleet import LOAD_SLACK, no_packing
from ..solver.problem import Problem, Solution


class Load(NamedTuple):
    machine: int
    """An index into the job's machines."""
    entries: list[int]
    """The ends at which its pieces are entered. A machine's first has none, if it only drives off to unload."""


def in_working_order(
    solution: Solution, problem: Problem, site: Site, connections: Connections, leaving: Collection[int] = ()
) -> list[Load]:
    """The machines that are `leaving` drive off from where they stand before anything else."""
    loads = [Load(machine, tour.tolist()) for tour, machine in zip(unsigned(solution), solution.machines, strict=True)]
    options = site.job.options
    is_backwards = options.headland_work == "last"
    for opens_ahead in (options.spares_headland, False):
        orderer = _Orderer(problem, site, connections, is_backwards, opens_ahead)
        ordered = orderer.ordered(_backwards(loads) if is_backwards else loads)
        ordered = _with_first_tours(_backwards(ordered) if is_backwards else ordered, problem)
        if max(Counter(load.machine for load in ordered).values(), default=0) <= (problem.trips or len(ordered)):
            first = [Load(machine, []) for machine in leaving if Load(machine, []) not in ordered]
            return _parts_in_turn(first + ordered, site, connections)
    raise no_packing(problem)


def _backwards(loads: list[Load]) -> list[Load]:
    return [Load(machine, [entry ^ 1 for entry in entries[::-1]]) for machine, entries in loads[::-1]]


def _holds(problem: Problem, machine: int, entries: list[int], aboard: float = 0.0) -> bool:
    return bool(aboard + problem.load[[k >> 1 for k in entries]].sum() <= problem.capacity[machine] + 2 * LOAD_SLACK)


def _with_first_tours(loads: list[Load], problem: Problem) -> list[Load]:
    """For each machine that is out already, and has no work or is too full for it."""
    first = {load.machine: load.entries for load in loads[::-1]}
    idle = (
        each
        for each in problem.starts
        if each.machine not in first or not _holds(problem, each.machine, first[each.machine], each.load)
    )
    return [Load(each.machine, []) for each in idle] + loads


def _parts_in_turn(loads: list[Load], site: Site, connections: Connections) -> list[Load]:
    """Of a track that the crop shuts in, whichever part the search took, it is the next that will be."""
    waiting: dict[End, deque[int]] = defaultdict(deque)
    for k, piece in enumerate(site.pieces):
        if piece.way_in is not None:
            waiting[connections.ends[2 * k]].append(2 * k)

    def in_turn(entry: int) -> int:
        return entry if site.pieces[entry >> 1].way_in is None else waiting[connections.ends[entry]].popleft()

    return [Load(machine, list(map(in_turn, entries))) for machine, entries in loads]


class _Orderer:
    def __init__(
        self, problem: Problem, site: Site, connections: Connections, is_backwards: bool, opens_ahead: bool
    ) -> None:
        self._problem, self._pieces, self._connections = problem, site.pieces, connections
        self._opens_ahead, self._is_backwards = opens_ahead, is_backwards
        self._starts = {machine: outset.end for machine, outset in site.outsets.items()}
        self._unopened: dict[int, deque[int]] = defaultdict(deque)
        entries = [2 * k + is_backwards for k, piece in enumerate(site.pieces) if piece.is_opening]
        for entry in entries[::-1] if is_backwards else entries:
            self._unopened[connections.ends[entry].field].append(entry)
        self._left: dict[int, End] = {}
        """Where each machine's last load ended."""
        self._machine = 0

    def ordered(self, loads: list[Load]) -> list[Load]:
        last = {load.machine: load for load in loads}
        return [own for load in loads for own in self._ordered(load, load is last[load.machine])]

    def _ordered(self, load: Load, is_last: bool) -> list[Load]:
        """With further tours before it, for what no longer fits."""
        self._machine, problem = load.machine, self._problem
        entries: list[int] = []
        for entry in load.entries:
            if not self._pieces[entry >> 1].is_opening:
                self._add(entries, entry, ())
            elif parts := self._unopened[self._connections.ends[entry].field]:
                self._add(entries, parts.popleft(), ())
        if not entries:
            return []
        if is_last or problem.costs.by_station is None:
            self._add(entries, None, (), self._starts.get(load.machine) if is_last and self._is_backwards else None)
        self._left[load.machine] = self._connections.ends[entries[-1] ^ 1]
        loads: list[Load] = []
        while not _holds(problem, load.machine, entries) and (
            parts_left := [k for k in entries if self._pieces[k >> 1].is_opening]
        ):
            entries.remove(parts_left[0])
            if not loads or not _holds(problem, loads[-1].machine, [*loads[-1].entries, parts_left[0]]):
                fits = _holds(problem, load.machine, parts_left[:1])
                loads.append(Load(load.machine if fits else int(problem.capacity.argmax()), []))
            loads[-1].entries.append(parts_left[0])
        return [*loads, Load(load.machine, entries)] if entries else loads

    def _way(self, entries: list[int], entered: End | None) -> Way:
        """Less its passage from where it starts."""
        connections = self._connections
        if not entries and self._machine in self._left:
            there, on = connections.by_station(self._left[self._machine], entered)
            return there[1:] * (self._problem.costs.by_station is not None) + on
        start = None if self._is_backwards else self._starts.get(self._machine)
        left = connections.ends[entries[-1] ^ 1] if entries else start
        is_within = left and entered and left.field == entered.field
        return [] if is_within else connections.by_gates(left, entered)[bool(left) :]

    def _add(self, entries: list[int], entry: int | None, waiting: tuple[int, ...], home: End | None = None) -> None:
        """After the opening of each field on the way to it. None is `home`, or else the depot."""
        entered = home if entry is None else self._connections.ends[entry]
        if self._opens_ahead:
            waiting += (entered.field,) if entered and entry is not None else ()
            passages = [part for part in self._way(entries, entered) if isinstance(part, Passage)]
            for field in (each.field for each in passages if each.field not in waiting):
                while self._unopened[field]:
                    self._add(entries, self._unopened[field].popleft(), waiting)
        if entry is not None:
            entries.append(entry)

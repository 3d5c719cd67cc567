"""Puts the search's tours into an order that the crop allows.

The search only knows that a field's opening comes before its tracks. Here the opening's parts take their turns, and a
field is opened before a machine drives through it. Where headlands are worked last, all this is played backwards.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from ..options import Options
from ..paths.connections import Connections
from ..paths.transfers import Passage
from ..paths.work import Piece
from ..solver.conventional import unsigned
from ..solver.fleet import LOAD_SLACK, no_packing
from ..solver.problem import Problem, Solution


class Load(NamedTuple):
    machine: int
    """An index into the job's machines."""
    entries: list[int]
    """The ends at which its pieces are entered."""


def in_working_order(
    solution: Solution, problem: Problem, pieces: Sequence[Piece], connections: Connections, options: Options
) -> list[Load]:
    loads = [Load(machine, tour.tolist()) for tour, machine in zip(unsigned(solution), solution.machines, strict=True)]
    is_backwards = options.headland_work == "last"
    for opens_ahead in (options.spares_headland, False):
        orderer = _Orderer(problem, pieces, connections, is_backwards, opens_ahead)
        ordered = [own for load in (_backwards(loads) if is_backwards else loads) for own in orderer.ordered(load)]
        if max(Counter(load.machine for load in ordered).values(), default=0) <= (problem.trips or len(ordered)):
            return _backwards(ordered) if is_backwards else ordered
    raise no_packing(problem)


def _backwards(loads: list[Load]) -> list[Load]:
    return [Load(machine, [entry ^ 1 for entry in entries[::-1]]) for machine, entries in loads[::-1]]


class _Orderer:
    def __init__(
        self, problem: Problem, pieces: Sequence[Piece], connections: Connections, is_backwards: bool, opens_ahead: bool
    ) -> None:
        self._problem, self._pieces, self._connections, self._opens_ahead = problem, pieces, connections, opens_ahead
        self._unopened: dict[int, deque[int]] = defaultdict(deque)
        entries = [2 * k + is_backwards for k, piece in enumerate(pieces) if piece.is_opening]
        for entry in entries[::-1] if is_backwards else entries:
            self._unopened[connections.ends[entry].field].append(entry)

    def ordered(self, load: Load) -> list[Load]:
        """With further tours before it, for what no longer fits."""
        entries: list[int] = []
        for entry in load.entries:
            if not self._pieces[entry >> 1].is_opening:
                self._add(entries, entry, ())
            elif parts := self._unopened[self._connections.ends[entry].field]:
                self._add(entries, parts.popleft(), ())
        if not entries:
            return []
        self._add(entries, None, ())
        loads: list[Load] = []
        while not self._holds(load.machine, entries) and (
            parts_left := [k for k in entries if self._pieces[k >> 1].is_opening]
        ):
            entries.remove(parts_left[0])
            if not loads or not self._holds(loads[-1].machine, [*loads[-1].entries, parts_left[0]]):
                fits = self._holds(load.machine, parts_left[:1])
                loads.append(Load(load.machine if fits else int(self._problem.capacity.argmax()), []))
            loads[-1].entries.append(parts_left[0])
        return [*loads, Load(load.machine, entries)] if entries else loads

    def _holds(self, machine: int, entries: list[int]) -> bool:
        return bool(self._problem.load[[k >> 1 for k in entries]].sum() <= self._problem.capacity[machine] + LOAD_SLACK)

    def _add(self, entries: list[int], entry: int | None, waiting: tuple[int, ...]) -> None:
        """After the opening of each field on the way to it. None is the depot."""
        ends = self._connections.ends
        left, entered = ends[entries[-1] ^ 1] if entries else None, None if entry is None else ends[entry]
        if self._opens_ahead and not (left and entered and left.field == entered.field):
            waiting += (entered.field,) if entered else ()
            passages = [part for part in self._connections.by_gates(left, entered) if isinstance(part, Passage)]
            for field in (each.field for each in passages[bool(left) :] if each.field not in waiting):
                while self._unopened[field]:
                    self._add(entries, self._unopened[field].popleft(), waiting)
        if entry is not None:
            entries.append(entry)

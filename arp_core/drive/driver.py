"""Draws a schedule, visit after visit, as each machine's tours."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import count

from ..farm.departures import OUTDOORS, End
from ..farm.site import Site
from ..farm.transfers import DEPOT, Leg, Passage, flipped_way
from ..field.model import Task
from ..field.spans import Span
from ..geometry.poses import along
from ..model import Track
from ..schedule.schedule import Call, DrawnWay, Schedule, Visit
from ..support.progress import Advance, scaled, watched
from .stretch import Load, Stretch
from .stretches import Pen

Part = Leg | Passage | None
"""Of a way. None is the stop to unload."""


class Driver:
    def __init__(self, site: Site, schedule: Schedule) -> None:
        self._site, self._home_by = site, schedule.home_by
        self._visits = [visit._replace(calls=_joined(visit.calls)) for visit in schedule.visits]
        self.ways: list[DrawnWay] = []
        self._loads = {machine: [Load(machine)] for machine in schedule.home_by}
        self._under_way = {
            machine: task._replace(is_opening=site.opens_field(departure))
            for machine, departure in site.departures.items()
            if (task := site.under_way(machine))
        }
        tasks: list[list[tuple[int, Task]]] = [[] for _ in site.fields]
        for machine, departure in site.departures.items():
            self._loads[machine][0].planned_m = departure.position.load_m
            if task := self._under_way.get(machine):
                self._loads[machine][0].planned_m += task.load_m
                tasks[departure.end.field].append((machine, task))
        for machine, _, calls in schedule.visits:
            for call in calls:
                self._loads[machine] += [Load(machine)] * call.stops
                self._loads[machine][-1].planned_m += call.task.load_m
                self._loads[machine][-1].task_rows += call.rows
                self._loads[machine][-1].kept_free_m = call.kept_free_m
        for machine, index, calls in self._visits:
            tasks[index] += [(machine, call.task) for call in calls]
        self.tracks = _cut_tracks(site, tasks)
        """Each field's, with each pass cut where a load ends."""
        self._pen = Pen(site, {span: track for own in self.tracks for span, track in own.items()}, tasks)
        self._drawn = dict.fromkeys(self._loads, 0)
        """For each machine, which of its loads is being drawn."""
        self._turn = 0

    def loads(self, advance: Advance) -> list[Load]:
        """In the order in which they are begun. A way is parted outside the fields, between the visits at its ends."""
        next_visits: dict[int, list[Visit | None]] = defaultdict(lambda: [None])
        for visit in self._visits[::-1]:
            next_visits[visit.machine].append(visit)
        for machine in self._loads:
            self._begin(machine)
        rests = {machine: self._leave(machine, None, next_visits[machine].pop()) for machine in self._loads}
        calls_in_all = sum(len(visit.calls) for visit in self._visits)
        for visit in self._visits:
            self._turn += 1
            machine, index, calls = visit
            self._take(machine)
            before = None
            for call in watched(calls, scaled(advance, len(calls) / calls_in_all)):
                parts = self._way(End(index, before.task.left), index, call) if before else rests[machine]
                self._drive(parts, before, call, is_first=bool(before) or not call.gates)
                self._add(self._pen.work(index, call.task))
                before = call
            rests[machine] = self._leave(machine, visit, next_visits[machine].pop())
        loads = (load for own in self._loads.values() for load in own if load.stretches)
        return sorted(loads, key=lambda load: load.stretches[0].turn)

    def _begin(self, machine: int) -> None:
        """What is under way comes first for all machines, whenever their visits do."""
        self._take(machine)
        departure = self._site.departures.get(machine)
        if departure and (task := self._under_way.get(machine)):
            self._add(self._pen.go_on(departure.end.field, task, departure.position))
        elif departure:
            self._add([self._pen.leg(leg) for leg in departure.legs])

    def _leave(self, machine: int, visit: Visit | None, following: Visit | None) -> list[Part]:
        """Draws the way on as far as its longest road, or all of the way home. Returns the rest."""
        self._take(machine)
        before, departure = visit and visit.calls[-1], self._site.departures.get(machine)
        left = End(visit.field, before.task.left) if visit and before else departure and departure.end
        if following is None:
            parts: list[Part] = [
                *self._way_out(left, gate := self._home_by[machine]),
                *self._site.transfers.way(gate, DEPOT),
            ]
            self._drive(parts, before, None, True, gate)
            return []
        parts, gates = self._way(left, following.field, following.calls[0]), following.calls[0].gates
        if left is None or gates is None:
            return parts
        roads = {
            k + 1: along(part.path)[-1] for k, part in enumerate(parts) if isinstance(part, Leg) and part.field is None
        }
        cut = max(roads, key=roads.__getitem__, default=len(self._way_out(left, gates[0])))
        self._drive(parts[:cut], before, None, True, gates[0])
        return parts[cut:]

    def _way(self, left: End | None, field: int, call: Call) -> list[Part]:
        transfers = self._site.transfers
        if call.gates is None:
            return [Passage(field, left.exit if left else -1, call.task.entered)]
        there, on = transfers.ways_by_station(*call.gates) if call.stops else (transfers.way(*call.gates), [])
        way_in = flipped_way(transfers.way_out(call.task.entered ^ 1, call.gates[1]))
        return [*self._way_out(left, call.gates[0]), *there, *[None] * call.stops, *on, *way_in]

    def _way_out(self, left: End | None, gate: int) -> list[Leg | Passage]:
        return self._site.transfers.way_out(left.exit, gate) if left and left.field != OUTDOORS else []

    def _drive(
        self, parts: list[Part], before: Call | None, after: Call | None, is_first: bool, gate: int | None = None
    ) -> None:
        """`is_first` if the parts start where the machine left a task, or stood. `gate` is for a way out alone."""
        machine, gates = self._pen.load.machine, after and after.gates
        last_task = before.task if before else self._under_way.get(machine)
        for k, part in enumerate(parts):
            if part is None:
                self._drawn[machine] += 1
                self._take(machine)
            elif isinstance(part, Leg):
                self._add([self._pen.leg(part)])
            else:
                leaves, enters = is_first and k == 0, after if k == len(parts) - 1 else None
                self._add(stretches := self._pen.passage(part, last_task if leaves else None, enters and enters.task))
                if leaves or enters:
                    by = gates[bool(enters)] if gates else gate
                    price = sum(
                        map(self._price_of, stretches), 0.0 if by is None else self._site.transfers.gate(by).stub_m
                    )
                    left = before.rows[-1] if leaves and before else None
                    self.ways.append(DrawnWay(machine, left, enters.rows[0] if enters else None, by, price))

    def _price_of(self, stretch: Stretch) -> float:
        vehicle = self._site.vehicle
        if not stretch.is_work:
            return vehicle.price_of(stretch.path)
        return float(
            along(stretch.path)[-1] * vehicle.weights.working * (self._site.job.options.objective != "distance")
        )

    def _take(self, machine: int) -> None:
        self._pen.load = self._loads[machine][self._drawn[machine]]

    def _add(self, stretches: list[Stretch]) -> None:
        for stretch in stretches:
            stretch.turn = self._turn
        self._pen.load.stretches += stretches


def _joined(calls: list[Call]) -> list[Call]:
    """The parts of a pass that are worked without a break are one."""
    joined: list[Call] = []
    for call in calls:
        if not joined or call.gates or call.task.whole is not joined[-1].task.whole:
            joined.append(call)
            continue
        whole, both = call.task.whole, (joined[-1].task.span, call.task.span)
        first, last = min(span.first for span in both), max(span.last for span in both)
        span = whole if (first, last) == (whole.first, whole.last) else replace(whole, first=first, last=last)
        joined[-1] = joined[-1]._replace(rows=(*joined[-1].rows, *call.rows), task=call.task._replace(span=span))
    return joined


def _cut_tracks(site: Site, tasks: list[list[tuple[int, Task]]]) -> list[dict[Span, Track]]:
    """The first part of a pass keeps its number, and the others get theirs after all the layouts' own."""
    unused, found = count(site.first_free_number), []
    for model, own in zip(site.fields, tasks, strict=True):
        parts: dict[Span, list[Span]] = {span: [] for span in model.spans}
        for _, task in own:
            parts[task.whole].append(task.span)
        found.append(
            {
                span: site.tracks[span]
                if span is whole
                else span.track(site.vehicle, next(unused) if k else site.tracks[whole].number)
                for whole, spans in parts.items()
                for k, span in enumerate(spans)
            }
        )
    return found

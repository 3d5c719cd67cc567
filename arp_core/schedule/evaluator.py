"""The one evaluator: what a day costs and when it ends, given who visits which field in what order.

Each field's tasks have their order already, and a *visit* takes the next few of them. The places to unload or refill
are then a shortest path, and exact. Prices are in metres of idle driving in a field by the first machine.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.compiled import inlined, kernel, kernel_part


def _record(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


VISIT = np.dtype(_record(np.int64, "field machine tasks"))
TASK = np.dtype(
    [
        *_record(np.float64, "working_m lead_m load spare_first spare_last"),
        ("kept_free", np.float64),  # besides, in a load that ends with it: for work on the way that cannot be left out
        ("link", np.float64),  # from the task before it, if there is a way within their field
        ("gates", np.int64),
        ("is_lone", np.int64),  # whether a machine has the field to itself
        *_record(np.int64, "first_need last_need"),  # where `needs` has the tasks in other fields that it waits for
    ]
)
GATEWAY = np.dtype([("gate", np.int64), *_record(np.float64, "out into")])
MACHINE = np.dtype(
    [
        *_record(np.float64, "capacity first_load ready_s begun_s begun_price"),  # `begun` is for what is under way
        *_record(np.int64, "first_row first_field most_stops"),
        *_record(np.float64, "working_s field_s road_s stop_s"),  # for a unit of each
        *_record(np.float64, "working_price field_price road_price stop_price wait_price"),
    ]
)
FIELD = np.dtype([("first_task", np.int64), ("begun_s", np.float64)])
WAY = np.dtype([*_record(np.float64, "out road into"), *_record(np.int64, "leaving entering stops")])
"""Its gates are -1 if it stays within a field."""
RESULT = np.dtype(_record(np.float64, "price penalties finish_s machine_s field_m road_m"))
_MACHINE_STATE = np.dtype([*_record(np.int64, "first stop row field"), *_record(np.float64, "clock_s set_out_s")])
_FIELD_STATE = np.dtype([("next_task", np.int64), *_record(np.float64, "empty_s shared_s")])
_LOAD_START = np.dtype([("place", np.int64), *_record(np.float64, "price carried room_from")])

CHEAPEST, WHEN_FULL, AS_THEY_ARE = range(3)
"""Where to stop."""
UNFIT = 1e8
"""The least penalty for a day that the fleet cannot drive."""
_NO_WAY = 1e9
_FEWEST_STOPS = 1e6
_PENALTY_A_METRE_OVER = 1e4
_OTHERS_WEIGHT = 0.5
"""Pull on the machines that are not last, without which most changes would seem to do nothing for the finish."""


class Tables(NamedTuple):
    """Rows count the tasks, field after field. Then comes the depot, and a row for each machine that is out."""

    tasks: np.ndarray
    gateways: np.ndarray
    """For each row and each gate of its field: the price of leaving by it, and of coming in by it."""
    needs: np.ndarray
    from_start: np.ndarray
    """For each machine, the price from where it stands to each task of that field."""
    between: np.ndarray
    by_station: np.ndarray
    machines: np.ndarray
    fields: np.ndarray
    depot: int
    price_weight: float
    day_weight: float
    """What a unit of the price, and a second until the fleet is back, add to a day's score."""
    return_penalty: float
    """For taking up a field again after working in another."""


class Played(NamedTuple):
    """The day that was evaluated last, and room to do that in."""

    ways: np.ndarray
    """The way to each task; and after those, each machine's way home."""
    result: np.ndarray
    machines: np.ndarray
    fields: np.ndarray
    has_worked: np.ndarray
    done_s: np.ndarray
    order: np.ndarray
    """The tasks, machine after machine."""
    load_starts: np.ndarray
    came_from: np.ndarray


def blank_played(tables: Tables) -> Played:
    tasks, machines, fields = tables.depot, len(tables.machines), len(tables.fields)
    return Played(
        np.zeros(tasks + machines + 1, WAY),
        np.zeros(1, RESULT),
        np.zeros(machines, _MACHINE_STATE),
        np.zeros(fields, _FIELD_STATE),
        np.zeros((machines, fields), np.bool_),
        np.zeros(tasks),
        np.zeros(tasks, np.int64),
        np.zeros(tasks + 2, _LOAD_START),
        np.zeros(tasks + 1, np.int64),
    )


@inlined
def _find_way(tables: Tables, number: int, left: int, entered: int, stops: int, way: Any) -> float:
    """Fills in the way from one row to another, and returns its price for that machine."""
    machine, least = tables.machines[number], math.inf
    if not stops and entered < tables.depot:
        if left > tables.depot:
            least = tables.from_start[number, entered]
        elif entered == left + 1:
            least = tables.tasks[entered].link
    way.out, way.road, way.into, way.leaving, way.entering, way.stops = min(least, _NO_WAY), 0.0, 0.0, -1, -1, stops
    for i in range(tables.tasks[left].gates if least == math.inf else 0):
        for j in range(tables.tasks[entered].gates):
            out, into = tables.gateways[left, i], tables.gateways[entered, j]
            road = tables.by_station[out.gate, into.gate] if stops else tables.between[out.gate, into.gate]
            if out.out + road + into.into < least:
                least = out.out + road + into.into
                way.out, way.road, way.into, way.leaving, way.entering = out.out, road, into.into, out.gate, into.gate
    return (way.out + way.into) * machine.field_price + way.road * machine.road_price + stops * machine.stop_price


@kernel_part
def _split(tables: Tables, played: Played, number: int, fee: float, is_greedy: bool | np.bool_) -> int:
    """Marks the machine's cheapest stops, each dearer by the fee, and returns how many; -1 if a task is too large.

    `load_starts` holds the places at which the present load may have begun, less those that a later one beats.
    """
    machine, own, starts, way = tables.machines[number], played.machines[number], played.load_starts, played.ways[-1]
    starts[0].place, starts[0].price, starts[0].carried = -1, 0.0, 0.0
    starts[0].room_from = -tables.tasks[played.order[own.first]].spare_first
    head, tail, carried, left = 0, 1, machine.first_load, machine.first_row
    for place in range(own.first, own.stop + 1):
        best, spare_m = head, tables.tasks[left].spare_last + tables.tasks[left].kept_free
        while place > own.first and best < tail and carried + spare_m - starts[best].room_from > machine.capacity:
            head += best == head and carried - starts[best].carried > machine.capacity
            best += 1
        if best == tail and (head == tail or place == own.stop):
            return -1
        played.came_from[place] = starts[min(best, tail - 1)].place
        if place == own.stop:
            break
        row = played.order[place]
        if best < tail and left != tables.depot:
            added = _find_way(tables, number, left, row, 1, way) - _find_way(tables, number, left, row, 0, way)
            price = starts[best].price + fee + (-float(place) if is_greedy else added)
            room_from = carried - tables.tasks[row].spare_first
            while tail > head and starts[tail - 1].price >= price and starts[tail - 1].room_from <= room_from:
                tail -= 1
            new = starts[tail]
            new.place, new.price, new.carried, new.room_from, tail = place, price, carried, room_from, tail + 1
        played.ways[row].stops, carried, left = 0, carried + tables.tasks[row].load, row
    stops, place = 0, played.came_from[own.stop]
    while place >= 0:
        played.ways[played.order[place]].stops, stops, place = 1, stops + 1, played.came_from[place]
    return stops


@inlined
def _place_stops(tables: Tables, played: Played, number: int, rule: int) -> float:
    """Returns the penalty, if the machine cannot carry its work in the trips that it has."""
    machine, own = tables.machines[number], played.machines[number]
    if own.first == own.stop or machine.capacity == math.inf:
        for place in range(own.first, own.stop):
            played.ways[played.order[place]].stops = 0
        return 0.0
    stops = 0
    for is_thrifty in range(rule == WHEN_FULL, 2):
        stops = _split(tables, played, number, _FEWEST_STOPS * is_thrifty, np.bool_(rule == WHEN_FULL))
        if stops <= machine.most_stops:
            break
    if stops >= 0 and (stops <= machine.most_stops or rule == WHEN_FULL):
        return 0.0
    over = machine.first_load - (machine.most_stops + 1) * machine.capacity
    for place in range(own.first, own.stop):
        over += tables.tasks[played.order[place]].load
    return UNFIT + _PENALTY_A_METRE_OVER * max(over, 0.0)


@inlined
def _deal(tables: Tables, played: Played, visits: np.ndarray) -> None:
    """Lists each machine's tasks in `played.order`."""
    filled = 0
    for number in range(len(tables.machines)):
        played.machines[number].stop = 0
    for visit in visits:
        played.machines[visit.machine].stop += visit.tasks
    for own in played.machines:
        own.first, own.stop, filled = filled, filled, filled + own.stop
    for index in range(len(tables.fields)):
        played.fields[index].next_task = tables.fields[index].first_task
    for visit in visits:
        own, field = played.machines[visit.machine], played.fields[visit.field]
        for k in range(visit.tasks):
            played.order[own.stop + k], played.done_s[field.next_task + k] = field.next_task + k, math.inf
        own.stop, field.next_task = own.stop + visit.tasks, field.next_task + visit.tasks


@kernel_part
def _drive_to(tables: Tables, played: Played, number: int, row: int, way: Any, earliest_s: float) -> None:
    """A machine waits before it goes in. One that would wait at its first field sets out later, which is free."""
    machine, own, result = tables.machines[number], played.machines[number], played.result[0]
    result.price += _find_way(tables, number, own.row, row, way.stops, way)
    result.field_m, result.road_m = result.field_m + way.out + way.into, result.road_m + way.road
    own.clock_s += way.out * machine.field_s + way.road * machine.road_s + way.stops * machine.stop_s
    wait_s = max(earliest_s - own.clock_s, 0.0)
    if own.row == tables.depot:
        own.set_out_s += wait_s
    else:
        result.price += wait_s * machine.wait_price
    own.clock_s, own.row = own.clock_s + wait_s + way.into * machine.field_s, row


@inlined
def _visit(tables: Tables, played: Played, visit: Any) -> None:
    machine, own = tables.machines[visit.machine], played.machines[visit.machine]
    field, result = played.fields[visit.field], played.result[0]
    result.penalties += tables.return_penalty * (
        own.field != visit.field and played.has_worked[visit.machine, visit.field]
    )
    own.field, played.has_worked[visit.machine, visit.field] = visit.field, True
    for row in range(field.next_task, field.next_task + visit.tasks):
        task = tables.tasks[row]
        earliest_s = field.empty_s if task.is_lone else field.shared_s
        for need in range(task.first_need, task.last_need):
            earliest_s = max(earliest_s, played.done_s[tables.needs[need]])
        _drive_to(tables, played, visit.machine, row, played.ways[row], earliest_s)
        own.clock_s += task.working_m * machine.working_s + task.lead_m * machine.field_s
        result.price += task.working_m * machine.working_price + task.lead_m * machine.field_price
        played.done_s[row], field.empty_s = own.clock_s, max(field.empty_s, own.clock_s)
        if task.is_lone:
            field.shared_s = own.clock_s
    field.next_task += visit.tasks


@kernel_part
def score_of(tables: Tables, played: Played, visits: np.ndarray, rule: int | np.int64) -> float:
    """What the search minimises. It is not finite if a field is worked while one on the way to it is not open."""
    result = played.result[0]
    result.price = result.penalties = result.finish_s = result.machine_s = result.field_m = result.road_m = squares = (
        0.0
    )
    _deal(tables, played, visits)
    for index in range(len(tables.fields)):
        field = played.fields[index]
        field.next_task = tables.fields[index].first_task
        field.empty_s = field.shared_s = tables.fields[index].begun_s
    for number in range(len(tables.machines)):
        machine, own = tables.machines[number], played.machines[number]
        result.penalties += 0.0 if rule == AS_THEY_ARE else _place_stops(tables, played, number, int(rule))
        own.row, own.field, own.set_out_s = machine.first_row, machine.first_field, machine.ready_s
        own.clock_s, result.price = machine.ready_s + machine.begun_s, result.price + machine.begun_price
        for index in range(len(tables.fields)):
            played.has_worked[number, index] = index == machine.first_field
    for visit in visits:
        _visit(tables, played, visit)
    for number in range(len(tables.machines)):
        own = played.machines[number]
        if own.row != tables.depot:
            _drive_to(tables, played, number, tables.depot, played.ways[tables.depot + number], 0.0)
            result.finish_s, squares = max(result.finish_s, own.clock_s), squares + own.clock_s**2
            result.machine_s += own.clock_s - own.set_out_s
    day_s = (result.finish_s + _OTHERS_WEIGHT * math.sqrt(squares / len(tables.machines))) / (1 + _OTHERS_WEIGHT)
    score = tables.price_weight * result.price + tables.day_weight * day_s + result.penalties
    return score if result.finish_s < math.inf and score < math.inf else math.inf


@kernel
def play(tables: Tables, played: Played, visits: np.ndarray, rule: int) -> float:
    return score_of(tables, played, visits, rule)

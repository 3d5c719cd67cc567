"""A day as one list of stints, each a run of tracks in one field; and playing it on the clock.

A tour's stints stand together in the list, and the tours in an order that keeps the stages.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..cost_table import FORBIDDEN, CostTable, cost, gates_between

STINT = np.dtype(
    [
        ("entered", np.int64),
        ("left", np.int64),
        ("load", np.float64),
        ("busy_s", np.float64),
        ("field", np.int64),
        ("stage", np.int64),
        ("rank", np.int64),  # in a pattern, its place; or else -1
        ("is_lone", np.int64),
        ("way", np.int64),  # which way to it was priced last, and its price
        ("way_m", np.float64),
        ("way_s", np.float64),
    ]
)
SLOT = np.dtype([("stint", np.int32), ("machine", np.int16), ("is_flipped", np.int8), ("unloads_first", np.int8)])
MACHINE = np.dtype(
    [
        ("capacity", np.float64),
        ("first_end", np.int64),
        ("first_load", np.float64),
        ("first_s", np.float64),
        ("end", np.int64),
        ("load", np.float64),
        ("clock_s", np.float64),
        ("trips", np.int64),
    ]
)
FIELD = np.dtype(
    [
        ("first_stints", np.int64),  # how many of the first stage it has
        ("waiting", np.int64),
        ("rank", np.int64),
        ("empty_s", np.float64),
        ("shared_s", np.float64),
    ]
)
PLAYED = np.dtype([("tour", np.int64), ("start_s", np.float64)])
_STOP_FEE_M = 1e-3
"""Settles a tie in favour of fewer stops."""
_OTHERS_WEIGHT = 0.5
"""Pull on the machines that are not last, without which most moves would seem to change nothing."""


class Roster(NamedTuple):
    stints: np.ndarray
    machines: np.ndarray
    fields: np.ndarray
    played: np.ndarray
    """For each slot, as it was played last: its tour, and when the machine set out for it."""
    costs: CostTable
    with_a_stop: CostTable
    most_trips: int
    turn_m_per_s: float
    road_m_per_s: float
    unload_s: float
    per_metre: float
    """What a metre and a second of the day's length add to its price."""
    per_second: float


@kernel_part
def _way(roster: Roster, left: int, entered: int, stops: bool | np.bool_) -> tuple[float, float]:
    """Its metres and seconds."""
    if stops:
        metres, road = gates_between(roster.with_a_stop, left, entered)
    elif roster.costs.ends[left].block == roster.costs.ends[entered].block:
        metres, road = cost(roster.costs, left, entered), 0.0
    else:
        metres, road = gates_between(roster.costs, left, entered)
    metres = min(metres, FORBIDDEN)
    seconds = (metres - road) / roster.turn_m_per_s + road / roster.road_m_per_s
    return metres + _STOP_FEE_M * stops, seconds + roster.unload_s * stops


@inlined
def _reset(roster: Roster) -> None:
    for machine in roster.machines:
        machine.end, machine.load, machine.clock_s = machine.first_end, machine.first_load, machine.first_s
        machine.trips = machine.first_end != roster.costs.depot
    for field in roster.fields:
        field.waiting, field.rank, field.empty_s, field.shared_s = field.first_stints, -1, 0.0, 0.0


@kernel_part
def price_of(roster: Roster, slots: np.ndarray) -> float:
    """`inf` if it breaks an order or overloads a machine. A machine unloads where it is told to, or has to."""
    _reset(roster)
    metres, tour, before, ends = 0.0, -1, -1, len(roster.costs.ends)
    for k in range(len(slots)):
        slot = slots[k]
        stint, machine = roster.stints[slot.stint], roster.machines[slot.machine]
        field = roster.fields[stint.field]
        if (stint.stage and field.waiting) or stint.rank < field.rank or stint.load > machine.capacity:
            return math.inf
        field.waiting, field.rank = field.waiting - (stint.stage == 0), stint.rank
        has_worked = machine.end != machine.first_end
        stops = machine.load + stint.load > machine.capacity
        stops |= has_worked and (slot.unloads_first != 0 or slot.machine != before)
        tour += stops or not has_worked
        roster.played[k].tour, roster.played[k].start_s = tour, machine.clock_s
        entered, left = (stint.left, stint.entered) if slot.is_flipped else (stint.entered, stint.left)
        way = (machine.end * ends + entered) * 2 + stops
        if way != stint.way:
            stint.way = way
            stint.way_m, stint.way_s = _way(roster, machine.end, entered, stops)
        metres += stint.way_m
        start_s = max(machine.clock_s + stint.way_s, field.empty_s if stint.is_lone else field.shared_s)
        machine.clock_s, machine.end = start_s + stint.busy_s, left
        machine.load, machine.trips = stint.load + machine.load * (not stops), max(machine.trips, 1) + stops
        field.empty_s, before = max(field.empty_s, machine.clock_s), slot.machine
        if stint.is_lone:
            field.shared_s = machine.clock_s
    last_s = squares = excess = 0.0
    for machine in roster.machines:
        if machine.trips:
            home_m, home_s = _way(roster, machine.end, roster.costs.depot, np.bool_(False))
            metres, back_s = metres + home_m, machine.clock_s + home_s
            last_s, squares = max(last_s, back_s), squares + back_s**2
            excess += max(machine.trips - roster.most_trips, 0)
    day_s = (last_s + _OTHERS_WEIGHT * math.sqrt(squares / len(roster.machines))) / (1 + _OTHERS_WEIGHT)
    return roster.per_metre * metres + roster.per_second * day_s + FORBIDDEN * excess


@kernel
def play(roster: Roster, slots: np.ndarray) -> float:
    return price_of(roster, slots)

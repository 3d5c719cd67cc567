"""Playing the fleet's day on a table of links: the tours in their order, each machine waiting where it must."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..clock import sets_out_s, starts_s
from ..cost_table import FORBIDDEN, CostTable, cost, gates_between
from ..fleet import LOAD_SLACK
from ..problem import Problem, Timing
from ..table.link_table import Bundles, LinkTable

_MACHINE = np.dtype([("capacity", np.float64), ("back_s", np.float64), ("trips", np.int64)])
_ASSIGNMENT = np.dtype([("tour", np.int64), ("machine", np.int64)])


class Simulation(NamedTuple):
    drive_s: np.ndarray
    """Between the table's ends."""
    busy_s: np.ndarray
    """For each bundle, which lies within one stage."""
    assignments: np.ndarray
    """The tours with their machines, in the order that they would like to go."""
    machines: np.ndarray
    ready_s: np.ndarray
    """For each field with two stages, when its first is finished."""
    played: np.ndarray
    """For each place in the assignments, the turn at which it went, or -1."""
    most_trips: int
    unload_s: float


@kernel
def _fill_seconds(costs: CostTable, a: np.ndarray, b: np.ndarray, speeds: tuple[float, float], out: np.ndarray) -> None:
    for i in range(len(out)):
        same_block = costs.ends[a[i]].block == costs.ends[b[i]].block
        metres, road = (cost(costs, a[i], b[i]), 0.0) if same_block else gates_between(costs, a[i], b[i])
        out[i] = (min(metres, FORBIDDEN) - road) / speeds[0] + road / speeds[1]


def drive_s(costs: CostTable, timing: Timing, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The time that the shortest way from each end in `a` to its counterpart in `b` takes."""
    out = np.empty(len(a))
    _fill_seconds(costs, a, b, (float(timing.turn_m_per_s), float(timing.road_m_per_s)), out)
    return out


def simulation_of(
    bundles: Bundles, problem: Problem, costs: CostTable, timing: Timing, machines: np.ndarray
) -> Simulation:
    """`machines` has one for each of the table's tours."""
    origin, table = bundles.origin, bundles.table
    between = drive_s(costs, timing, origin.repeat(len(origin)), np.tile(origin, len(origin)))
    arriving = np.append(0.0, drive_s(costs, timing, bundles.entries[:-1] ^ 1, bundles.entries[1:]))
    arriving[bundles.first] = 0
    busy = np.add.reduceat(arriving + problem.length[bundles.entries >> 1] / timing.work_m_per_s, bundles.first)
    assignments, fleet = np.zeros(len(machines), _ASSIGNMENT), np.zeros(len(problem.capacity), _MACHINE)
    assignments["tour"], assignments["machine"], fleet["capacity"] = (
        np.arange(len(machines)),
        machines,
        problem.capacity + LOAD_SLACK,
    )
    fields = table.ends["bit"].max() + 1
    return Simulation(
        between.reshape(len(origin), -1),
        busy,
        assignments,
        fleet,
        np.zeros(fields),
        np.zeros(len(assignments), np.int64),
        int(problem.trips or len(assignments)),
        float(timing.unload_s),
    )


@inlined
def _must_wait(table: LinkTable, simulation: Simulation, place: int) -> bool:
    """Whether a tour that has not gone yet works the first stage of a field in which this one works the second."""
    tour = simulation.assignments[place].tour
    for word in range(table.stages.shape[2]):
        for other in range(len(simulation.assignments)):
            clash = table.stages[tour, 1, word] & table.stages[simulation.assignments[other].tour, 0, word]
            if clash and other != place and simulation.played[other] < 0:
                return True
    return False


@inlined
def _drive(table: LinkTable, simulation: Simulation, tour: int, clock: float) -> float:
    left = table.depot
    for gap in range(table.tours[tour].bundles):
        entered = table.order[tour, gap]
        end, busy_s = table.ends[entered], simulation.busy_s[entered >> 1]
        arrival_s = clock + simulation.drive_s[left, entered]
        clock = starts_s(arrival_s, busy_s, end.stage, end.bit, simulation.ready_s) + busy_s
        left = entered ^ 1
    return clock + simulation.drive_s[left, table.depot]


@kernel_part
def play(table: LinkTable, simulation: Simulation) -> tuple[float, float]:
    """When the last machine is back, and the root mean square of when each is. `inf` if one is asked too much."""
    for machine in simulation.machines:
        machine.back_s, machine.trips = 0.0, 0
    for field in range(len(simulation.ready_s)):
        simulation.ready_s[field] = 0.0
    for place in range(len(simulation.assignments)):
        simulation.played[place] = -1
    first_left = 0
    for turn in range(len(simulation.assignments)):
        while simulation.played[first_left] >= 0:
            first_left += 1
        place = first_left
        while simulation.played[place] >= 0 or _must_wait(table, simulation, place):
            place += 1
        simulation.played[place] = turn
        tour, machine = simulation.assignments[place].tour, simulation.machines[simulation.assignments[place].machine]
        if table.tours[tour].bundles:
            if table.tours[tour].load > machine.capacity or machine.trips == simulation.most_trips:
                return np.inf, np.inf
            machine.back_s = _drive(
                table, simulation, tour, sets_out_s(machine.back_s, machine.trips, simulation.unload_s)
            )
            machine.trips += 1
    last, squares = 0.0, 0.0
    for machine in simulation.machines:
        last, squares = max(last, machine.back_s), squares + machine.back_s**2
    return last, np.sqrt(squares / len(simulation.machines))

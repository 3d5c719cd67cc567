"""Playing the fleet's day on a board: the tours in their order, each machine waiting where a field is not ready."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...compiled import kernel
from ..enda.board import Board, Pieces
from ..fleet import LOAD_SLACK
from ..graph import FORBIDDEN, Graph, cost, gates_between
from ..jit import inlined, kernel_part
from ..problem import Problem, Timing

_MACHINE = np.dtype([("capacity", np.float64), ("back_s", np.float64), ("trips", np.int64)])
_TURN = np.dtype([("tour", np.int64), ("machine", np.int64)])


class Day(NamedTuple):
    drive_s: np.ndarray
    """Between the board's ends."""
    busy_s: np.ndarray
    """For each piece, which lies within one stage."""
    rota: np.ndarray
    """The tours with their machines, in the order that they would like to go."""
    machines: np.ndarray
    ready_s: np.ndarray
    """For each field with two stages, when its first is finished."""
    played: np.ndarray
    """For each place in the rota, the turn at which it went, or -1."""
    most_trips: int
    unload_s: float


@kernel
def _fill_seconds(graph: Graph, a: np.ndarray, b: np.ndarray, speeds: tuple[float, float], out: np.ndarray) -> None:
    for i in range(len(out)):
        same_block = graph.ends[a[i]].block == graph.ends[b[i]].block
        metres, road = (cost(graph, a[i], b[i]), 0.0) if same_block else gates_between(graph, a[i], b[i])
        out[i] = (min(metres, FORBIDDEN) - road) / speeds[0] + road / speeds[1]


def drive_s(graph: Graph, timing: Timing, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The time that the shortest way from each end in `a` to its counterpart in `b` takes."""
    out = np.empty(len(a))
    _fill_seconds(graph, a, b, (float(timing.turn_m_per_s), float(timing.road_m_per_s)), out)
    return out


def day_on(pieces: Pieces, problem: Problem, graph: Graph, timing: Timing, machines: np.ndarray) -> Day:
    """`machines` has one for each of the board's tours."""
    origin, board = pieces.origin, pieces.board
    between = drive_s(graph, timing, origin.repeat(len(origin)), np.tile(origin, len(origin)))
    arriving = np.append(0.0, drive_s(graph, timing, pieces.entries[:-1] ^ 1, pieces.entries[1:]))
    arriving[pieces.first] = 0
    busy = np.add.reduceat(arriving + problem.length[pieces.entries >> 1] / timing.work_m_per_s, pieces.first)
    rota, fleet = np.zeros(len(machines), _TURN), np.zeros(len(problem.capacity), _MACHINE)
    rota["tour"], rota["machine"], fleet["capacity"] = np.arange(len(machines)), machines, problem.capacity + LOAD_SLACK
    fields = board.ends["bit"].max() + 1
    return Day(
        between.reshape(len(origin), -1),
        busy,
        rota,
        fleet,
        np.zeros(fields),
        np.zeros(len(rota), np.int64),
        int(problem.trips or len(rota)),
        float(timing.unload_s),
    )


@inlined
def _must_wait(board: Board, day: Day, place: int) -> bool:
    """Whether a tour that has not gone yet works the first stage of a field in which this one works the second."""
    tour = day.rota[place].tour
    for word in range(board.stages.shape[2]):
        for other in range(len(day.rota)):
            clash = board.stages[tour, 1, word] & board.stages[day.rota[other].tour, 0, word]
            if clash and other != place and day.played[other] < 0:
                return True
    return False


@inlined
def _drive(board: Board, day: Day, tour: int, clock: float) -> float:
    left = board.depot
    for gap in range(board.tours[tour].pieces):
        entered = board.order[tour, gap]
        end = board.ends[entered]
        clock += day.drive_s[left, entered]
        if end.stage == 1:
            clock = max(clock, day.ready_s[end.bit])
        clock += day.busy_s[entered >> 1]
        if end.stage == 0:
            day.ready_s[end.bit] = max(day.ready_s[end.bit], clock)
        left = entered ^ 1
    return clock + day.drive_s[left, board.depot]


@kernel_part
def play(board: Board, day: Day) -> tuple[float, float]:
    """When the last machine is back, and the root mean square of when each is. `inf` if one is asked too much."""
    for machine in day.machines:
        machine.back_s, machine.trips = 0.0, 0
    for field in range(len(day.ready_s)):
        day.ready_s[field] = 0.0
    for place in range(len(day.rota)):
        day.played[place] = -1
    first_left = 0
    for turn in range(len(day.rota)):
        while day.played[first_left] >= 0:
            first_left += 1
        place = first_left
        while day.played[place] >= 0 or _must_wait(board, day, place):
            place += 1
        day.played[place] = turn
        tour, machine = day.rota[place].tour, day.machines[day.rota[place].machine]
        if board.tours[tour].pieces:
            if board.tours[tour].load > machine.capacity or machine.trips == day.most_trips:
                return np.inf, np.inf
            machine.back_s = _drive(board, day, tour, machine.back_s + (day.unload_s if machine.trips else 0.0))
            machine.trips += 1
    last, squares = 0.0, 0.0
    for machine in day.machines:
        last, squares = max(last, machine.back_s), squares + machine.back_s**2
    return last, np.sqrt(squares / len(day.machines))

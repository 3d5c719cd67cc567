"""Annealing for the earliest finish: exchanges of links, and changes to which machine drives which tour when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel, kernel_part
from ..annealing.propose import Proposer, list_leaps, propose
from ..budget import Allowance
from ..chance import allowance_at, pick, uniform
from ..table.exchange import Move, blank_move, make
from ..table.link_table import LinkTable, set_links
from ..table.stage_order import adopt_stages
from .simulation import Simulation, play

_OTHERS_WEIGHT = 0.5
"""Pull on the machines that are not last, without which most moves would seem to change nothing."""
_TIE_WEIGHT = 1e-6
_REASSIGN_CHANCE = 0.05
_SWEEP = 200
_VISITS_A_SLICE = 1e7


class Snapshot(NamedTuple):
    partners: np.ndarray
    assignments: np.ndarray
    played: np.ndarray
    finish_s: np.ndarray


def _snapshot(table: LinkTable, simulation: Simulation) -> Snapshot:
    return Snapshot(
        table.ends["partner"].astype(np.int64),
        simulation.assignments.copy(),
        np.arange(len(simulation.assignments)),
        np.full(1, np.inf),
    )


@inlined
def _copy_assignments(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(len(source)):
        target[place].tour, target[place].machine = source[place].tour, source[place].machine


@inlined
def _save(table: LinkTable, simulation: Simulation, snapshot: Snapshot, finish_s: float) -> None:
    for end in range(len(table.ends)):
        snapshot.partners[end] = table.ends[end].partner
    for place in range(len(simulation.assignments)):
        snapshot.played[place] = simulation.played[place]
    _copy_assignments(simulation.assignments, snapshot.assignments)
    snapshot.finish_s[0] = finish_s


@inlined
def _change_assignments(simulation: Simulation, random: np.ndarray) -> None:
    """Give a tour to another machine, trade two tours' machines or places or both, or move a tour to another place."""
    assignments, i, j, kind = (
        simulation.assignments,
        pick(random, len(simulation.assignments)),
        pick(random, len(simulation.assignments)),
        pick(random, 4),
    )
    if kind == 0:
        assignments[i].machine = pick(random, len(simulation.machines))
    elif kind == 1:
        assignments[i].machine, assignments[j].machine = assignments[j].machine, assignments[i].machine
    elif kind == 2:
        assignments[i].tour, assignments[j].tour = assignments[j].tour, assignments[i].tour
    else:
        step = 1 if j > i else -1
        for place in range(i, j, step):
            here, there = assignments[place], assignments[place + step]
            here.tour, here.machine, there.tour, there.machine = there.tour, there.machine, here.tour, here.machine


@inlined
def _keep_slots(table: LinkTable, move: Move, tours: int) -> None:
    """Let each new tour replace the old one that it has most of, and so keep that one's machine and place."""
    for i in range(tours - 1):
        new, most, heir = move.tours[i], -1, i
        for j in range(i, tours):
            shared = 0
            for index in range(new.first, new.stop):
                stretch = move.stretches[index]
                shared += abs(stretch.stop - stretch.start) * (stretch.tour == move.tours[j].slot)
            if shared > most:
                most, heir = shared, j
        new.slot, move.tours[heir].slot = move.tours[heir].slot, new.slot


@kernel_part
def _sweep(
    table: LinkTable,
    proposer: Proposer,
    move: Move,
    simulation: Simulation,
    now: Snapshot,
    best: Snapshot,
    heat_s: float,
    pace: float,
) -> None:
    """`pace` turns seconds into the table's metres."""
    list_leaps(table, proposer)
    energy, spread_s = np.inf, 0.0
    for trial in range(_SWEEP):  # The first changes nothing, and finds the energy.
        allowance_s, tours = allowance_at(heat_s, proposer.random), 0
        if trial and uniform(proposer.random) < _REASSIGN_CHANCE:
            _change_assignments(simulation, proposer.random)
        elif trial:
            # Evening out the machines is worth some extra driving.
            extra_s = (allowance_s + spread_s * uniform(proposer.random) ** 4) * len(simulation.machines)
            tours = propose(table, proposer, move, extra_s * pace)[0]
            _keep_slots(table, move, tours)
            if not tours or not adopt_stages(table, move, tours):
                continue
            make(table, move, tours)
        last_s, typical_s = play(table, simulation)
        if last_s + _OTHERS_WEIGHT * typical_s < energy + allowance_s:
            energy, spread_s = last_s + _OTHERS_WEIGHT * typical_s, last_s - typical_s + heat_s
            _save(table, simulation, now, last_s)
            if last_s + _TIE_WEIGHT * typical_s < best.finish_s[0]:
                _save(table, simulation, best, last_s + _TIE_WEIGHT * typical_s)
        elif tours:
            set_links(table, now.partners)
        else:
            _copy_assignments(now.assignments, simulation.assignments)


@kernel
def _sweeps(
    table: LinkTable,
    proposer: Proposer,
    move: Move,
    simulation: Simulation,
    now: Snapshot,
    best: Snapshot,
    heats: np.ndarray,
    pace: float,
) -> None:
    for heat_s in heats:
        _sweep(table, proposer, move, simulation, now, best, heat_s, pace)


def balance(
    table: LinkTable,
    proposer: Proposer,
    simulation: Simulation,
    heats_s: tuple[float, float],
    pace: float,
    allowance: Allowance,
) -> Snapshot:
    """The earliest day that was met. Each of the allowance's steps is one end of the table visited."""
    (hot, cold), move, now, best = (
        heats_s,
        blank_move(table),
        _snapshot(table, simulation),
        _snapshot(table, simulation),
    )
    visits_a_sweep = _SWEEP * (len(table.ends) + len(simulation.assignments) ** 2 // 8 + 50)
    for visits, before, after in allowance.slices(_VISITS_A_SLICE):
        done = np.linspace(before, after, -(-visits // visits_a_sweep) + 1)[1:]
        _sweeps(table, proposer, move, simulation, now, best, hot * (cold / hot) ** done, float(pace))
    return best

"""Annealing for the earliest finish: exchanges of links, and changes to which machine drives which tour when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...compiled import kernel
from ..budget import Allowance
from ..chance import pick, uniform
from ..enda.anneal import allowance_at
from ..enda.board import Board, lay_out
from ..enda.exchange import Move, blank_move, make
from ..enda.propose import Proposer, list_crossings, propose
from ..enda.stage_order import adopt_stages
from ..jit import inlined, kernel_part
from .day import Day, play

_OTHERS_WEIGHT = 0.5
"""Pull on the machines that are not last, without which most moves would seem to change nothing."""
_TIE_WEIGHT = 1e-6
_ROTA_CHANCE = 0.05
_SWEEP = 200
_VISITS_A_SLICE = 1e7


class Snapshot(NamedTuple):
    partners: np.ndarray
    rota: np.ndarray
    played: np.ndarray
    finish_s: np.ndarray


def _snapshot(board: Board, day: Day) -> Snapshot:
    return Snapshot(
        board.ends["partner"].astype(np.int64), day.rota.copy(), np.arange(len(day.rota)), np.full(1, np.inf)
    )


@inlined
def _copy_rota(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(len(source)):
        target[place].tour, target[place].machine = source[place].tour, source[place].machine


@inlined
def _save(board: Board, day: Day, snapshot: Snapshot, finish_s: float) -> None:
    for end in range(len(board.ends)):
        snapshot.partners[end] = board.ends[end].partner
    for place in range(len(day.rota)):
        snapshot.played[place] = day.played[place]
    _copy_rota(day.rota, snapshot.rota)
    snapshot.finish_s[0] = finish_s


@inlined
def _change_rota(day: Day, random: np.ndarray) -> None:
    """Give a tour to another machine, trade two tours' machines or places or both, or move a tour to another place."""
    rota, i, j, kind = day.rota, pick(random, len(day.rota)), pick(random, len(day.rota)), pick(random, 4)
    if kind == 0:
        rota[i].machine = pick(random, len(day.machines))
    elif kind == 1:
        rota[i].machine, rota[j].machine = rota[j].machine, rota[i].machine
    elif kind == 2:
        rota[i].tour, rota[j].tour = rota[j].tour, rota[i].tour
    else:
        step = 1 if j > i else -1
        for place in range(i, j, step):
            here, there = rota[place], rota[place + step]
            here.tour, here.machine, there.tour, there.machine = there.tour, there.machine, here.tour, here.machine


@inlined
def _keep_slots(board: Board, move: Move, tours: int) -> None:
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
    board: Board, proposer: Proposer, move: Move, day: Day, now: Snapshot, best: Snapshot, heat_s: float, pace: float
) -> None:
    """`pace` turns seconds into the board's metres."""
    list_crossings(board, proposer)
    energy, spread_s = np.inf, 0.0
    for trial in range(_SWEEP):  # The first changes nothing, and finds the energy.
        allowance_s, tours = allowance_at(heat_s, proposer.random), 0
        if trial and uniform(proposer.random) < _ROTA_CHANCE:
            _change_rota(day, proposer.random)
        elif trial:
            # Evening out the machines is worth some extra driving.
            extra_s = (allowance_s + spread_s * uniform(proposer.random) ** 4) * len(day.machines)
            tours = propose(board, proposer, move, extra_s * pace)[0]
            _keep_slots(board, move, tours)
            if not tours or not adopt_stages(board, move, tours):
                continue
            make(board, move, tours)
        last_s, typical_s = play(board, day)
        if last_s + _OTHERS_WEIGHT * typical_s < energy + allowance_s:
            energy, spread_s = last_s + _OTHERS_WEIGHT * typical_s, last_s - typical_s + heat_s
            _save(board, day, now, last_s)
            if last_s + _TIE_WEIGHT * typical_s < best.finish_s[0]:
                _save(board, day, best, last_s + _TIE_WEIGHT * typical_s)
        elif tours:
            lay_out(board, now.partners)
        else:
            _copy_rota(now.rota, day.rota)


@kernel
def _sweeps(
    board: Board,
    proposer: Proposer,
    move: Move,
    day: Day,
    now: Snapshot,
    best: Snapshot,
    heats: np.ndarray,
    pace: float,
) -> None:
    for heat_s in heats:
        _sweep(board, proposer, move, day, now, best, heat_s, pace)


def balance(
    board: Board, proposer: Proposer, day: Day, heats_s: tuple[float, float], pace: float, allowance: Allowance
) -> Snapshot:
    """The earliest day that was met. Each of the allowance's steps is one end of the board visited."""
    (hot, cold), move, now, best = heats_s, blank_move(board), _snapshot(board, day), _snapshot(board, day)
    visits_a_sweep = _SWEEP * (len(board.ends) + len(day.rota) ** 2 // 8 + 50)
    for visits, before, after in allowance.slices(_VISITS_A_SLICE):
        done = np.linspace(before, after, -(-visits // visits_a_sweep) + 1)[1:]
        _sweeps(board, proposer, move, day, now, best, hot * (cold / hot) ** done, float(pace))
    return best

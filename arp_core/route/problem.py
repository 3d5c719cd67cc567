"""States a job as the solver's problem."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..model import Job
from ..paths.connections import Connections
from ..paths.pieces import Piece
from ..solver.problem import Block, Costs, Problem, Timing

_KM_PER_HOUR = 1 / 3.6
_PASS_PIECES_PER_LOAD = 8
_PASS_PIECES_PER_MACHINE = 2


def longest_pass_m(job: Job, field: int) -> float:
    """Passes are cut this short, so that a machine can stop close to where it fills up, or machines can share one."""
    own = job.fields[field]
    by_load = min(machine.capacity_m for machine in job.machines) / own.load_factor / _PASS_PIECES_PER_LOAD
    if job.options.objective == "time" and len(job.machines) > 1:
        return min(by_load, own.shape.length / len(job.machines) / _PASS_PIECES_PER_MACHINE)
    return by_load


def timing_of(job: Job) -> Timing:
    options = job.options
    work, turn, road = (speed * _KM_PER_HOUR for speed in (options.work_speed, options.turn_speed, options.road_speed))
    return Timing(work, turn, road, options.unload_time)


def problem_of(job: Job, pieces: Sequence[Sequence[Piece]], connections: Connections) -> Problem:
    """Its tracks are the pieces, field after field."""
    crossings = connections.crossings
    blocks = (
        Block(connections.within[k], connections.to_gate[k], crossings.own[k]) for k, own in enumerate(pieces) if own
    )
    work = [(field, piece) for field, own in zip(job.fields, pieces, strict=True) for piece in own]
    later = "headland" if job.options.headland_work == "last" else "track"
    is_staged = job.options.headland_work != "none"
    # A machine that never fills up has no reason to call at the depot, even where that would save a turn.
    never_full = all(math.isinf(machine.capacity_m) for machine in job.machines)
    return Problem(
        costs=Costs(tuple(blocks), crossings.between),
        length=np.array([piece.length_m for _, piece in work], float),
        load=np.array([piece.length_m * field.load_factor for field, piece in work], float),
        field=np.array([field.number for field, _ in work], np.int64),
        stage=np.array([is_staged and piece.kind == later for _, piece in work], np.int64),
        capacity=np.array([machine.capacity_m for machine in job.machines], float),
        trips=job.options.trips or (1 if never_full else None),
        timing=timing_of(job),
    )

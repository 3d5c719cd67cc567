"""States a job as the solver's problem."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..field.spans import Span
from ..field.work import Piece
from ..model import Job
from ..solver.problem import Costs, Problem, Start, Timing
from ..vehicle import Vehicle

_TIGHT = 0.98
_ONE_LOAD_EFFORT = 0.05
_OPENING_PARTS_PER_LOAD = 8


def longest_part_m(job: Job, field: int) -> float:
    """The opening is cut this short, so that a machine can stop close to where it fills up."""
    return min(machine.capacity_m for machine in job.machines) / job.fields[field].load_factor / _OPENING_PARTS_PER_LOAD


def problem_of(
    job: Job,
    work: Sequence[Sequence[Piece]],
    working_m: Mapping[Span, float],
    costs: Costs,
    starts: Sequence[Start] = (),
) -> Problem:
    vehicle, capacity = Vehicle(job.options), np.array([machine.capacity_m for machine in job.machines], float)
    pieces = [piece for own in work for piece in own]
    owner = np.repeat(np.arange(len(work)), [len(own) for own in work])
    factor = np.array([field.load_factor for field in job.fields])[owner]
    lengths = np.array([sum(working_m[step.span] for step in piece.steps) for piece in pieces], float)
    with_spare = lengths + [piece.spare_m for piece in pieces]
    is_opening = np.array([piece.is_opening for piece in pieces], bool)
    # A lone track in the opening may be far longer than its parts. Ordering mends that, at worst by a further tour.
    is_even = is_opening & np.array([piece.steps[0].span.lane.is_pass for piece in pieces], bool)
    ways_in = np.array([-1 if piece.way_in is None else piece.way_in for piece in pieces], np.int64)
    is_even |= ways_in >= 0
    queue = np.unique(owner * (ways_in.max(initial=0) + 2) + ways_in, return_inverse=True)[1]
    most = np.zeros(len(pieces))
    np.maximum.at(most, queue[is_even], with_spare[is_even])
    loads = factor * np.where(is_even, most[queue], with_spare)
    if job.options.trips and loads.sum() > _TIGHT * job.options.trips * capacity.sum():
        loads = factor * (with_spare := lengths)  # The spare alone must not make the fleet too small.
    is_later = is_opening == (job.options.headland_work == "last")
    # A machine that never fills up has no reason to call at the depot, even where that would save a turn.
    return Problem(
        costs=costs,
        length=with_spare,
        load=np.maximum(np.minimum(loads, capacity.max()), factor * lengths),
        field=np.array([field.number for field in job.fields], np.int64)[owner],
        stage=(is_later & (job.options.headland_work != "none")).astype(np.int64),
        capacity=capacity,
        trips=job.options.trips or (1 if math.isinf(capacity.min()) else None),
        timing=Timing(vehicle.work_m_per_s, vehicle.turn_m_per_s, vehicle.road_m_per_s, vehicle.unload_s),
        starts=tuple(starts),
        is_lone=is_opening,
    )


def effort_for(job: Job, problem: Problem) -> float:
    """One load from one field leaves only the order of its turns to be found, which takes far less than a farm."""
    is_plain = job.options.algorithm == "enda" and job.options.objective != "time" and job.options.time_limit is None
    is_one_load = len(job.fields) == 1 and problem.load.sum() <= problem.capacity.min()
    return _ONE_LOAD_EFFORT if is_plain and is_one_load else 1.0

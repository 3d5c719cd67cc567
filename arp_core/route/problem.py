"""States a job as the solver's problem."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..model import Job, Track
from ..solver.problem import Costs, Problem, Timing
from ..vehicle import Vehicle

_ONE_LOAD_EFFORT = 0.05
_PASS_PARTS_PER_LOAD = 8
_PASS_PARTS_PER_MACHINE = 2


def longest_pass_m(job: Job, field: int) -> float:
    """Passes are cut this short, so that a machine can stop close to where it fills up, or machines can share one."""
    own = job.fields[field]
    by_load = min(machine.capacity_m for machine in job.machines) / own.load_factor / _PASS_PARTS_PER_LOAD
    if job.options.objective == "time" and len(job.machines) > 1:
        return min(by_load, own.shape.length / len(job.machines) / _PASS_PARTS_PER_MACHINE)
    return by_load


def problem_of(job: Job, tracks: Sequence[Track], costs: Costs) -> Problem:
    vehicle, factor = Vehicle(job.options), {field.number: field.load_factor for field in job.fields}
    lengths = shapely.length(np.array([track.line for track in tracks], object))
    later = "headland" if job.options.headland_work == "last" else "track"
    is_staged = job.options.headland_work != "none"
    # A machine that never fills up has no reason to call at the depot, even where that would save a turn.
    never_full = all(math.isinf(machine.capacity_m) for machine in job.machines)
    return Problem(
        costs=costs,
        length=lengths,
        load=lengths * [factor[track.field] for track in tracks],
        field=np.array([track.field for track in tracks], np.int64),
        stage=np.array([is_staged and track.kind == later for track in tracks], np.int64),
        capacity=np.array([machine.capacity_m for machine in job.machines], float),
        trips=job.options.trips or (1 if never_full else None),
        timing=Timing(vehicle.work_m_per_s, vehicle.turn_m_per_s, vehicle.road_m_per_s, vehicle.unload_s),
    )


def effort_for(job: Job, problem: Problem) -> float:
    """One load from one field leaves only the order of its turns to be found, which takes far less than a farm."""
    is_plain = (
        job.options.algorithm == "enda" and job.options.objective == "distance" and job.options.time_limit is None
    )
    is_one_load = len(job.fields) == 1 and problem.load.sum() <= problem.capacity.min()
    return _ONE_LOAD_EFFORT if is_plain and is_one_load else 1.0

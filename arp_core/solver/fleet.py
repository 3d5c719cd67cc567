"""What the machines can carry, and which of them drives which tour."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..support.errors import FieldrouteError
from ..support.wording import length, option
from .problem import Problem

LOAD_SLACK = 1e-7
"""Keeps a load that fits exactly from being refused over the order in which it was summed."""


def tour_capacities(problem: Problem) -> np.ndarray:
    """The capacity of each tour that may be driven, largest first. No plan needs more tours than tracks."""
    tracks = len(problem.length)
    held = np.sort(np.asarray(problem.capacity, float))[::-1] + LOAD_SLACK
    if problem.trips is None:
        return np.full(tracks, held[0])
    return np.repeat(held[:tracks], min(problem.trips, tracks))[:tracks]


def tour_loads(problem: Problem, tours: Sequence[np.ndarray]) -> np.ndarray:
    return np.array([problem.load[tour >> 1].sum() for tour in tours], float)


def overload(loads: np.ndarray, capacities: np.ndarray) -> float:
    """What does not fit when the heaviest tour gets the largest capacity, and so on down."""
    excess = np.sort(loads)[::-1].copy()
    shared = min(len(loads), len(capacities))
    excess[:shared] -= capacities[:shared]
    return float(np.maximum(excess, 0).sum())


def check_fleet(problem: Problem) -> None:
    """Refuse a fleet that plainly cannot do the work."""
    if not len(problem.capacity):
        raise FieldrouteError(f"There is no machine to do the work. Give at least one with {option('capacity')}.")
    if not len(problem.load):
        return
    capacities = tour_capacities(problem)
    heaviest = int(np.argmax(problem.load))
    if problem.load[heaviest] > capacities[0]:
        metres = problem.length[heaviest]
        raise FieldrouteError(
            f"A track of {length(metres)} is longer than any machine holds: the largest capacity is full after "
            f"{length(metres * capacities[0] / problem.load[heaviest])} of it, which is too little to work it "
            f"in parts. Give a larger {option('capacity')}, or check its unit."
        )
    if problem.trips is not None:
        held = float(np.sum(problem.capacity)) * problem.trips
        if problem.load.sum() > held + LOAD_SLACK * len(capacities):
            work = problem.length.sum()
            raise FieldrouteError(
                f"The fleet is too small for {option('trips')} {problem.trips}: there are {length(work)} to work, "
                "and the "
                f"machines' capacity is full after {length(work * held / problem.load.sum())}. "
                f"Allow more {option('trips')}, or give more or larger machines with {option('capacity')}."
            )


def no_packing(problem: Problem) -> FieldrouteError:
    return FieldrouteError(
        f"The fleet is too small for {option('trips')} {problem.trips}: no way was found to share the "
        f"{length(problem.length.sum())} of work among the machines in whole tracks. "
        f"Allow more {option('trips')}, or give more or larger machines with {option('capacity')}."
    )


def spread(problem: Problem, tours: Sequence[np.ndarray]) -> list[int]:
    """Give each tour to the least busy machine that can hold it.

    The heaviest chooses first, so that a lighter one never takes the only machine that would have held it.
    """
    capacity = np.asarray(problem.capacity, float)
    largest_first = np.argsort(-capacity, kind="stable")
    loads = tour_loads(problem, tours)
    busy_m, trips = np.zeros(len(capacity)), np.zeros(len(capacity))
    machines = [0] * len(tours)
    for tour in np.argsort(-loads, kind="stable"):
        able = largest_first[capacity[largest_first] + 2 * LOAD_SLACK >= loads[tour]]
        free = able[trips[able] < (problem.trips or np.inf)]
        if not len(free):  # Only conventional driving can need more trips than are allowed.
            free = able
        machines[tour] = machine = int(free[np.argmin(busy_m[free])])
        busy_m[machine] += problem.length[tours[tour] >> 1].sum()
        trips[machine] += 1
    return machines

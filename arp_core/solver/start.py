"""The plan that a search starts from."""

from __future__ import annotations

import numpy as np

from .conventional import conventional_order, conventional_tours
from .cost_table import CostTable, Tours
from .fleet import overload, tour_loads
from .problem import Problem
from .split import directed


def first_tours(problem: Problem, costs: CostTable, capacities: np.ndarray) -> Tours:
    """Conventional driving. With few trips allowed it is packed more tightly, and can still be overloaded."""
    tours = conventional_tours(problem, costs)
    if len(tours) <= len(capacities) and not overload(tour_loads(problem, tours), capacities):
        return tours
    return [directed(costs, tour) for tour in _packed(problem, conventional_order(problem, costs), capacities)]


def _packed(problem: Problem, tracks: np.ndarray, capacities: np.ndarray) -> Tours:
    """Fill each tour in order, then top it up with the heaviest tracks that fit. The last one takes what is left."""
    tours = []
    for capacity in capacities[:-1]:
        if not len(tracks):
            break
        taken = np.cumsum(problem.load[tracks]) <= capacity
        while not taken.all():
            left = tracks[~taken]
            unopened = np.isin(problem.field[tracks], problem.field[left[problem.stage[left] == 0]])
            fits = problem.load[tracks] <= capacity - problem.load[tracks[taken]].sum()
            fits &= ~taken & ~(unopened & (problem.stage[tracks] > 0))
            if not fits.any():
                break
            taken[np.argmax(np.where(fits, problem.load[tracks], -1))] = True
        tours.append(tracks[taken])
        tracks = tracks[~taken]
    return [tour for tour in (*tours, tracks) if len(tour)]

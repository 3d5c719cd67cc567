"""What the same work would cost in the orders that a driver would take without a planner."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..farm.connections import Connections
from ..farm.site import Site
from ..options import PATTERNS
from ..solver import Problem, Solution, conventional
from ..solver.conventional import unsigned
from ..solver.cost_table import cost_table
from ..solver.patterns import Cell
from ..solver.relay.prices import idle_drives
from ..solver.solve import in_a_pattern

_LONGEST_TURN_REACHES = 3


def added_by_other_orders(
    site: Site, connections: Connections, problem: Problem, cells: Sequence[Cell], best: Solution, own: Solution
) -> dict[str, float]:
    """Idle metres, for each pattern and for `conventional`. `best` is the searched order, and `own` the plan's."""
    orders = {"conventional": conventional(problem), "best": best}
    orders |= {name: in_a_pattern(problem, cells, name, best, is_estimate=True) for name in PATTERNS if best.tours}
    orders[asked := site.job.options.pattern] = own
    metres = _idle_m(site, connections, problem, orders)
    return {name: each - metres[asked] for name, each in metres.items()}


def _idle_m(site: Site, connections: Connections, problem: Problem, orders: Mapping[str, Solution]) -> dict[str, float]:
    """Prices go round the crop. That is unfair to a driver's own orders, since a driver uses the tracks' lines too."""
    if not len(problem.length):
        return dict.fromkeys(orders, 0.0)
    costs = cost_table(problem)
    drives = [idle_drives(problem, costs, unsigned(each), each.machines) for each in orders.values()]
    left, entered, metres, has_stop = map(np.concatenate, zip(*drives, strict=True))
    far = np.flatnonzero((metres > _LONGEST_TURN_REACHES * site.vehicle.reach) & ~has_stop)
    pairs, pair = np.unique(np.sort([left[far], entered[far]], axis=0), axis=1, return_inverse=True)
    metres[far] = np.minimum(metres[far], connections.over_tracks_m(*pairs)[pair.ravel()])
    sums = np.add.reduceat(metres, np.cumsum([0, *(len(each[0]) for each in drives[:-1])]))
    return dict(zip(orders, sums.tolist(), strict=True))

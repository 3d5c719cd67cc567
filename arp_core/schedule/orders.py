"""The order of the tasks within one field: searched, in a driver's pattern, or track after track.

It depends on that field, its entrances and the way to unload, and on no other field's order.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..farm.crossings import Crossings
from ..farm.site import Site
from ..farm.transfers import DEPOT
from ..field.model import Task
from ..solver import Costs, solve
from ..solver.conventional import unsigned
from ..solver.cost_table import Tours, cost_table, costs_between, non_working_m
from ..solver.fleet import tour_capacities, tour_loads
from ..solver.split import directed, split
from ..support.monitor import Monitor
from ..support.progress import Advance
from .cells import cells_of
from .patterns import in_pattern
from .pieces import Piece, block_of, pieces_of, problem_of, tasks_in

_ONE_LOAD_EFFORT, _EFFORT = 0.05, 0.3
"""Shares of the solver's default. One load leaves only the order of its turns to be found."""
_LIGHT_LOAD = 0.6
"""A tour that is no fuller than this comes last, so that the next field can fill it."""


class FieldOrders:
    def __init__(self, site: Site, index: int, crossings: Crossings, part_m: float, advance: Advance) -> None:
        """`part_m` is the most load in one part of the opening."""
        self._site, self._field, capacity_m = site, site.fields[index], max(site.job.usable_m)
        self.pieces = pieces_of(index, self._field, part_m)
        self._is_one_load = sum(piece.load_m for piece in self.pieces) <= capacity_m
        self.effort = _ONE_LOAD_EFFORT if self._is_one_load else _EFFORT
        start = next((each.end.exit for each in site.departures.values() if each.end.field == index), None)
        self._is_anchored_last = self._field.closes and bool(self._field.opening or start is None)
        if start is not None and not self._field.opening:
            self.pieces = [Piece(index, (start, start), (), 0.0, 0), *(each._replace(stage=1) for each in self.pieces)]
        self.block = block_of(site, crossings.between, self.pieces, advance)
        gates = np.append(DEPOT, self.block.gates)
        between, block = crossings.between[np.ix_(gates, gates)], replace(self.block, gates=np.arange(1, len(gates)))
        # The solver knows one depot. Here it lies half of a stop from each gate, wherever the machine unloads.
        if not self._is_one_load:
            between[0, 1:] = crossings.by_station.diagonal()[gates[1:]] / 2
        elif start is not None and self._is_anchored_last:
            exits = np.ravel([piece.exits for piece in self.pieces])
            from_start = self._field.network.graph.costs(np.array([start]), exits ^ 1).T
            block = replace(block, to_gate=np.where(np.isfinite(from_start), from_start, block.to_gate))
        between[1:, 0] = between[0, 1:] = between[0, 1:] + site.vehicle.weights.stop / 2
        self._problem = problem_of(self.pieces, Costs((block,), between), [capacity_m], None)
        self._costs, self._cells = cost_table(self._problem), cells_of(self.pieces, site.vehicle)

    def searched(self, time_limit: float | None, threads: int | None, monitor: Monitor) -> list[Task]:
        options = self._site.job.options
        is_quick = options.algorithm == "enda" and time_limit is None
        solution = solve(
            self._problem,
            algorithm=options.algorithm,
            seed=options.seed,
            time_limit=time_limit,
            threads=threads,
            effort=self.effort if is_quick else 1.0,
            monitor=monitor,
        )
        tours = unsigned(solution)
        return self._tasks(
            _backwards(self._chained(_backwards(tours))) if self._is_anchored_last else self._chained(tours)
        )

    def patterned(self, pattern: str) -> list[Task]:
        others = [k for k, piece in enumerate(self.pieces) if not piece.is_track]
        here, is_last = 2 * others[0] if others else self._costs.depot, self._is_anchored_last and bool(others)
        tracks = in_pattern(self._costs, self._cells, pattern, here, is_last) if self._cells else []
        return self._in_loads(np.array(tracks + others if is_last else others + tracks))

    def numbered(self) -> list[Task]:
        return self._tasks([directed(self._costs, np.arange(len(self.pieces)))])

    def _in_loads(self, order: np.ndarray) -> list[Task]:
        """Each track in the direction that suits the cheapest tours which keep this order."""
        whole = [directed(self._costs, order)]
        if self._is_one_load and np.isfinite(non_working_m(self._costs, whole)):
            return self._tasks(whole)
        return self._tasks(split(self._costs, order, self._problem.load, tour_capacities(self._problem)) or whole)

    def _tasks(self, tours: Tours) -> list[Task]:
        tasks = (task for tour in tasks_in(self._site, self.pieces, tours) for _, task in tour)
        return self._field.around([task for task in tasks if not task.is_opening])

    def _chained(self, tours: Tours) -> Tours:
        """From the opening on, always the nearest tour next, so that the work moves across the field."""
        has_opening = [any(not self.pieces[end // 2].is_track for end in tour) for tour in tours]
        chain = sorted(
            (tour for tour, has in zip(tours, has_opening, strict=True) if has),
            key=lambda tour: self.pieces[tour[-1] // 2].is_track,
        )
        waiting = [tour for tour, has in zip(tours, has_opening, strict=True) if not has]
        loads, last = tour_loads(self._problem, waiting), []
        if waiting and loads.min() < _LIGHT_LOAD * self._problem.capacity[0]:
            last.append(waiting.pop(int(loads.argmin())))
        for own in (waiting, last):
            while own:
                here = chain[-1][-1] ^ 1 if chain else self._costs.depot
                ways = costs_between(self._costs, here, np.array([(tour[0], tour[-1] ^ 1) for tour in own]))
                nearest, is_backwards = divmod(int(ways.argmin()), 2)
                chain += _backwards([own.pop(nearest)]) if is_backwards else [own.pop(nearest)]
        return chain


def _backwards(tours: Tours) -> Tours:
    return [tour[::-1] ^ 1 for tour in tours[::-1]]

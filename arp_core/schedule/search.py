"""The search, in two levels: the order within each field, and then who visits which field when.

The paper's own problem, the least distance from one depot, is searched in one. Either way the evaluator has the last
word, and holds the result against a driver's patterns.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..farm.crossings import crossings_of
from ..farm.site import Site
from ..field.model import Task
from ..options import PATTERNS
from ..solver import Costs, solve
from ..solver.budget import Budget
from ..solver.conventional import unsigned
from ..solver.fleet import check_fleet
from ..support.cores import usable_cores
from ..support.monitor import Monitor
from ..support.progress import Advance, Phase, Share, side_by_side
from .annealing import annealed
from .draft import Draft, whole_job
from .evaluator import CHEAPEST, WHEN_FULL, Tables
from .orders import FieldOrders
from .pieces import problem_of, tasks_in
from .tables import tables_of
from .visits import Starts

CONVENTIONAL = "conventional"
_FIELDS_SHARE = 0.75
"""Of a time limit, for the orders within the fields."""
_FULL_PART = 0.97
_PARTS_A_LOAD = 8
"""In the paper's problem a tour may end in one field's opening, and go on to another's."""
_HALF_A_DAY = {"cost": 0.004, "distance": 0.04}
"""The share of the price that halving the day is worth, so that a fleet is used."""
_BUSY_WHEN_TIMED = 0.05
_TRIALS_A_PAIR, _MOST_TRIALS = 300, 20_000
_HOT = 0.25
"""Of a usual way between two gates, and of this many turns more."""
_HOT_REACHES = 5


class Rival(NamedTuple):
    """What another order would add to the plan, in the objective's unit and in idle metres."""

    price: float
    idle_m: float


class Search:
    def __init__(self, site: Site, advance: Advance) -> None:
        self._site, self._options, self._crossings = site, site.job.options, crossings_of(site)
        check_fleet(whole_job(site))
        self._is_flat = self._options.objective == "distance" and not (site.transfers.has_stations or site.departures)
        part_m = min(site.job.usable_m) / _PARTS_A_LOAD if self._is_flat else _FULL_PART * max(site.job.usable_m)
        self._worked = [index for index, field in enumerate(site.fields) if field.opening or field.tracks]
        self._sizes = [len(site.fields[index].tracks) + 1 for index in self._worked]
        self._fields = side_by_side(
            lambda k, own: FieldOrders(site, self._worked[k], self._crossings, part_m, own),
            self._sizes,
            self._options.threads,
            advance,
        )
        self._weights = 1.0, 0.0
        self._conventional = self._track_after_track()
        self._weights = self._score_weights(self._conventional)

    def conventional(self) -> Draft:
        return self._conventional

    def best(self, monitor: Monitor) -> tuple[Draft, dict[str, Rival]]:
        """The plan, and the other orders by name. One of a driver's that beats the search's is the plan."""
        asked, limit_s = self._options.pattern, self._options.time_limit
        if not self._worked:
            return self._conventional, {}
        if self._is_flat:
            searched = self._in_one_level(Phase(monitor, "", 0.0, 0.95))
        else:
            tables = self._tables(self._orders_searched(Phase(monitor, "", 0.0, _FIELDS_SHARE).advance, monitor))
            budget = Budget(
                limit_s and limit_s * (1 - _FIELDS_SHARE),
                self._options.threads,
                1.0,
                Phase(monitor, "", _FIELDS_SHARE, 1.0),
            )
            searched = self._dealt(*tables, self._starts(tables[0]), budget)
        fields = list(dict.fromkeys(searched.visits["field"].tolist()))
        drafts = {"best": searched}
        for name in (*PATTERNS, CONVENTIONAL):
            tables = self._tables(
                [each.numbered() if name == CONVENTIONAL else each.patterned(name) for each in self._fields]
            )
            starts = [searched.visits, *Starts(self._site, self._crossings, tables[0]).plain(fields)]
            drafts[name] = self._dealt(*tables, starts, self._budget() if name == asked else None)
        if asked == "best":
            drafts["best"] = min(drafts.values(), key=lambda each: each.score)
        drafts[CONVENTIONAL], own = self._conventional, drafts[asked]
        fitting = {name: each for name, each in drafts.items() if each.fits}
        return own, {
            name: Rival(each.price - own.price, each.idle_m() - own.idle_m()) for name, each in fitting.items()
        }

    def dealt_again(self, draft: Draft) -> Draft:
        """For one whose loads have turned out too large for its machines' trips."""
        return self._dealt(draft.tables, draft.orders, [draft.visits], self._budget())

    def _budget(self) -> Budget:
        return Budget(None, self._options.threads, 1.0, Monitor())

    def _tables(self, own: Sequence[list[Task]]) -> tuple[Tables, list[list[Task]]]:
        """For the orders of the fields that have work. With those of all the fields."""
        by_field = dict(zip(self._worked, own, strict=True))
        orders = [by_field.get(index, []) for index in range(len(self._site.fields))]
        price_weight, day_weight = self._weights
        return tables_of(self._site, self._crossings, orders)._replace(
            price_weight=price_weight, day_weight=day_weight
        ), orders

    def _track_after_track(self) -> Draft:
        """Always the nearest field next, and off to unload only when full."""
        tables, orders = self._tables([each.numbered() for each in self._fields])
        capacities = tables.machines["capacity"]
        machines = np.flatnonzero(capacities >= tables.tasks["load"].max()).tolist()
        alone = machines if self._options.objective == "time" else [int(capacities.argmax())]
        return Draft(
            self._site, tables, orders, Starts(self._site, self._crossings, tables).nearest_next(alone), WHEN_FULL
        )

    def _score_weights(self, usual: Draft) -> tuple[float, float]:
        job = self._site.job
        if job.options.objective == "time":
            return _BUSY_WHEN_TIMED, job.pace_of(0).turn_speed * len(job.machines)
        a_second = usual.result["price"] / max(usual.result["machine_s"], 1.0)
        return 1.0, float(2 * _HALF_A_DAY[job.options.objective] * a_second * (len(job.machines) > 1))

    def _orders_searched(self, advance: Advance, monitor: Monitor) -> list[list[Task]]:
        limit_s, threads = self._options.time_limit, self._options.threads or usable_cores()
        lanes = min(threads, len(self._fields))

        def search(k: int, own: Advance) -> list[Task]:
            share = min(lanes * self._sizes[k] / sum(self._sizes), 1.0)
            return self._fields[k].searched(
                limit_s and limit_s * _FIELDS_SHARE * share, threads // lanes, Share(monitor, own)
            )

        return side_by_side(search, self._sizes, threads, advance)

    def _starts(self, tables: Tables) -> list[np.ndarray]:
        starts = Starts(self._site, self._crossings, tables)
        plain = (each for order in starts.field_orders() for each in starts.plain(order))
        return [*plain, starts.nearest_next(range(len(tables.machines)))]

    def _dealt(
        self, tables: Tables, orders: list[list[Task]], starts: list[np.ndarray], budget: Budget | None
    ) -> Draft:
        """The best of the starts; or with a budget, what annealing makes of the best two."""
        drafts = sorted(
            (Draft(self._site, tables, orders, each, CHEAPEST) for each in starts), key=lambda each: each.score
        )
        places = len(drafts[0].visits) + 2 * (len(tables.machines) - 1)
        if budget is None or places == 1:
            return drafts[0]
        roads = tables.between[np.isfinite(tables.between)]
        hot = _HOT * (float(np.median(roads)) + _HOT_REACHES * self._site.vehicle.reach)
        runs = [
            (1.0, partial(annealed, tables, each.visits, hot, self._options.seed + k))
            for k, each in enumerate((drafts * 2)[:2])
        ]
        results = budget.spend(1.0, min(_TRIALS_A_PAIR * places**2, _MOST_TRIALS), runs)
        return Draft(self._site, tables, orders, min(results, key=lambda each: each[0])[1], CHEAPEST)

    def _in_one_level(self, monitor: Monitor) -> Draft:
        site, options = self._site, self._options
        pieces = [piece for field in self._fields for piece in field.pieces]
        costs = Costs(tuple(field.block for field in self._fields), self._crossings.between)
        problem = problem_of(pieces, costs, site.job.usable_m, options.trips)
        is_quick = options.algorithm == "enda" and options.time_limit is None and len(self._fields) == 1
        solution = solve(
            problem,
            algorithm=options.algorithm,
            seed=options.seed,
            time_limit=options.time_limit,
            threads=options.threads,
            effort=self._fields[0].effort if is_quick and problem.load.sum() <= problem.capacity.min() else 1.0,
            monitor=monitor,
        )
        orders: dict[int, list[Task]] = {index: [] for index in self._worked}
        visits = []
        for tour, machine in zip(tasks_in(site, pieces, unsigned(solution)), solution.machines, strict=True):
            for field, own in groupby(tour, lambda pair: pair[0]):
                orders[field] += (tasks := [task for _, task in own])
                visits.append((field, machine, len(tasks)))
        tables = self._tables(list(orders.values()))
        start = Starts(site, self._crossings, tables[0]).in_working_order(visits)
        draft = self._dealt(*tables, [start], None)
        return draft if draft.fits and start.tolist() == visits else self.dealt_again(draft)

"""A list of visits as the evaluator has played it, and as it learns what its ways really cost."""

from __future__ import annotations

import math

import numpy as np

from ..farm.site import Site
from ..field.model import Task
from ..solver import Costs, Problem
from ..solver.fleet import no_packing
from ..support.errors import FieldrouteError
from ..support.wording import option
from .evaluator import AS_THEY_ARE, UNFIT, Tables, blank_played, play
from .pieces import Piece, problem_of
from .schedule import Call, Findings, Schedule, Visit
from .tables import price_unit

_MOST_WANTED = 0.25
"""Of a load. More is not set aside only to spare a headland's crop."""
_MORE_ROOM = 1.2
"""What a tour has turned out to work on its way is set aside this many times, since the next try will differ."""


def whole_job(site: Site) -> Problem:
    """Its loads and its fleet, without any ways."""
    tasks = ((index, task) for index, field in enumerate(site.fields) for task in field.around(field.tracks))
    pieces = [Piece(index, (0, 0), (task,), task.load_m, 0) for index, task in tasks]
    return problem_of(pieces, Costs((), np.zeros((1, 1))), site.job.usable_m, site.job.options.trips)


class Draft:
    def __init__(self, site: Site, tables: Tables, orders: list[list[Task]], visits: np.ndarray, rule: int) -> None:
        """`rule` says where the machines stop."""
        self._site, self.tables, self.orders, self.visits, self.rule = site, tables, orders, visits, rule
        self._played = blank_played(tables)
        self.score = play(tables, self._played, visits, rule)
        self.result = self._played.result[0]
        self.fits = bool(self.score < UNFIT)
        """Whether the fleet can drive it."""

    @property
    def price(self) -> float:
        """In the objective's unit."""
        is_timed = self._site.job.options.objective == "time"
        return float(self.result["finish_s"] if is_timed else self.result["price"] * price_unit(self._site))

    def idle_m(self) -> float:
        """But for the leads, which every order has. Backing up between tasks counts at its plain metres."""
        site, ways = self._site, self._played.ways
        metres = self.result["field_m"] + self.result["road_m"] / site.vehicle.weights.road
        for network, order, first in zip(site.networks, self.orders, self.tables.fields["first_task"], strict=True):
            rows = np.flatnonzero(ways["leaving"][first + 1 : first + len(order)] < 0)
            if site.vehicle.may_reverse and len(rows):
                left, entered = np.array([(order[k].left, order[k + 1].entered) for k in rows]).T
                with network.in_metres():
                    saved = ways["out"][first + 1 + rows] - network.graph.costs_between(left, entered)
                metres -= saved[np.isfinite(saved)].sum()
        return float(metres)

    def schedule(self) -> Schedule:
        """Raises FieldrouteError if the fleet cannot drive it."""
        if not self.fits:
            raise self._why_unfit()
        ways, taken = self._played.ways, self.tables.fields["first_task"].copy()
        visits, kept_m = list[Visit](), self.tables.tasks["kept_free"].tolist()
        for field, machine, count in self.visits.tolist():
            rows, first = range(taken[field], taken[field] + count), self.tables.fields["first_task"][field]
            calls = [
                Call(
                    (row,), self.orders[field][row - first], None if out < 0 else (out, into), bool(stops), kept_m[row]
                )
                for row, (*_, out, into, stops) in zip(rows, ways[rows].tolist(), strict=True)
            ]
            taken[field] += count
            self._add(visits, Visit(machine, field, calls))
        drivers = sorted({visit.machine for visit in visits} | self._site.departures.keys())
        return Schedule(visits, {machine: int(ways["leaving"][self.tables.depot + machine]) for machine in drivers})

    def _add(self, visits: list[Visit], visit: Visit) -> None:
        """One that goes on where the machine's last ended joins that, on the side that keeps ways to others open."""
        last = next((k for k in reversed(range(len(visits))) if visits[k].machine == visit.machine), None)
        if last is None or visit.calls[0].gates:
            visits.append(visit)
        elif self._site.fields[visit.field].closes:
            visits.append(visit._replace(calls=visits.pop(last).calls + visit.calls))
        else:
            visits[last].calls.extend(visit.calls)

    def _why_unfit(self) -> FieldrouteError:
        if self.result["penalties"] < UNFIT:
            return FieldrouteError(
                "No route was found that reaches every track. Give the fields other entrances, or another "
                f"{option('depot')}."
            )
        if self._site.job.options.trips:
            return no_packing(whole_job(self._site))
        return FieldrouteError(
            "What a machine has to work on its way, as it turns round in the crop, does not fit in so small a load. "
            f"Give a larger {option('capacity')}, or check its unit."
        )

    def learn(self, findings: Findings) -> bool:
        """Puts what was drawn in place of the estimates, and keeps its stops. Returns whether it can stay as it is."""
        tables = self.tables
        for machine, left, entered, gate, price in findings.ways:
            if gate is not None:
                row = entered if entered is not None else tables.depot + 1 + machine if left is None else left
                own = tables.gateways[row, : tables.tasks["gates"][row]]
                prices, is_taken = own["out" if entered is None else "into"], own["gate"] == gate
                # The crop that made this way longer is likely to stand in the way to the other gates too.
                prices += max(price - prices[is_taken].min(), 0.0)
                prices[is_taken] = price
            elif left is None:
                tables.from_start[machine, entered] = price
            else:
                tables.tasks["link"][entered] = price
        self.score = play(tables, self._played, self.visits, AS_THEY_ARE)
        for rows, needed_m, wanted_m in findings.cramped:
            spare_m, kept_m = tables.tasks["spare_last"], tables.tasks["kept_free"]
            if needed_m:
                # The loads after it will shift, and meet the same ground.
                near = [*rows, *range(rows[-1], min(rows[-1] + len(rows), tables.depot))]
                kept_m[near] = np.maximum(kept_m[near], _MORE_ROOM * max(needed_m, kept_m[rows[-1]]))
            if wanted_m < _MOST_WANTED * tables.machines["capacity"].min():
                spare_m[rows] = np.maximum(spare_m[rows], _MORE_ROOM * wanted_m)
        must_leave = [machine for machine in findings.in_the_way if self._stays_in_its_field(machine)]
        tables.from_start[must_leave] = math.inf
        return not any(each.needed_m for each in findings.cramped) and not must_leave

    def _stays_in_its_field(self, machine: int) -> bool:
        own = self._played.machines[machine]
        return bool(own["first"] < own["stop"] and self._played.ways["leaving"][self._played.order[own["first"]]] < 0)

    def split_again(self) -> Draft:
        return Draft(self._site, self.tables, self.orders, self.visits, self.rule)

"""Sets a site out in arrays for the evaluator, with each field's tasks in some order."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..farm.crossings import Crossings
from ..farm.departures import OUTDOORS
from ..farm.site import Site
from ..farm.transfers import DEPOT
from ..field.model import Task
from ..geometry.poses import along
from ..solver.fleet import LOAD_SLACK
from .evaluator import FIELD, GATEWAY, MACHINE, TASK, Tables

_TIE = 1e-3
"""Settles one in favour of fewer stops."""
_RETURN_PENALTY = 1e6
_ANY_STOPS = 1 << 40


def price_unit(site: Site) -> float:
    """What a unit of the evaluator's prices is in money, machine seconds or metres."""
    pace = site.job.pace_of(0)
    return 1.0 if pace.objective == "distance" else pace.per_second[1] / pace.turn_speed


def tables_of(site: Site, crossings: Crossings, orders: Sequence[Sequence[Task]]) -> Tables:
    """`orders` has one for each field. The weights of the score are left at those of the price alone."""
    firsts = np.cumsum([0, *map(len, orders)])
    depot, transfers = int(firsts[-1]), site.transfers
    tasks = np.zeros(depot + 1 + len(site.job.machines), TASK)
    gateways = np.zeros((len(tasks), max(1, *map(len, transfers.own))), GATEWAY)
    fields, from_start = np.zeros(len(orders), FIELD), np.full((len(site.job.machines), depot), math.inf)
    fields["first_task"], tasks["gates"], gateways["gate"] = firsts[:-1], 1, DEPOT
    for index, order in enumerate(orders):
        if order:
            _fill_field(site, index, order, *(each[firsts[index] : firsts[index + 1]] for each in (tasks, gateways)))
    machines = _machines(site, depot)
    for machine, (position, end, _, _) in site.departures.items():
        gates, prices = site.ways_out(end)
        tasks["gates"][depot + 1 + machine], own = len(gates), gateways[depot + 1 + machine, : len(gates)]
        own["gate"], own["out"] = gates, prices
        if end.field != OUTDOORS and (order := orders[end.field]):
            ways = site.networks[end.field].graph.costs(
                np.array([end.exit]), np.array([task.entered for task in order])
            )
            from_start[machine, firsts[end.field] : firsts[end.field + 1]] = ways[0]
        if site.opens_field(site.departures[machine]):
            fields["begun_s"][end.field] = position.ready_s + machines["begun_s"][machine]
    waiting, needs = _needs(site, crossings, firsts)
    rows = np.arange(len(tasks))
    tasks["first_need"], tasks["last_need"] = waiting.searchsorted(rows), waiting.searchsorted(rows, "right")
    penalty = _RETURN_PENALTY * (site.job.options.objective != "distance")
    return Tables(
        tasks,
        gateways,
        needs,
        from_start,
        crossings.between,
        crossings.by_station,
        machines,
        fields,
        depot,
        1.0,
        0.0,
        penalty,
    )


def _fill_field(site: Site, index: int, order: Sequence[Task], tasks: np.ndarray, gateways: np.ndarray) -> None:
    entered, left = np.array([(task.entered, task.left) for task in order]).T
    tasks["working_m"], tasks["load"] = [task.working_m for task in order], [task.load_m for task in order]
    tasks["lead_m"] = [task.span.metres[-1] - task.working_m for task in order]
    tasks["spare_first"], tasks["spare_last"] = np.transpose([task.spare_m for task in order])
    tasks["is_lone"], tasks["gates"] = [task.is_opening for task in order], len(gates := site.transfers.own[index])
    tasks["link"] = np.append(math.inf, site.networks[index].graph.costs_between(left[:-1], entered[1:]))
    own, shut_m = gateways[:, : len(gates)], np.array([task.shut_m for task in order])
    into, out = np.split(site.transfers.to_own_gates(index, np.append(entered ^ 1, left)), 2)
    mouth = out[-1] if site.fields[index].closes else into[0]
    own["gate"], mouth = gates, np.where(np.isfinite(mouth), mouth, 0.0)
    own["into"], own["out"] = (
        np.maximum(free, (mouth + shut_m[:, [k]]) * (shut_m[:, [k]] > 0)) for k, free in enumerate((into, out))
    )


def _machines(site: Site, depot: int) -> np.ndarray:
    job, unit = site.job, price_unit(site)
    machines = np.zeros(len(job.machines), MACHINE)
    machines["capacity"], machines["first_row"], machines["first_field"] = np.add(job.usable_m, LOAD_SLACK), depot, -1
    machines["most_stops"] = job.options.trips - 1 if job.options.trips else _ANY_STOPS
    for number, machine in enumerate(machines):
        pace = job.pace_of(number)
        seconds = (
            1 / pace.work_speed,
            1 / pace.turn_speed,
            1 / pace.road_speed / site.vehicle.weights.road,
            pace.unload_time,
        )
        working, idle, standing = np.divide(pace.per_second, unit)
        prices = [*np.multiply(seconds, (working, idle, idle, standing)), standing]
        for name, second in zip(("working", "field", "road", "stop"), seconds, strict=True):
            machine[f"{name}_s"] = second
        for name, price in zip(
            ("working", "field", "road", "stop", "wait"),
            (0, 1, 1, 0, 0) if pace.objective == "distance" else prices,
            strict=True,
        ):
            machine[f"{name}_price"] = price + _TIE * (name == "stop")
        if departure := site.departures.get(number):
            machine["first_row"], machine["ready_s"] = depot + 1 + number, departure.position.ready_s
            task, idle_m = site.under_way(number), sum(along(leg.path)[-1] for leg in departure.legs)
            machine["first_load"] = departure.position.load_m + (task.load_m if task else 0.0)
            machine["first_field"] = departure.end.field if task else -1
            for kind in ("s", "price"):
                machine[f"begun_{kind}"] = (
                    idle_m * machine[f"field_{kind}"] + (task.working_m if task else 0.0) * machine[f"working_{kind}"]
                )
    return machines


def _needs(site: Site, crossings: Crossings, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tasks that wait, ascending, and for which. A field on the way is opened before the other, or closed after it."""
    pairs = []
    for index, others in enumerate(crossings.on_the_way):
        for other in others if firsts[index] < firsts[index + 1] else ():
            opening = len(site.fields[other].opening)
            if site.fields[other].closes:
                pairs.append((firsts[other + 1] - opening, firsts[index + 1] - 1))
            else:
                pairs.append((firsts[index], firsts[other] + opening - 1))
    waiting, needs = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
    return waiting, needs.copy()

"""From a site to its route: price, search, order, draw and time."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..farm.connections import Connections
from ..farm.site import Site, stuck
from ..field.work import alone
from ..model import WORK_KINDS, Plan
from ..options import PATTERNS
from ..schedule.cells import cells_of
from ..solver import Problem, conventional, solve
from ..solver.problem import Solution, Start
from ..solver.solve import in_a_pattern
from ..support.errors import FieldrouteError
from ..support.monitor import Monitor
from ..support.progress import Advance, Phase, scaled, unheard
from ..support.wording import option
from .day import Routed, day_of
from .driver import Driver
from .former import former_day, with_loads_as_driven
from .lifting import lifted
from .order import in_working_order
from .problem import effort_for, problem_of
from .saving import added_by_other_orders
from .steering import steered

_MOST_SEARCHES = 6
_ROUNDING = 1e-5


def route_of(site: Site, monitor: Monitor) -> tuple[Routed, dict[str, float]]:
    """And what other orders would add to it. If work on the way overloads a tour, all are planned smaller."""
    job, options = site.job, site.job.options
    connections, whole = _priced(site, Phase(monitor, "Pricing the turns", 0.5, 0.58).advance)
    former, cells = former_day(site) if job.keeps_order else None, cells_of(site.work, site.vehicle)
    problem = with_loads_as_driven(whole, former, site) if former else whole
    searching, margin_m = Phase(monitor, "Searching for the shortest route", 0.58, 0.88), 0.0
    for _ in range(_MOST_SEARCHES):
        solution = best = solve(
            problem,
            algorithm=options.algorithm,
            objective="time" if options.objective == "time" else "distance",
            seed=options.seed,
            time_limit=options.time_limit,
            threads=options.threads,
            effort=effort_for(job, problem),
            monitor=searching,
            former=former,
        )
        if options.pattern in PATTERNS and best.tours:
            solution = in_a_pattern(
                problem, cells, options.pattern, best, options.objective, options.seed, options.threads
            )
        drawing = Phase(monitor, "Drawing the route", 0.93 if margin_m else 0.88, 0.93)
        routed = _drawn(site, connections, problem, solution, drawing.advance)
        if (excess_m := _overload_m(site, routed)) <= 0:
            break
        is_trusting = not np.array_equal(problem.load, whole.load)
        margin_m = 0.0 if is_trusting else 2 * (margin_m + excess_m) + site.vehicle.width
        capacity = np.clip(whole.capacity - margin_m, np.minimum(whole.load.max(), whole.capacity), whole.capacity)
        spare = margin_m - (whole.capacity - capacity)
        starts = tuple(replace(each, load=each.load + spare[each.machine]) for each in whole.starts)
        problem = replace(whole, capacity=capacity, starts=starts)
        searching = Phase(monitor, "Searching again, with smaller loads", 0.93, 0.93)
    else:
        raise FieldrouteError(
            "What a machine has to work on its way, as it turns round in the crop, does not fit in so small a load. "
            f"Give a larger {option('capacity')}, or check its unit."
        )
    return routed, added_by_other_orders(site, connections, problem, cells, best, solution)


def _priced(site: Site, advance: Advance) -> tuple[Connections, Problem]:
    job, outsets = site.job, site.outsets
    connections = Connections(
        site.transfers, site.work, job.options.threads, advance, [each.end for each in outsets.values()]
    )
    starts = []
    for machine, outset in outsets.items():
        if math.isinf(connections.to_depot_m(outset.end)):
            raise stuck(job, outset.position)
        busy_m = site.working_m[outset.step.span] if outset.step else 0.0
        free_s = outset.position.ready_s + busy_m / site.vehicle.work_m_per_s
        starts.append(Start(machine, site.aboard_m(machine), free_s))
    return connections, problem_of(job, site.work, site.working_m, connections.costs, starts)


def tracks_alone(site: Site, advance: Advance) -> Routed:
    """No route, but the lines as they would be worked track after track."""
    connections, problem = _priced(site, scaled(advance, 0.5))
    routed = _drawn(site, connections, problem, conventional(problem), scaled(advance, 0.5))
    return Routed([], [track for track in routed.tracks if track.number in routed.laid_out], (), routed.laid_out)


def _drawn(site: Site, connections: Connections, problem: Problem, solution: Solution, advance: Advance) -> Routed:
    """A machine that would wait in another's way leaves its field first, if its trips allow that."""
    leaving: set[int] = set()
    while True:
        loads, tours = in_working_order(solution, problem, site, connections, sorted(leaving)), []
        starts = {machine: np.array(outset.position.pose[:2]) for machine, outset in site.outsets.items()}
        for load, tour in zip(loads, Driver(site, connections, loads).tours(advance), strict=True):
            tours.append(steered(lifted(tour, site.networks), site.vehicle, starts.pop(load.machine, None)))
        routed, trips = day_of(site, loads, tours), Counter(load.machine for load in loads)
        if not (more := {each for each in routed.in_the_way - leaving if trips[each] != site.job.options.trips}):
            return routed
        leaving |= more


def _overload_m(site: Site, routed: Routed) -> float:
    job, factor = site.job, {field.number: field.load_factor for field in site.job.fields}
    excess = {row.tour: -(1 + _ROUNDING) * job.machines[row.machine - 1].capacity_m for row in routed.route}
    for position, _, _, step in site.outsets.values():
        own = [row for row in routed.route if row.machine == position.machine]
        numbers = {row.track for row in own if row.tour == own[0].tour} & routed.laid_out
        # A smaller load is no help to a machine that is only working its way out of the crop.
        if own:
            excess[own[0].tour] += position.load_m if len(numbers) > bool(step) else -np.inf
    for row in routed.route:
        if row.kind in WORK_KINDS and excess[row.tour] > -np.inf:
            excess[row.tour] += row.line.length * factor[row.field or 0]
    return max(excess.values(), default=0.0)


def problem_in(site: Site, plan: Plan) -> Problem:
    """With each track of the layouts as a piece of its own, as a problem file has it."""
    work = [[alone(step.span) for step in own] for own in site.steps]
    metres = {track.number: track.line.length for track in plan.tracks}
    is_whole = {field.number: field.passable.is_empty for field in site.job.fields}
    own_m = {
        span: metres[each.number] if is_whole[each.field] else each.line.length for span, each in site.tracks.items()
    }
    costs = Connections(site.transfers, work, site.job.options.threads, unheard).costs
    return problem_of(site.job, work, own_m, replace(costs, by_station=None))

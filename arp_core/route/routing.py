"""From a site to its route: price, search, order, draw and time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model import WORK_KINDS, Plan
from ..paths.connections import Connections
from ..paths.work import alone
from ..solver import Problem, conventional, solve
from ..solver.conventional import unsigned
from ..solver.cost_table import CostTable, cost_table, costs_between, links
from ..solver.fleet import LOAD_SLACK
from ..solver.problem import Solution
from ..support.monitor import Monitor
from ..support.progress import Advance, Phase, scaled, unheard
from .day import day_of
from .drive import Driver
from .lifting import lifted
from .order import in_working_order
from .problem import effort_for, problem_of
from .site import Routed, Site
from .steering import steered

_MOST_SEARCHES = 6
_LONGEST_TURN_REACHES = 3


def route_of(site: Site, monitor: Monitor) -> tuple[Routed, float]:
    """And what conventional driving would add to it. If work on the way overloads a tour, all are planned smaller."""
    job, options = site.job, site.job.options
    pricing = Phase(monitor, "Pricing the turns", 0.5, 0.58)
    connections = Connections(site.transfers, site.work, options.threads, pricing.advance)
    problem = whole = problem_of(job, site.work, site.working_m, connections.costs)
    searching, margin_m = Phase(monitor, "Searching for the shortest route", 0.58, 0.88), 0.0
    for _ in range(_MOST_SEARCHES):
        solution = solve(
            problem,
            algorithm=options.algorithm,
            objective=options.objective,
            seed=options.seed,
            time_limit=options.time_limit,
            threads=options.threads,
            effort=effort_for(job, problem),
            monitor=searching,
        )
        drawing = Phase(monitor, "Drawing the route", 0.93 if margin_m else 0.88, 0.93)
        routed = _drawn(site, connections, problem, solution, drawing.advance)
        if (excess_m := _overload_m(site, routed)) <= 0:
            break
        margin_m = 2 * (margin_m + excess_m) + site.vehicle.width
        problem = replace(whole, capacity=np.clip(whole.capacity - margin_m, whole.load.max(), whole.capacity))
        searching = Phase(monitor, "Searching again, with smaller loads", 0.93, 0.93)
    costs = cost_table(problem)
    conventional_m, own_m = (_idle_m(site, connections, costs, each) for each in (conventional(problem), solution))
    return routed, conventional_m - own_m


def _idle_m(site: Site, connections: Connections, costs: CostTable, solution: Solution) -> float:
    """Prices go round the crop. Track after track they would be unfair, since a driver uses the tracks' lines too."""
    if not solution.tours:
        return 0.0
    left, entered = links(costs, unsigned(solution))
    metres = costs_between(costs, left, entered)
    far = np.flatnonzero(metres > _LONGEST_TURN_REACHES * site.vehicle.reach)
    metres[far] = np.minimum(metres[far], connections.over_tracks_m(left[far], entered[far]))
    return float(metres.sum())


def tracks_alone(site: Site, advance: Advance) -> Routed:
    """No route, but the lines as they would be worked track after track."""
    connections = Connections(site.transfers, site.work, site.job.options.threads, scaled(advance, 0.5))
    problem = problem_of(site.job, site.work, site.working_m, connections.costs)
    routed = _drawn(site, connections, problem, conventional(problem), scaled(advance, 0.5))
    return Routed([], [track for track in routed.tracks if track.number in routed.laid_out], (), routed.laid_out)


def _drawn(site: Site, connections: Connections, problem: Problem, solution: Solution, advance: Advance) -> Routed:
    loads = in_working_order(solution, problem, site.pieces, connections, site.job.options)
    driver = Driver(site, connections, loads)
    tours = [driver.tour(load, scaled(advance, len(load.entries) / len(site.pieces))) for load in loads]
    return day_of(site, loads, [steered(lifted(tour, site.job.fields, site.vehicle), site.vehicle) for tour in tours])


def _overload_m(site: Site, routed: Routed) -> float:
    job, factor = site.job, {field.number: field.load_factor for field in site.job.fields}
    excess = {row.tour: -job.machines[row.machine - 1].capacity_m for row in routed.route}
    for row in routed.route:
        if row.kind in WORK_KINDS and excess[row.tour] > -np.inf:
            excess[row.tour] += row.line.length * factor[row.field or 0]
    return max(excess.values(), default=0.0) - LOAD_SLACK


def problem_in(site: Site, plan: Plan) -> Problem:
    """With each track of the layouts as a piece of its own, as a problem file has it."""
    work = [[alone(step.span) for piece in own for step in piece.steps] for own in site.work]
    metres = {track.number: track.line.length for track in plan.tracks}
    is_whole = {field.number: field.passable.is_empty for field in site.job.fields}
    own_m = {
        span: metres[each.number] if is_whole[each.field] else each.line.length for span, each in site.tracks.items()
    }
    costs = Connections(site.transfers, work, site.job.options.threads, unheard).costs
    return problem_of(site.job, work, own_m, costs)

"""The stages of planning, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .layout.choose import choose_layout
from .layout.ground import Ground
from .model import Job, Layout, Plan
from .paths.connections import Connections
from .route.audit import faults_of
from .route.drive import drive
from .route.problem import effort_for, problem_of
from .route.site import Site
from .solver import Problem, conventional, solve
from .solver.solve import needs_compiling, warm_up
from .support.errors import UndrivablePlanError
from .support.first_run import compiling
from .support.monitor import Monitor
from .support.progress import Phase, side_by_side


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return plan_with_problem(job, monitor)[0]


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    with compiling(monitor, warm_up if needs_compiling() else None) as monitor:
        return route_layouts(job, _lay_out(job, monitor), monitor)


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with compiling(monitor, warm_up if needs_compiling() else None) as monitor:
        site = Site(job, _lay_out(job, monitor), {}, Phase(monitor, "Finding entrances", 0.35, 0.9).advance)
        return _finished(site.plan((), 0.0, Phase(monitor, "Finding what is left", 0.9, 1.0).advance), monitor)


def route_layouts(job: Job, layouts: Sequence[Layout], monitor: Monitor) -> tuple[Plan, Problem]:
    """One for each field, new or from a saved plan. A field whose route fails the audit is skipped."""
    refused: dict[int, str] = {}
    while True:
        site = Site(job, layouts, refused, Phase(monitor, "Finding entrances and roads", 0.35, 0.5).advance)
        plan, problem = _route(site, monitor)
        if not (faults := faults_of(plan, Phase(monitor, "Checking the plan", 0.96, 1.0).advance)):
            return _finished(plan, monitor), problem
        fresh = {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}
        if not fresh:
            raise UndrivablePlanError(faults[0].what)
        refused |= {number: f"the route found for it {what}" for number, what in fresh.items()}


def _lay_out(job: Job, monitor: Monitor) -> list[Layout]:
    return side_by_side(
        lambda index, advance: choose_layout(Ground(job.fields[index], job.options), advance),
        [field.shape.length for field in job.fields],
        job.options.threads,
        Phase(monitor, "Laying out the fields", 0.0, 0.35).advance,
    )


def _route(site: Site, monitor: Monitor) -> tuple[Plan, Problem]:
    job, options = site.job, site.job.options
    pricing = Phase(monitor, "Pricing the turns", 0.5, 0.58)
    connections = Connections(site.transfers, site.work, options.threads, pricing.advance)
    problem = problem_of(job, site.tracks, connections.costs)
    solution = solve(
        problem,
        algorithm=options.algorithm,
        objective=options.objective,
        seed=options.seed,
        time_limit=options.time_limit,
        threads=options.threads,
        effort=effort_for(job, problem),
        monitor=Phase(monitor, "Searching for the shortest route", 0.58, 0.88),
    )
    route = drive(site, connections, problem, solution, Phase(monitor, "Drawing the route", 0.88, 0.93).advance)
    summing_up = Phase(monitor, "Finding what is left", 0.93, 0.96)
    return site.plan(route, conventional(problem).non_working_m, summing_up.advance), problem


def _finished(plan: Plan, monitor: Monitor) -> Plan:
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return replace(plan, warnings=(*plan.job.warnings, *plan.warnings))

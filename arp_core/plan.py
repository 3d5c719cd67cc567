"""The stages of planning, in order."""

from __future__ import annotations

from dataclasses import replace

from .compiled import announcing_compilation
from .errors import UndrivablePlanError
from .layout.parts import Ground
from .model import Job, Plan
from .monitor import Monitor
from .paths.connections import Connections
from .route.audit import faults_of
from .route.choose import Trial, choose_layout
from .route.drive import drive
from .route.problem import problem_of
from .route.site import Site
from .solver import Problem, conventional, solve
from .stages import Stage, each_field


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return plan_with_problem(job, monitor)[0]


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    """A field whose route fails the audit is skipped, and the rest is planned again."""
    with announcing_compilation(monitor.note):
        layouts = _lay_out(job, monitor)
        refused: dict[int, str] = {}
        while True:
            monitor.progress("Finding entrances and roads", 0.45)
            plan, problem = _route(Site(job, layouts, refused), monitor)
            monitor.progress("Checking the plan", 0.97)
            if not (faults := faults_of(plan)):
                return _finished(plan, monitor), problem
            fresh = {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}
            if not fresh:
                raise UndrivablePlanError(faults[0].what)
            refused |= {number: f"the route found for it {what}" for number, what in fresh.items()}


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with announcing_compilation(monitor.note):
        return _finished(Site(job, _lay_out(job, monitor), {}).plan(), monitor)


def _lay_out(job: Job, monitor: Monitor) -> list[Trial]:
    stage = Stage(monitor, "Laying out the fields", 0.0, 0.45)
    return each_field(job, lambda field: choose_layout(Ground(field, job.options)), stage)


def _route(site: Site, monitor: Monitor) -> tuple[Plan, Problem]:
    job, options = site.job, site.job.options
    monitor.progress("Pricing the turns", 0.5)
    connections = Connections(site.crossings, site.pieces)
    problem = problem_of(job, site.pieces, connections)
    solution = solve(
        problem,
        algorithm=options.algorithm,
        objective=options.objective,
        seed=options.seed,
        time_limit=options.time_limit,
        threads=options.threads,
        monitor=Stage(monitor, "Searching for the shortest route", 0.55, 0.92),
    )
    monitor.progress("Drawing the route", 0.92)
    route = drive(job, site.tracks, connections, problem, solution)
    return site.plan(route, conventional(problem).non_working_m), problem


def _finished(plan: Plan, monitor: Monitor) -> Plan:
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return replace(plan, warnings=(*plan.job.warnings, *plan.warnings))

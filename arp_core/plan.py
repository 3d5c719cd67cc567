"""The stages of planning, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .layout.choose import choose_layout
from .layout.ground import Ground
from .layout.strips import with_strips
from .model import Job, Layout, Plan
from .route.audit import faults_of
from .route.routing import problem_in, route_of, tracks_alone
from .route.site import Site
from .solver import Problem
from .solver.solve import needs_compiling, warm_up
from .support.errors import UndrivablePlanError
from .support.first_run import compiling
from .support.monitor import Monitor
from .support.progress import Phase, side_by_side


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return _planned(job, monitor)[0]


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    plan, site = _planned(job, monitor)
    return plan, problem_in(site, plan)


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with compiling(monitor, warm_up if needs_compiling() else None) as monitor:
        site = Site(job, _lay_out(job, monitor), {}, Phase(monitor, "Finding entrances", 0.35, 0.7).advance)
        tracks = tracks_alone(site, Phase(monitor, "Drawing the tracks", 0.7, 0.9).advance)
        summing_up = Phase(monitor, "Finding what is left", 0.9, 1.0)
        return _finished(site.plan(tracks, 0.0, summing_up.advance), monitor)


def route_layouts(job: Job, layouts: Sequence[Layout], monitor: Monitor) -> tuple[Plan, Site]:
    """One for each field, new or from a saved plan. A field whose route fails the audit is skipped."""
    refused: dict[int, str] = {}
    while True:
        site = Site(job, layouts, refused, Phase(monitor, "Finding entrances and roads", 0.35, 0.5).advance)
        plan = site.plan(*route_of(site, monitor), Phase(monitor, "Finding what is left", 0.93, 0.96).advance)
        if not (faults := faults_of(plan, Phase(monitor, "Checking the plan", 0.96, 1.0).advance)):
            return _finished(plan, monitor), site
        fresh = {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}
        if not fresh:
            raise UndrivablePlanError(faults[0].what)
        refused |= {number: f"the route found for it {what}" for number, what in fresh.items()}


def _planned(job: Job, monitor: Monitor) -> tuple[Plan, Site]:
    with compiling(monitor, warm_up if needs_compiling() else None) as monitor:
        return route_layouts(job, _lay_out(job, monitor), monitor)


def _lay_out(job: Job, monitor: Monitor) -> list[Layout]:
    fields = with_strips(job).fields
    return side_by_side(
        lambda index, advance: choose_layout(Ground(fields[index], job.options), advance),
        [field.shape.length for field in fields],
        job.options.threads,
        Phase(monitor, "Laying out the fields", 0.0, 0.35).advance,
    )


def _finished(plan: Plan, monitor: Monitor) -> Plan:
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return replace(plan, warnings=(*plan.job.warnings, *plan.warnings))

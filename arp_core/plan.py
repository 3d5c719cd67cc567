"""The stages of planning, in order."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from .audit import faults_of
from .drive.day import Routed
from .drive.route import Prices, route_of, tracks_alone
from .farm.site import Site
from .lines.choose import Choice, choose_layout, straight_layout
from .lines.ground import Ground, straight_line
from .lines.strips import with_strips
from .model import Job, Layout, Plan
from .schedule.paper import paper_problem
from .solver import Problem
from .solver.enda.search import compile_kernels, needs_compiling
from .summary.outcome import is_cheaper
from .summary.plan import plan_of
from .support.errors import FieldrouteError, UndrivablePlanError
from .support.first_run import compiling
from .support.monitor import Monitor
from .support.progress import Phase, Turn, side_by_side


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return _planned(job, monitor)[0]


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    plan, (site, routed) = _planned(job, monitor)
    return plan, paper_problem(
        site, plan, [{span: each.number for span, each in own.items()} for own in routed.laid_out]
    )


def replan_job(job: Job, layouts: Sequence[Layout], monitor: Monitor) -> Plan:
    """Routes what is left of a former plan's layouts."""
    with compiling(monitor, compile_kernels if needs_compiling() else None) as monitor:
        return _finished(route_layouts(job, layouts, monitor)[0], monitor)


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with compiling(monitor, compile_kernels if needs_compiling() else None) as monitor:
        layouts = [rival or layout for layout, rival in _lay_out(job, monitor)]
        site = Site(job, layouts, {}, Phase(monitor, "Finding entrances", 0.35, 0.7).advance)
        tracks = tracks_alone(site, Phase(monitor, "Drawing the tracks", 0.7, 0.9).advance)
        summing_up = Phase(monitor, "Finding what is left", 0.9, 1.0)
        return _finished(plan_of(site, tracks, Prices(), summing_up.advance), monitor)


def route_layouts(job: Job, layouts: Sequence[Layout], monitor: Monitor) -> tuple[Plan, tuple[Site, Routed]]:
    """One for each field, new or from a saved plan.

    A field whose route fails the audit gets straight tracks, if it had curves; or else it is skipped.
    """
    refused: dict[int, str] = {}
    may_straighten = {each.field.number for each in layouts if _is_shaped(job, each) and not job.is_planned_again}
    while True:
        site = Site(job, layouts, refused, Phase(monitor, "Finding entrances and roads", 0.35, 0.5).advance)
        routed, prices = route_of(site, monitor)
        plan = plan_of(site, routed, prices, Phase(monitor, "Finding what is left", 0.93, 0.96).advance)
        if not (faults := faults_of(plan, Phase(monitor, "Checking the plan", 0.96, 1.0).advance)):
            return plan, (site, routed)
        fresh = {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}
        if not fresh or fresh.keys() & site.fields_stood_in:
            raise UndrivablePlanError(faults[0].what)
        again = {number: fresh.pop(number) for number in may_straighten & fresh.keys()}
        layouts = [_straightened(job, each, again.get(each.field.number)) for each in layouts]
        may_straighten -= again.keys()
        refused |= {number: f"the route found for it {what}" for number, what in fresh.items()}


def _planned(job: Job, monitor: Monitor) -> tuple[Plan, tuple[Site, Routed]]:
    with compiling(monitor, compile_kernels if needs_compiling() else None) as monitor:
        choices = _lay_out(job, monitor)
        if any(choice.rival for choice in choices):
            plan, site = _with_the_best_shapes(job, choices, monitor)
        else:
            plan, site = route_layouts(job, [choice.layout for choice in choices], monitor)
        return _finished(plan, monitor), site


def _with_the_best_shapes(job: Job, choices: Sequence[Choice], monitor: Monitor) -> tuple[Plan, tuple[Site, Routed]]:
    """Only a route tells for sure which is cheaper. The two searches share any time limit."""
    limit_s = job.options.time_limit
    halved = replace(job, options=replace(job.options, time_limit=limit_s and limit_s / 2))
    plan, site = route_layouts(halved, [each.layout for each in choices], Turn(monitor, 0.35, 0, 2))
    with suppress(FieldrouteError):  # A curve may be longer than any machine holds.
        shaped = route_layouts(halved, [each.rival or each.layout for each in choices], Turn(monitor, 0.35, 1, 2))
        if is_cheaper(shaped[0], plan):
            plan, site = shaped
    return replace(plan, job=job), site


def _lay_out(job: Job, monitor: Monitor) -> list[Choice]:
    fields = [replace(each, load_m=max(job.usable_m) / each.load_factor) for each in with_strips(job).fields]
    return side_by_side(
        lambda index, advance: choose_layout(Ground(fields[index], job.options), advance),
        [field.shape.length for field in fields],
        job.options.threads,
        Phase(monitor, "Laying out the fields", 0.0, 0.35).advance,
    )


def _is_shaped(job: Job, layout: Layout) -> bool:
    if lines := layout.field.ab_lines:
        return any(straight_line(each, job.options.width) is None for each in lines)
    return job.options.track_shape != "straight"


def _straightened(job: Job, layout: Layout, fault: str | None) -> Layout:
    if fault is None:
        return layout
    told = f"its tracks are straight, since the route that was found on the curves {fault}"
    is_news = bool(layout.field.ab_lines) or job.options.track_shape != "best"
    return replace(straight_layout(Ground(layout.field, job.options)), warnings=(told,) * is_news)


def _finished(plan: Plan, monitor: Monitor) -> Plan:
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return replace(plan, warnings=(*plan.job.warnings, *plan.warnings))

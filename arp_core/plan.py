"""The stages of planning, in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import NamedTuple

from .audit import faults_of
from .drive.day import Routed
from .drive.route import Prices, route_of, tracks_alone
from .farm.site import Site
from .lines.choose import Choice, choose_layout, other_layouts
from .lines.ground import Ground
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


class Planned(NamedTuple):
    plan: Plan
    site: Site
    routed: Routed


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return _planned(job, monitor).plan


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    plan, site, routed = _planned(job, monitor)
    return plan, paper_problem(site, plan, routed.laid_out)


def replan_job(job: Job, layouts: Sequence[Layout], rest: Plan | None, monitor: Monitor) -> Plan:
    """Routes what is left of a former plan's layouts. If nothing has changed, that plan's own `rest` is the route."""
    with _compiling(monitor) as monitor:
        return _finished(rest or route_layouts(job, layouts, monitor).plan, monitor)


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with _compiling(monitor) as monitor:
        layouts = [rival or layout for layout, rival in _lay_out(job, monitor)]
        site = Site(job, layouts, {}, Phase(monitor, "Finding entrances", 0.35, 0.7).advance)
        tracks = tracks_alone(site, Phase(monitor, "Drawing the tracks", 0.7, 0.9).advance)
        summing_up = Phase(monitor, "Finding what is left", 0.9, 1.0)
        return _finished(plan_of(site, tracks, Prices(), summing_up.advance), monitor)


def route_layouts(job: Job, layouts: Sequence[Layout], monitor: Monitor) -> Planned:
    """One for each field, new or from a saved plan.

    A field whose route fails the audit is laid out again. It is skipped only when it has no other layout left.
    """
    by_field, refused = {each.field.number: each for each in layouts}, dict[int, str]()
    others: dict[int, Iterator[Layout]] = {}
    while True:
        site = Site(
            job, list(by_field.values()), refused, Phase(monitor, "Finding entrances and roads", 0.35, 0.5).advance
        )
        routed, prices = route_of(site, monitor)
        plan = plan_of(site, routed, prices, Phase(monitor, "Finding what is left", 0.93, 0.96).advance)
        if not (faults := faults_of(plan, Phase(monitor, "Checking the plan", 0.96, 1.0).advance)):
            return Planned(plan, site, routed)
        if not (failed := {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}):
            raise UndrivablePlanError(faults[0].what)
        for number, what in failed.items():
            fresh = (
                iter(()) if job.is_planned_again else other_layouts(Ground(by_field[number].field, job.options), what)
            )
            if layout := next(others.setdefault(number, fresh), None):
                by_field[number] = layout
            elif number in site.fields_stood_in:
                raise UndrivablePlanError(what)
            else:
                refused[number] = f"the route found for it {what}"


def _compiling(monitor: Monitor) -> AbstractContextManager[Monitor]:
    return compiling(monitor, compile_kernels if needs_compiling() else None)


def _planned(job: Job, monitor: Monitor) -> Planned:
    with _compiling(monitor) as monitor:
        choices = _lay_out(job, monitor)
        if any(choice.rival for choice in choices):
            planned = _with_the_best_shapes(job, choices, monitor)
        else:
            planned = route_layouts(job, [choice.layout for choice in choices], monitor)
        return planned._replace(plan=_finished(replace(planned.plan, job=job), monitor))


def _with_the_best_shapes(job: Job, choices: Sequence[Choice], monitor: Monitor) -> Planned:
    """Only a route tells for sure which is cheaper. The two searches share any time limit."""
    limit_s = job.options.time_limit
    halved = replace(job, options=replace(job.options, time_limit=limit_s and limit_s / 2))
    straight = route_layouts(halved, [each.layout for each in choices], Turn(monitor, 0.35, 0, 2))
    with suppress(FieldrouteError):  # A curve may be longer than any machine holds.
        shaped = route_layouts(halved, [each.rival or each.layout for each in choices], Turn(monitor, 0.35, 1, 2))
        if is_cheaper(shaped.plan, straight.plan):
            return shaped
    return straight


def _lay_out(job: Job, monitor: Monitor) -> list[Choice]:
    fields = [replace(each, load_m=max(job.usable_m) / each.load_factor) for each in with_strips(job).fields]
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

"""The stages of planning, in order."""

from __future__ import annotations

from collections.abc import Sequence

from shapely import Point

from .compiled import announcing_compilation
from .errors import UndrivablePlanError
from .layout.parts import Ground
from .model import Job, Plan, Segment, Track
from .monitor import Monitor
from .paths.access import Access
from .paths.depot import place_depot
from .paths.farm import Farm
from .paths.gates import given_entrances
from .paths.outside import Outside
from .paths.pieces import Piece, pieces_of
from .paths.roads import Place
from .route.audit import faults_of
from .route.choose import Trial, choose_layout
from .route.drive import drive
from .route.entrances import entrances_used
from .route.outcome import outcome_of, totals_of, tours_of, why_no_work
from .route.problem import longest_pass_m, problem_of
from .solver import conventional, solve
from .solver.problem import Problem
from .stages import Stage, each_field

_ESTIMATED_ROADS = "Road distances are estimates: the shortest way around the fields. Pass --roads for real ones."


def plan_job(job: Job, monitor: Monitor) -> Plan:
    return plan_with_problem(job, monitor)[0]


def plan_with_problem(job: Job, monitor: Monitor) -> tuple[Plan, Problem]:
    """A field whose route fails the audit is skipped, and the rest is planned again."""
    with announcing_compilation(monitor.note):
        chosen = _lay_out(job, monitor)
        refused: dict[int, str] = {}
        while True:
            plan, problem = _route(job, chosen, refused, monitor)
            monitor.progress("Checking the plan", 0.97)
            if not (faults := faults_of(plan)):
                break
            fresh = {fault.field: fault.what for fault in faults if fault.field and fault.field not in refused}
            if not fresh:
                raise UndrivablePlanError(faults[0].what)
            refused |= {number: f"every route found for it {what}" for number, what in fresh.items()}
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return plan, problem


def lay_out_job(job: Job, monitor: Monitor) -> Plan:
    """Headlands and tracks as a plan would have them, without the search for a route."""
    with announcing_compilation(monitor.note):
        chosen = _lay_out(job, monitor)
        access = _access(job, chosen, {}, Outside(job), None)
        plan = _assemble(job, chosen, access, _tracks(job, _pieces(job, access)), {}, [], 0.0, [])
    for warning in plan.warnings:
        monitor.warn(warning)
    monitor.progress("Done", 1.0)
    return plan


def _lay_out(job: Job, monitor: Monitor) -> list[Trial]:
    stage = Stage(monitor, "Laying out the fields", 0.0, 0.45)
    return each_field(job, lambda index: choose_layout(Ground(job.fields[index], job.options)), stage)


def _route(job: Job, chosen: Sequence[Trial], refused: dict[int, str], monitor: Monitor) -> tuple[Plan, Problem]:
    options = job.options
    warnings: list[str] = []
    monitor.progress("Finding entrances and roads", 0.45)
    outside = Outside(job)
    depot = None if job.depot is None else place_depot(job.depot, outside, warnings.append)
    access = _access(job, chosen, refused, outside, depot)
    pieces = _pieces(job, access)
    tracks = _tracks(job, pieces)
    monitor.progress("Pricing the turns", 0.5)
    farm = Farm(access, outside, pieces, options.radius) if tracks else None
    problem = problem_of(job, pieces, farm)
    if farm is None:
        return _assemble(job, chosen, access, tracks, refused, [], 0.0, warnings), problem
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
    route = drive(job, tracks, farm, problem, solution)
    if not job.roads and any(segment.kind == "road" for segment in route):
        warnings.append(_ESTIMATED_ROADS)
    return _assemble(
        job, chosen, access, tracks, refused, route, conventional(problem).non_working_m, warnings
    ), problem


def _access(
    job: Job, chosen: Sequence[Trial], refused: dict[int, str], outside: Outside, depot: Place | None
) -> Access:
    trials = [
        Trial(trial.layout, trial.network.closed()) if field.number in refused else trial
        for field, trial in zip(job.fields, chosen, strict=True)
    ]
    return Access(job, [trial.network for trial in trials], [trial.links for trial in trials], outside, depot)


def _pieces(job: Job, access: Access) -> list[list[Piece]]:
    return [
        pieces_of(network, [gate.node for gate in gates], longest_pass_m(job, index)) if gates else []
        for index, (network, gates) in enumerate(zip(access.networks, access.gates, strict=True))
    ]


def _tracks(job: Job, pieces: Sequence[Sequence[Piece]]) -> tuple[Track, ...]:
    work = ((field, piece) for field, own in zip(job.fields, pieces, strict=True) for piece in own)
    return tuple(Track(number, field.number, piece.kind, piece.line()) for number, (field, piece) in enumerate(work, 1))


def _assemble(
    job: Job,
    chosen: Sequence[Trial],
    access: Access,
    tracks: tuple[Track, ...],
    refused: dict[int, str],
    route: list[Segment],
    conventional_m: float,
    warnings: list[str],
) -> Plan:
    given = given_entrances(job)
    outcomes = []
    for index, (layout, network, *_) in enumerate(chosen):
        field = job.fields[index]
        own = [track for track in tracks if track.field == field.number]
        reason = ""
        if not own:
            reason = refused.get(field.number) or why_no_work(
                network.ground, bool(network.work), bool(access.gates[index]), index in given
            )
            warnings.append(f"Field {field.number} ({field.name}) is skipped: {reason}.")
        outcomes.append(outcome_of(network.ground, layout.headland.depth_m, own, reason))
    depot = Point(access.depot.point) if access.depot is not None and route else None
    return Plan(
        job,
        tuple(outcome for outcome, _, _ in outcomes),
        tracks,
        tuple(route),
        tours_of(route),
        entrances_used(job, access.gates, route),
        depot,
        totals_of(outcomes, tracks, route, conventional_m),
        tuple(warnings),
    )

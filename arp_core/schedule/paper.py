"""A plan's tracks as the paper's problem, for a problem file."""

from __future__ import annotations

from contextlib import ExitStack
from copy import copy
from dataclasses import replace

from ..farm.site import Site
from ..farm.transfers import Transfers
from ..field.model import Task
from ..field.spans import Span
from ..model import Plan, Track
from ..solver import Costs, Problem
from ..support.progress import unheard
from ..vehicle import Vehicle
from .pieces import Piece, block_of, problem_of


def paper_problem(site: Site, plan: Plan, spans: list[dict[Span, Track]]) -> Problem:
    """In plain metres, whatever the plan's objective. `spans` has each field's as they were driven."""
    job, site = site.job, copy(site)
    metres = {track.number: track.line.length for track in plan.tracks}
    fields = []
    for index, (field, own) in enumerate(zip(job.fields, spans, strict=True)):
        lengths = (metres[line.number] if field.passable.is_empty else line.line.length for line in own.values())
        tasks = (
            Task(span, False, span, each, each * field.load_factor) for span, each in zip(own, lengths, strict=True)
        )
        fields.append([Piece(index, task.span.exits, (task,), task.load_m, 0) for task in tasks])
    with ExitStack() as stack:
        for network in site.networks:
            stack.enter_context(network.in_metres())
        site.transfers = Transfers(site.access, Vehicle(replace(job.options, objective="distance")))
        blocks = tuple(block_of(site, site.transfers.between, own, unheard) for own in fields if own)
    capacities_m = [machine.capacity_m for machine in job.machines]
    pieces = [piece for own in fields for piece in own]
    return problem_of(pieces, Costs(blocks, site.transfers.between), capacities_m, job.options.trips)

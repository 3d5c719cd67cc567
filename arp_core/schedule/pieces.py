"""States fields as the solver's problem, and reads its tours as an order of tasks."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..farm.site import Site
from ..field.graph import symmetric
from ..field.model import FieldModel, Task
from ..field.within import costs_within
from ..solver.cost_table import Tours
from ..solver.problem import Block, Costs, NearAndFar, Problem
from ..support.progress import Advance


class Piece(NamedTuple):
    """What the solver takes for a track: a track, a part of the opening, or the place where a machine stands."""

    field: int
    exits: tuple[int, int]
    """The nodes at which the machine leaves by each of its ends."""
    tasks: tuple[Task, ...]
    load_m: float
    stage: int

    @property
    def is_track(self) -> bool:
        return bool(self.tasks) and not self.tasks[0].is_opening


def pieces_of(index: int, field: FieldModel, longest_m: float) -> list[Piece]:
    """The opening's order is settled, so all its parts lie where it meets the tracks, and only their loads differ."""
    tracks = [
        Piece(
            index,
            task.span.exits if task.way_in is None else (task.way_in,) * 2,
            (task,),
            task.load_m,
            not field.closes,
        )
        for task in field.tracks
    ]
    parts: list[list[Task]] = []
    for task in field.opening[:: -1 if field.closes else 1]:
        if not parts or sum(each.load_m for each in parts[-1]) + task.load_m > longest_m:
            parts.append([])
        parts[-1].append(task)
    inner = -1 if not parts else field.opening[0].entered ^ 1 if field.closes else field.opening[-1].left
    opening = [
        Piece(index, (inner, inner), tuple(own), sum(each.load_m for each in own), field.closes) for own in parts
    ]
    return tracks + opening[::-1] if field.closes else opening + tracks


def block_of(site: Site, between: np.ndarray, pieces: Sequence[Piece], advance: Advance) -> Block:
    """For one field's. Between two ends the machine stays in the field, unless there is no way within it."""
    field, exits = pieces[0].field, np.array([piece.exits for piece in pieces], np.int64).ravel()
    gates, to_gate = site.transfers.own[field], site.transfers.to_own_gates(field, exits)
    within = costs_within(site.networks[field], exits, advance)
    if not isinstance(within, NearAndFar):
        if not np.isfinite(within).all():
            onward = (to_gate[:, :, None] + between[np.ix_(gates, gates)]).min(axis=1)
            by_gates = np.min([np.add.outer(onward[:, k], to_gate[:, k]) for k in range(len(gates))], axis=0)
            within = symmetric(np.where(np.isfinite(within), within, by_gates))
        opening = np.flatnonzero(np.repeat([not piece.is_track for piece in pieces], 2))
        within[np.ix_(opening, opening)] = 0.0
    return Block(within, to_gate, gates)


def problem_of(pieces: Sequence[Piece], costs: Costs, capacities_m: Sequence[float], trips: int | None) -> Problem:
    """A machine that never fills up has no reason to call at the depot, even where that would save a turn."""
    return Problem(
        costs=costs,
        length=np.array([sum(task.working_m for task in piece.tasks) for piece in pieces], float),
        load=np.array([piece.load_m for piece in pieces], float),
        field=np.array([piece.field + 1 for piece in pieces], np.int64),
        stage=np.array([piece.stage for piece in pieces], np.int64),
        capacity=np.array(capacities_m, float),
        trips=trips or (1 if math.isinf(min(capacities_m)) else None),
    )


def tasks_in(site: Site, pieces: Sequence[Piece], tours: Tours) -> Iterator[list[tuple[int, Task]]]:
    """Each tour's, with their fields. Whichever part of an opening or a shut-in track it names, it gets the next."""
    openings = {piece.field: deque(site.fields[piece.field].opening) for piece in pieces}
    parts_left = np.bincount([0, *(piece.field + 1 for piece in pieces if piece.tasks and not piece.is_track)])[1:]
    owed_m: dict[int, float] = defaultdict(float)
    shut_in: dict[tuple[int, int | None], deque[Task]] = defaultdict(deque)
    for piece in (piece for piece in pieces if piece.is_track):
        shut_in[piece.field, piece.tasks[0].way_in].append(piece.tasks[0])
    for tour in tours:
        found = []
        for index, is_backwards in zip(*np.divmod(tour, 2), strict=True):
            piece = pieces[index]
            field, opening = piece.field, openings[piece.field]
            if piece.is_track:
                (task,) = piece.tasks
                is_free = task.way_in is None
                found.append(
                    (
                        field,
                        task._replace(is_backwards=bool(is_backwards))
                        if is_free
                        else shut_in[field, task.way_in].popleft(),
                    )
                )
            elif piece.tasks:
                owed_m[field], parts_left[field] = owed_m[field] + piece.load_m, parts_left[field] - 1
                while opening and (opening[0].load_m / 2 < owed_m[field] or not parts_left[field]):
                    owed_m[field] -= opening[0].load_m
                    found.append((field, opening.popleft()))
        yield found

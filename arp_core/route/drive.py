"""Draws the solver's tours as segments, and times them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from shapely import LineString

from ..model import WORK_KINDS, Job, Segment, Track
from ..options import Options
from ..paths.connections import Connections, End
from ..paths.crossings import Leg
from ..solver.problem import Problem, Solution
from .problem import timing_of

_NO_STEP_M = 1e-6
_TINY_STEP_M = 0.006
_MOST_TINY_STEPS = 50
_LONGEST_TURN_RADII = 8
_LONGEST_TURN_WIDTHS = 4


class _Row(NamedTuple):
    kind: str
    field: int | None
    track: int | None
    reversing: bool
    line: LineString


def drive(
    job: Job, tracks: Sequence[Track], connections: Connections, problem: Problem, solution: Solution
) -> list[Segment]:
    """A machine that comes to a field's second stage waits until the first is finished."""
    timing = timing_of(job)
    speeds = dict.fromkeys(WORK_KINDS, timing.work_m_per_s) | {"road": timing.road_m_per_s}
    first_ends = _first_ends(job, tracks)
    free_s: dict[int, float] = defaultdict(float)
    ready_s: dict[int | None, float] = defaultdict(float)
    segments = []
    for tour, (order, machine) in enumerate(zip(solution.tours, solution.machines, strict=True), 1):
        clock = free_s[machine]
        for seq, row in enumerate(_rows(job, tracks, first_ends, connections, order), 1):
            is_second_stage = row.track is not None and problem.stage[row.track - 1]
            start = max(clock, ready_s[row.field]) if is_second_stage else clock
            clock = start + row.line.length / speeds.get(row.kind, timing.turn_m_per_s)
            if row.track is not None and not is_second_stage:
                ready_s[row.field] = max(ready_s[row.field], clock)
            segments.append(Segment(tour, seq, int(machine) + 1, *row, start, clock))
        free_s[machine] = clock + timing.unload_s
    return segments


def as_driven(line: LineString, options: Options) -> LineString:
    """For a machine that turns on the spot, the tiny arcs that stand for its turns become corners."""
    if options.radius:
        return line
    points = np.asarray(line.coords)
    is_long = np.hypot(*np.diff(points, axis=0).T) > _TINY_STEP_M * options.scale
    kept = np.append(True, is_long) | np.append(is_long, True)
    # A bend may be made of nothing but such arcs, and must not be cut across.
    places = np.arange(len(points))
    since_kept = places - np.maximum.accumulate(places * kept)
    return LineString(points[since_kept % _MOST_TINY_STEPS == 0])


def _first_ends(job: Job, tracks: Sequence[Track]) -> list[End]:
    index = {field.number: k for k, field in enumerate(job.fields)}
    first: dict[int, int] = {}
    return [End(index[track.field], 2 * (k - first.setdefault(track.field, k))) for k, track in enumerate(tracks)]


def _rows(
    job: Job, tracks: Sequence[Track], first_ends: list[End], connections: Connections, order: Sequence[int]
) -> Iterator[_Row]:
    left: End | None = None
    for signed in order:
        track, (field, first) = tracks[abs(signed) - 1], first_ends[abs(signed) - 1]
        yield from _idle_rows(job, connections.legs(left, End(field, first + (signed < 0))))
        yield _Row(track.kind, track.field, track.number, False, track.line if signed > 0 else track.line.reverse())
        left = End(field, first + (signed > 0))
    yield from _idle_rows(job, connections.legs(left, None))


def _idle_rows(job: Job, legs: list[Leg]) -> Iterator[_Row]:
    longest_turn_m = _LONGEST_TURN_RADII * job.options.radius + _LONGEST_TURN_WIDTHS * job.options.width
    for leg in legs:
        steps = np.hypot(*np.diff(leg.points[:, :2], axis=0).T)
        points = leg.points[np.append(True, steps > _NO_STEP_M)]
        if len(points) < 2:
            continue
        kind, field = "road", None
        if leg.field is not None:
            kind = "turn" if len(legs) == 1 and steps.sum() <= longest_turn_m else "transfer"
            field = job.fields[leg.field].number
        gear_changes = np.flatnonzero(np.diff(points[1:, 2])) + 1
        for first, last in pairwise([0, *gear_changes, len(points) - 1]):
            yield _Row(
                kind,
                field,
                None,
                bool(points[last, 2]),
                as_driven(LineString(points[first : last + 1, :2]), job.options),
            )

"""Draws the solver's tours as segments, and times them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ..model import WORK_KINDS, Segment
from ..paths.connections import Connection, Connections
from ..solver.clock import NO_STAGE, Step, timetable
from ..solver.problem import Problem, Solution
from ..support.progress import Advance, scaled, watched
from .site import Site

_NO_STEP_M = 1e-6
_LONGEST_TURN_RADII = 8
_LONGEST_TURN_WIDTHS = 4


class _Row(NamedTuple):
    kind: str
    field: int | None
    track: int | None
    reversing: bool
    line: LineString
    stage: int = NO_STAGE


def drive(
    site: Site, connections: Connections, problem: Problem, solution: Solution, advance: Advance
) -> list[Segment]:
    vehicle = site.vehicle
    speeds = dict.fromkeys(WORK_KINDS, vehicle.work_m_per_s) | {"road": vehicle.road_m_per_s}
    rows = [
        (tour, seq, int(machine) + 1, row)
        for tour, (order, machine) in enumerate(zip(solution.tours, solution.machines, strict=True), 1)
        for seq, row in enumerate(
            _rows(site, connections, problem, order, scaled(advance, len(order) / len(site.tracks))), 1
        )
    ]
    steps = (
        Step(tour, machine, metres / speeds.get(row.kind, vehicle.turn_m_per_s), row.stage, row.field)
        for (tour, _, machine, row), metres in zip(
            rows, shapely.length([each[-1].line for each in rows]).tolist(), strict=True
        )
    )
    return [
        Segment(tour, seq, machine, row.kind, row.field, row.track, row.reversing, row.line, *times)
        for (tour, seq, machine, row), times in zip(rows, timetable(steps, vehicle.unload_s), strict=True)
    ]


def _rows(
    site: Site, connections: Connections, problem: Problem, order: Sequence[int], advance: Advance
) -> Iterator[_Row]:
    left: int | None = None
    for signed in watched(order, advance):
        index = abs(signed) - 1
        track, entered = site.tracks[index], 2 * index + (signed < 0)
        yield from _idle_rows(site, connections.between(left, entered))
        line = track.line if signed > 0 else shapely.reverse(track.line)
        yield _Row(track.kind, track.field, track.number, False, line, int(problem.stage[index]))
        left = entered ^ 1
    yield from _idle_rows(site, connections.between(left, None))


def _idle_rows(site: Site, connection: Connection) -> Iterator[_Row]:
    """A turn is short, stays in its field, and drives along no track."""
    vehicle = site.vehicle
    longest_turn_m = _LONGEST_TURN_RADII * vehicle.stated_radius + _LONGEST_TURN_WIDTHS * vehicle.width
    may_be_turn = len(connection.legs) == 1 and all(site.tracks[k].kind == "headland" for k in connection.over)
    for leg in connection.legs:
        points = leg.points
        steps = np.hypot(points[1:, 0] - points[:-1, 0], points[1:, 1] - points[:-1, 1])
        if steps.min(initial=1.0) <= _NO_STEP_M:
            points = points[np.append(True, steps > _NO_STEP_M)]
        if len(points) < 2:
            continue
        kind, field = "road", None
        if leg.field is not None:
            kind = "turn" if may_be_turn and steps.sum() <= longest_turn_m else "transfer"
            field = site.job.fields[leg.field].number
        gear_changes = np.flatnonzero(np.diff(points[1:, 2])) + 1 if vehicle.may_reverse else ()
        for first, last in pairwise([0, *gear_changes, len(points) - 1]):
            yield _Row(kind, field, None, bool(points[last, 2]), vehicle.as_driven(points[first : last + 1]))

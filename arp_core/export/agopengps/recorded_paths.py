"""The route itself, as AgOpenGPS's recorded paths. It follows them without an offset, and only forwards."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...model import WORK_KINDS, Plan, Segment
from ...support.file_names import file_name
from .poses import FieldMap, with_headings

FIRST = "RecPath.txt"
"""The one that is loaded with the field."""
OUR_NAME = re.compile(r"Visit \d+( part \d+)?, tour \d+, .*\.rec")
_STEP_M = 1.0
_SHORTEST_M = 0.05


def visits_by_field(plan: Plan) -> dict[int, list[list[Segment]]]:
    """Each stay of a machine in a field, from entrance to entrance, by the time that it starts."""
    stays = (list(rows) for tour in plan.day.tours for _, rows in groupby(tour.segments, lambda row: row.field))
    visits: dict[int, list[list[Segment]]] = {each.field.number: [] for each in plan.fields}
    for stay in sorted(stays, key=lambda rows: rows[0].start_s):
        if stay[0].field is not None:
            visits[stay[0].field].append(stay)
    return visits


def recorded_paths(plan: Plan, visits: Sequence[Sequence[Segment]], on: FieldMap) -> dict[str, list[str]]:
    """The lines of each path's file, by its name. The names sort in the order of driving."""
    files = {}
    for number, visit in enumerate(visits, 1):
        runs = list(_forward_runs(visit))
        machine = file_name(plan.job.machines[visit[0].machine - 1].name, 40)
        for part, run in enumerate(runs, 1):
            which = f" part {part:0{len(str(len(runs)))}}" if runs[1:] else ""
            name = f"Visit {number:0{len(str(len(visits)))}}{which}, tour {visit[0].tour}, {machine}.rec"
            files[name] = _path(run, on)
    return {FIRST: next(iter(files.values()), ["$RecPath", "0"]), **files}


def _forward_runs(visit: Sequence[Segment]) -> Iterator[list[Segment]]:
    """A run also ends where a row was deleted from the route."""
    run: list[Segment] = []
    for row in (*(row for row in visit if not row.reversing), None):
        if run and (row is None or row.seq != run[-1].seq + 1):
            if sum(each.line.length for each in run) > _SHORTEST_M:
                yield run
            run = []
        run += [row] if row else []


def _path(run: Sequence[Segment], on: FieldMap) -> list[str]:
    """Each point has the speed in km/h, and the implement's state, from there to the next."""
    rows = [row for row in run if row.line.length > 0]
    lines = [on.dense(row.line, _STEP_M) for row in rows]
    points = np.vstack([*(line[:-1] for line in lines), lines[-1][-1:]]).round(3)
    owners = [*(row for row, line in zip(rows, lines, strict=True) for _ in line[1:]), rows[-1]]
    # AgOpenGPS stops steering between two points that are the same.
    moves = np.append(np.diff(points, axis=0).any(axis=1), True)
    poses, owners = with_headings(points[moves]), [row for row, kept in zip(owners, moves, strict=True) if kept]
    states = {row.seq: f"{_speed_kmh(row):.1f},{row.kind in WORK_KINDS}" for row in rows}
    stops = zip(poses.tolist(), owners, strict=True)
    return ["$RecPath", str(len(poses)), *(f"{x:.3f},{y:.3f},{h:.3f},{states[row.seq]}" for (x, y, h), row in stops)]


def _speed_kmh(row: Segment) -> float:
    return 3.6 * row.line.length / max(row.end_s - row.start_s, 1e-3)

"""The rest of a saved plan from one second on, for a day that has gone as it was planned."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import shapely
from shapely.ops import substring

from ..audit.motion import joint_faults
from ..drive.route import Prices
from ..lines.ground import Ground
from ..model import Day, FieldOutcome, Job, Plan, Position, Segment, Track
from ..summary.outcome import Result, result_of, totals_of
from ..support.progress import unheard
from ..vehicle import Vehicle
from .layouts import is_reverse_of
from .moment import driven_m, pose_at, worked_along

_NO_WAY_M = 0.01


def is_whole(plan: Plan) -> bool:
    """Whether it has a route, and its user has deleted no row of that and none of its tracks."""
    driven = {row.track for row in plan.day.route} - {None}
    gaps = (gap for machine in {tour.machine for tour in plan.day.tours} for gap in joint_faults(plan, machine))
    return bool(plan.day.route) and driven == {track.number for track in plan.tracks} and not any(gaps)


def rest_of(former: Plan, job: Job, second: float) -> Plan:
    """`job` has the ground that is done by then, and where the machines are."""
    route = tuple(_rows_left(former.day, second))
    ends = shapely.MultiPoint([tour.end for tour in Day(route).tours])
    day = Day(
        route, former.day.depot if route else None, tuple(at for at in former.day.stations if at.intersects(ends))
    )
    job = replace(job, positions=tuple(_facing_on(position, day) for position in job.positions))
    whole, tracks = {track.number: track for track in former.tracks}, defaultdict(list)
    as_planned = {row.track: row for row in former.day.route}
    for tour in day.tours:
        for row, implement in worked_along(tour.segments, Vehicle(job.options)):
            track = whole[row.track or 0]
            line = row.line.reverse() if is_reverse_of(as_planned[row.track], track) else row.line
            tracks[track.field].append(replace(track, line=line, implement=implement))
    results = [
        _result(Ground(field, job.options), outcome, tracks[field.number])
        for field, outcome in zip(job.fields, former.fields, strict=True)
    ]
    outcomes = tuple(each.outcome for each in results)
    return Plan(job, outcomes, day, former.entrances * bool(route), totals_of(job, results, day, Prices()))


def _rows_left(day: Day, second: float) -> Iterator[Segment]:
    """Numbered anew, on a clock that starts at that second."""
    tours = (
        [row for row in tour.segments if row.line.length - driven_m(row, second) > _NO_WAY_M * (row.start_s < second)]
        for tour in day.tours
    )
    for number, rows in enumerate(filter(None, tours), 1):
        for seq, row in enumerate(rows, 1):
            line = substring(row.line, driven_m(row, second), row.line.length) if row.start_s < second else row.line
            cut_m = row.cut_m and row.cut_m * line.length / row.line.length
            start_s, end_s = max(row.start_s - second, 0.0), row.end_s - second
            yield replace(row, tour=number, seq=seq, line=line, start_s=start_s, end_s=end_s, cut_m=cut_m)


def _facing_on(position: Position, day: Day) -> Position:
    """One that stands at the depot or a station faces the way that it will leave."""
    if not (rows := day.of_machine(position.machine).route):
        return position
    return replace(position, pose=(*position.pose[:2], pose_at(rows[0].line, 0.0)[2] + math.pi * rows[0].reversing))


def _result(ground: Ground, former: FieldOutcome, tracks: list[Track]) -> Result:
    numbers, is_skipped = {track.number for track in tracks}, former.status == "skipped"
    layout = replace(
        former.layout,
        field=ground.field,
        tracks=tuple(sorted(tracks, key=lambda track: track.number)),
        laid_out=tuple(each for each in former.layout.laid_out if not each.is_pass or each.number in numbers),
    )
    return result_of(ground, layout, former.reason * is_skipped, unheard, not tracks)

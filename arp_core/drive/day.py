"""A schedule as numbered tracks and timed segments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, groupby
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Point

from ..farm.site import Site
from ..field.spans import Span
from ..field.swaths import metres_cut
from ..geometry.poses import flipped
from ..model import SAME_PLACE_M, Entrance, Segment, Track
from ..schedule.schedule import Cramped, Findings, Schedule
from ..support.progress import Advance
from .driver import Driver
from .entrances import entrances_at
from .lifting import lifted
from .steering import steered
from .stretch import Load, Stretch
from .stretches import with_ways_joined
from .times import times_of

_ROUNDING = 1e-5


class Routed(NamedTuple):
    route: list[Segment]
    tracks: list[Track]
    """As they are driven, with what is worked on the way."""
    entrances: tuple[Entrance, ...]
    laid_out: list[dict[Span, Track]]
    """Each field's lines that are not only worked on the way."""
    stations: tuple[Point, ...] = ()
    in_the_way: frozenset[int] = frozenset()
    """As `Findings.in_the_way`."""


def day_of(site: Site, schedule: Schedule, advance: Advance) -> tuple[Routed, Findings]:
    driver = Driver(site, schedule)
    loads, is_sown = driver.loads(advance), site.job.options.crop_rule == "sow"
    starts = {machine: np.array(departure.position.pose[:2]) for machine, departure in site.departures.items()}
    for load in loads:
        rows = lifted(with_ways_joined(load.stretches, is_sown), site.networks)
        load.stretches = steered(rows, site.vehicle, starts.pop(load.machine, None))
    loads = [load for load in loads if load.stretches]
    lines = {span: track for own in driver.tracks for span, track in own.items()}
    work = [row for load in loads for row in load.stretches if row.is_work]
    numbers, cut_m = _numbers(site, lines, work), _metres_cut(site, work)
    tracks: list[Track] = []
    route = []
    for tour, load in enumerate(loads, 1):
        for seq, row in enumerate(load.stretches, 1):
            field = None if row.field is None else site.job.fields[row.field].number
            if row.is_work:
                tracks.append(_track_of(site, row, lines[row.span] if row.span else None, field or 0, numbers[row]))
                line = shapely.reverse(tracks[-1].line) if row.is_backwards else tracks[-1].line
            else:
                line = site.vehicle.as_driven(row.path)
            route.append(
                Segment(
                    tour,
                    seq,
                    load.machine + 1,
                    row.kind,
                    field,
                    numbers.get(row),
                    row.is_backing,
                    line,
                    0.0,
                    0.0,
                    cut_m.get(row),
                )
            )
    stations = _stations(site, route)
    entrances = entrances_at(site.job, site.gates, route, stations)
    times, in_the_way = times_of(site, route, [row for load in loads for row in load.stretches], entrances)
    timed = [replace(row, start_s=start_s, end_s=end_s) for row, (start_s, end_s) in zip(route, times, strict=True)]
    findings = Findings(driver.ways, _cramped(site, loads, route), frozenset(in_the_way))
    return Routed(timed, tracks, entrances, driver.tracks, stations, findings.in_the_way), findings


def _metres_cut(site: Site, work: Sequence[Stretch]) -> dict[Stretch, float]:
    by_field = defaultdict(list)
    if site.job.options.operation == "harvest" and (site.job.loads_crop or site.job.rate):
        for row in sorted(work, key=lambda row: row.turn):
            by_field[row.field or 0].append(row)
    found: dict[Stretch, float] = {}
    for field, rows in by_field.items():
        lines = [row.path if row.implement is None else row.implement for row in rows]
        found |= zip(rows, metres_cut(site.networks[field].ground, lines).tolist(), strict=True)
    return found


def _cramped(site: Site, loads: Sequence[Load], route: Sequence[Segment]) -> list[Cramped]:
    """A smaller load is no help to a machine that is only working its way out of the crop."""
    job, found = site.job, []
    aboard_m = {machine: departure.position.load_m for machine, departure in site.departures.items()}
    for load, (_, rows) in zip(loads, groupby(route, lambda row: row.tour), strict=True):
        load_m = aboard_m.pop(load.machine, 0.0) + sum(map(job.load_m, rows))
        over_m = load_m - job.machines[load.machine].capacity_m * (1 + _ROUNDING)
        if load.task_rows and (over_m > 0 or load.lacking_m):
            needed_m = max(load_m - load.planned_m - load.by_choice_m, over_m) * (over_m > 0)
            wanted_m = (load_m + load.lacking_m - load.planned_m) * bool(load.lacking_m)
            found.append(Cramped(load.task_rows, needed_m, wanted_m))
    return found


def _stations(site: Site, route: Sequence[Segment]) -> tuple[Point, ...]:
    """In the order that they are first used."""
    places = [site.depot]
    for line in {row.tour: row.line for row in route}.values() if site.job.has_stations else ():
        if not shapely.dwithin(places, end := shapely.get_point(line, -1), SAME_PLACE_M).any():
            places.append(end)
    return tuple(places[1:])


def _numbers(site: Site, lines: Mapping[Span, Track], work: Sequence[Stretch]) -> dict[Stretch, int]:
    """After the layouts' own come the further parts of tracks that passable ground splits, and then work on the way."""
    unused, parts = (
        count(max([site.first_free_number - 1, *(each.number for each in lines.values())]) + 1),
        defaultdict(list),
    )
    for row in work:
        parts[row.span].append(row)
    numbers: dict[Stretch, int] = {}
    for span, track in lines.items():
        own = parts[span][::-1] if parts[span] and parts[span][0].is_backwards else parts[span]
        numbers |= {row: next(unused) if k else track.number for k, row in enumerate(own)}
    return numbers | {row: next(unused) for row in parts[None]}


def _track_of(site: Site, row: Stretch, laid_out: Track | None, field: int, number: int) -> Track:
    """It runs the way that it was laid out, whichever way it is driven."""
    if laid_out and row.is_as_laid_out:
        return laid_out
    is_tramline = bool(laid_out and laid_out.is_tramline)
    poses = flipped(row.path[:, :3]) if row.is_backwards else row.path[:, :3].copy()
    return Track(number, field, row.kind, site.vehicle.as_driven(poses), poses, row.implement, is_tramline=is_tramline)

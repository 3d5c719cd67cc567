"""The drawn tours as numbered tracks and timed segments."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from shapely import LineString

from ..geometry.poses import flipped
from ..model import WORK_KINDS, Segment, Track
from ..solver.clock import sets_out_s
from .entrances import entrances_at
from .order import Load
from .site import Routed, Site
from .stretch import Stretch
from .traffic import Traffic


def day_of(site: Site, loads: Sequence[Load], tours: Sequence[Sequence[Stretch]]) -> Routed:
    numbers = _numbers(site, [row for rows in tours for row in rows if row.is_work])
    tracks: list[Track] = []
    route = []
    for tour, (load, rows) in enumerate(zip(loads, tours, strict=True), 1):
        for seq, row in enumerate(rows, 1):
            field = None if row.field is None else site.job.fields[row.field].number
            if row.is_work:
                tracks.append(_track_of(site, row, field or 0, numbers[row]))
                line = shapely.reverse(tracks[-1].line) if row.is_backwards else tracks[-1].line
            else:
                line = site.vehicle.as_driven(row.path)
            number = tracks[-1].number if row.is_work else None
            route.append(Segment(tour, seq, load.machine + 1, row.kind, field, number, row.is_backing, line, 0.0, 0.0))
    entrances = entrances_at(site.job, site.gates, route)
    times = _times(
        site, loads, tours, [row.line for row in route], shapely.get_coordinates([each.point for each in entrances])
    )
    timed = [replace(row, start_s=start_s, end_s=end_s) for row, (start_s, end_s) in zip(route, times, strict=True)]
    return Routed(timed, tracks, entrances, {number for row, number in numbers.items() if row.span})


def _numbers(site: Site, work: Sequence[Stretch]) -> dict[Stretch, int]:
    """After the layouts' own come the further parts of tracks that passable ground splits, and then work on the way."""
    unused, parts = count(site.first_free_number), defaultdict(list)
    for row in work:
        parts[row.span].append(row)
    numbers: dict[Stretch, int] = {}
    for span, track in site.tracks.items():
        own = parts[span][::-1] if parts[span] and parts[span][0].is_backwards else parts[span]
        numbers |= {row: next(unused) if k else track.number for k, row in enumerate(own)}
    return numbers | {row: next(unused) for row in parts[None]}


def _track_of(site: Site, row: Stretch, field: int, number: int) -> Track:
    """It runs the way that it was laid out, whichever way it is driven."""
    if row.span and row.is_as_laid_out:
        return site.tracks[row.span]
    is_tramline = bool(row.span and site.tracks[row.span].is_tramline)
    poses = flipped(row.path[:, :3]) if row.is_backwards else row.path[:, :3].copy()
    return Track(number, field, row.kind, site.vehicle.as_driven(poses), poses, row.implement, is_tramline=is_tramline)


def _times(
    site: Site,
    loads: Sequence[Load],
    tours: Sequence[Sequence[Stretch]],
    lines: list[LineString],
    entrances: np.ndarray,
) -> Iterator[tuple[float, float]]:
    """A row that is for one machine waits for all those before it in its field, and all after it wait for it."""
    vehicle, machines = site.vehicle, {load.machine for load in loads}
    speeds = dict.fromkeys(WORK_KINDS, vehicle.work_m_per_s) | {"road": vehicle.road_m_per_s}
    traffic = Traffic(site.job.options, max(machines) + 1, entrances) if len(machines) > 1 else None
    empty_s: dict[int | None, float] = defaultdict(float)
    shared_s: dict[int | None, float] = defaultdict(float)
    back_s: dict[int, float] = defaultdict(float)
    driven: Counter[int] = Counter()
    first = 0
    for (machine, _), rows in zip(loads, tours, strict=True):
        own, first = lines[first : first + len(rows)], first + len(rows)
        seconds = shapely.length(own) / [speeds.get(row.kind, vehicle.turn_m_per_s) for row in rows]
        starts_s = np.array([(empty_s if row.is_for_one else shared_s)[row.field] for row in rows])
        starts_s[0] = max(starts_s[0], sets_out_s(back_s[machine], driven[machine], vehicle.unload_s))
        if traffic:
            starts_s = traffic.admit(machine, own, np.array([row.kind == "road" for row in rows]), seconds, starts_s)
        end_s = -math.inf
        for row, earliest_s, own_s in zip(rows, starts_s.tolist(), seconds.tolist(), strict=True):
            start_s = max(earliest_s, end_s)
            end_s = start_s + own_s
            empty_s[row.field] = max(empty_s[row.field], end_s)
            if row.is_for_one:
                shared_s[row.field] = end_s
            yield start_s, end_s
        back_s[machine] = end_s
        driven[machine] += 1

"""The drawn tours as numbered tracks and timed segments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import shapely
from shapely import Point

from ..farm.site import Site
from ..geometry.poses import flipped
from ..model import SAME_PLACE_M, Entrance, Segment, Track
from .entrances import entrances_at
from .order import Load
from .stretch import Stretch
from .times import times_of


class Routed(NamedTuple):
    route: list[Segment]
    tracks: list[Track]
    """As they are driven, with what is worked on the way."""
    entrances: tuple[Entrance, ...]
    laid_out: set[int]
    """The numbers of those that are not only worked on the way."""
    stations: tuple[Point, ...] = ()
    in_the_way: frozenset[int] = frozenset()
    """The machines that have to wait where they start, though another passes there."""


def day_of(site: Site, loads: Sequence[Load], tours: Sequence[Sequence[Stretch]]) -> Routed:
    loads, tours = [load for load, rows in zip(loads, tours, strict=True) if rows], [rows for rows in tours if rows]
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
    stations = _stations(site, route)
    entrances = entrances_at(site.job, site.gates, route, stations)
    times, in_the_way = times_of(site, [load.machine for load in loads], tours, [row.line for row in route], entrances)
    timed = [replace(row, start_s=start_s, end_s=end_s) for row, (start_s, end_s) in zip(route, times, strict=True)]
    return Routed(
        timed,
        tracks,
        entrances,
        {number for row, number in numbers.items() if row.span},
        stations,
        frozenset(in_the_way),
    )


def _stations(site: Site, route: Sequence[Segment]) -> tuple[Point, ...]:
    """In the order that they are first used."""
    places = [site.depot]
    for line in {row.tour: row.line for row in route}.values() if site.job.has_stations else ():
        if not shapely.dwithin(places, end := shapely.get_point(line, -1), SAME_PLACE_M).any():
            places.append(end)
    return tuple(places[1:])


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

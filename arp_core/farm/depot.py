"""Puts the depot and the stations where a machine can reach them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Point

from ..model import SAME_PLACE_M, Job
from ..support.wording import Message, length
from .gate import nearest_on
from .outside import VERGE_M, Outside
from .roads import Place

_ON_THE_EDGE_M = 0.25


class Stations(NamedTuple):
    outdoors: list[Place]
    on_edges: dict[int, list[np.ndarray]]
    """By the index of the field that each is an entrance of."""


def place_outdoors(given: Point, outside: Outside) -> Place | None:
    """If it can be reached as it lies."""
    point = np.array(given.coords[0][:2])
    if outside.is_open(given):
        return Place(point, point)
    apron = outside.aprons(point[None])[0]
    is_gate = not np.isnan(apron).any() and outside.land.boundary.dwithin(given, SAME_PLACE_M)
    return Place(point, apron) if is_gate or math.dist(point, apron) <= 1.2 * VERGE_M else None


def place_or_move(given: Point, what: str, outside: Outside, warn: Callable[[str], None]) -> Place:
    if place := place_outdoors(given, outside):
        return place
    apron = nearest_on(outside.outer_edge, given)
    moved = nearest_on(outside.land, Point(apron))
    where = "inside a field or an obstacle" if outside.land.contains(given) else "in a gap too narrow for a road"
    way = length(given.distance(Point(moved)))
    warn(Message(f"{what} lies {where}, so it was moved {way} to the nearest open edge."))
    return Place(moved, apron)


def place_stations(job: Job, outside: Outside, warn: Callable[[str], None]) -> Stations:
    """One in a field, or in a gap between two, moves to the nearest edge."""
    stations, shapes = Stations([], defaultdict(list)), np.array([field.shape for field in job.fields])
    for point in job.stations if job.has_stations else ():
        apart_m = shapely.distance(shapes, point)
        index = int(apart_m.argmin())
        if apart_m[index] < _ON_THE_EDGE_M or (apart_m[index] < VERGE_M and not place_outdoors(point, outside)):
            stations.on_edges[index].append(nearest_on(shapes[index].exterior, point))
        else:
            stations.outdoors.append(place_or_move(point, "A station", outside, warn))
    return stations

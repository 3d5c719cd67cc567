"""Puts a given depot where a machine can reach it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from shapely import Point

from .gate import nearest_on
from .outside import VERGE_M, Outside
from .roads import Place


def place_depot(given: Point, outside: Outside, warn: Callable[[str], None]) -> Place:
    point = np.array(given.coords[0][:2])
    if outside.is_open(given):
        return Place(point, point)
    apron = outside.aprons(point[None])[0]
    if math.dist(point, apron) <= 1.2 * VERGE_M:
        return Place(point, apron)
    apron = nearest_on(outside.outer_edge, given)
    moved = nearest_on(outside.land, Point(apron))
    where = "inside a field or an obstacle" if outside.land.contains(given) else "in a gap too narrow for a road"
    warn(f"The depot lies {where}, so it was moved {math.dist(point, moved):.0f} m to the nearest open edge.")
    return Place(moved, apron)

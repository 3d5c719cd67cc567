"""One round of headland passes: along every edge of the ground that is still unworked."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, LinearRing

from ..geometry.fence import crosses
from ..geometry.poses import ahead, along, flipped, thinned
from ..geometry.shapes import diameter, rings_of
from .calm import calmed
from .follow import follow
from .parts import Ground, Line
from .stations import stations_along

# The price of breaking a pass off, in radii x widths of unworked ground.
_SQUARE_CORNER = 0.3
_SHUNT = 3.0
_OWN_ENTRANCE = 12.0
"""Without a reverse gear, the only way on from the tip of a narrow arm is out of the field."""

_MOST_STARTS = 4
_SQUARE_ENOUGH = math.radians(60)


def round_of_passes(ground: Ground, unworked: Geometry, earlier: Sequence[Line]) -> list[Line]:
    outermost = not earlier
    # Inner passes break off only in a strip that has no room to turn in anywhere.
    may_break = not any(line.closed for line in earlier) and (outermost or _is_strip(ground))
    room = calmed(ground.field.shape, ground) if outermost else unworked
    ideal = room.buffer(-max(ground.width / 2, ground.clearance if outermost else 0.0) + ground.width - ground.pitch)
    if not outermost:
        ideal = ideal.simplify(ground.width / 100)
        if not ground.drivable.contains(ideal):
            ideal = ideal.intersection(ground.drivable.buffer(-ground.slack))
    grown_obstacle_m = ground.small_obstacle_m + max(ground.width, 2 * ground.clearance)
    passes = []
    for ring in rings_of(ideal):
        outline = LinearRing(ring)
        if outline.length > ground.bend_m and (outline.is_ccw or diameter(outline) > grown_obstacle_m):
            passes += _passes_along(ground, shapely.get_coordinates(shapely.remove_repeated_points(outline)), may_break)
    return passes


def _is_strip(ground: Ground) -> bool:
    return bool(ground.drivable.buffer(-ground.radius, quad_segs=2).is_empty)


def _passes_along(ground: Ground, ring: np.ndarray, may_break: bool) -> list[Line]:
    # The pass is pinned to its start, and the middle of a long edge is the likeliest place for it to run.
    lengths = np.diff(along(ring))
    for edge in np.argsort(-lengths, kind="stable")[:_MOST_STARTS]:
        middle = (ring[edge] + ring[edge + 1]) / 2
        outline = np.vstack([middle, ring[edge + 1 : -1], ring[: edge + 1], middle])
        stations = stations_along(outline, ground.bend_m / 4)
        breaks = _break_prices(ground, stations, may_break)
        pieces = follow(stations, breaks, ground.fence, ground.radius, ground.width)
        if len(pieces) == 1:
            return [Line("headland", thinned(pieces[0]), closed=True)]
        if pieces:
            pieces[0] = np.vstack([pieces.pop()[:-1], pieces[0]])
            return [run_on(ground, piece, ground.width / 2) for piece in pieces if along(piece)[-1] > 2 * ground.bend_m]
    return []


def _break_prices(ground: Ground, stations: np.ndarray, may_break: bool) -> np.ndarray:
    if ground.works_headland and ground.options.reverse:
        metres = along(stations)
        before, after = (np.interp(metres + k * ground.bend_m, metres, stations[:, 2]) for k in (-2, 2))
        corner = np.minimum(np.diff(stations[:, 2], append=stations[-1, 2]), after - before) > _SQUARE_ENOUGH
        prices = np.where(corner, _SQUARE_CORNER, _SHUNT)
    else:
        prices = np.full(len(stations), _OWN_ENTRANCE if may_break else math.inf)
    return prices * ground.bend_m * ground.width


def run_on(ground: Ground, poses: np.ndarray, metres: float) -> Line:
    """An open pass, longer at each end where there is room, to clear the ground at which it breaks off."""
    for _ in range(2):
        further = np.vstack([poses[-1], ahead(poses[-1], metres)])
        poses = flipped(poses if crosses(ground.fence, further, 2) else np.vstack([poses, further[1]]))
    return Line("headland", thinned(poses))

"""Arrows along the lines, wherever no text or mark is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString

from .numbers import bearing_deg, points_along
from .page import Mark
from .room import Room

_FROM_START_MM, _APART_MM = 7.0, 60.0


def add_arrows(room: Room, lines: Sequence[tuple[LineString, str]], size_mm: float) -> None:
    """Each line comes with its colour."""
    arrows = []
    for line, colour in lines:
        places = np.arange(_FROM_START_MM, line.length - _FROM_START_MM / 2, _APART_MM)
        behind, here, ahead = (points_along(line, places + step * size_mm) for step in (-0.5, 0, 0.5))
        arrows += [
            Mark("arrow", at.real, at.imag, bearing_deg(way), colour, size_mm)
            for at, way in zip(here, ahead - behind, strict=True)
        ]
    if not arrows:
        return
    points = shapely.points([(each.x, each.y) for each in arrows])
    dropped = set(shapely.STRtree(room.taken).query(points, "dwithin", 0.6 * size_mm)[0].tolist())
    for earlier, later in sorted(shapely.STRtree(points).query(points, "dwithin", 0.9 * size_mm).T.tolist()):
        if earlier < later and earlier not in dropped:
            dropped.add(later)
    room.drawing.marks += [each for k, each in enumerate(arrows) if k not in dropped]

"""Puts the sides of a sprayer's passes onto the grid of the AB line, where the wheel lines already are."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry, LineString

from ...geometry.shapes import edges_of
from ..ground import Ground

_SHORTEST_SIDE_WIDTHS = 3
_ROUGHLY_WIDTHS = 0.2
_MOST_DRIFT_WIDTHS = 0.5
_MOST_SLANT = math.sin(math.radians(3))
_PROBES = np.linspace(0.05, 0.95, 19)


def on_wheel_lines(ground: Ground, ideal: Geometry, line: LineString) -> Geometry:
    """`ideal` has the outermost pass for its outline. Each side along the line moves to the first that is clear."""
    width, (a, b) = ground.vehicle.width, shapely.get_coordinates(line) @ (1, 1j)
    forward = (b - a) / abs(b - a)
    # On the very edge of where the axle may be, a path could leave it without crossing it.
    clear = ground.drivable.buffer(-ground.vehicle.slack)

    def placed(points: np.ndarray) -> np.ndarray:
        moved = a + forward * points
        return np.column_stack([moved.real, moved.imag])

    sides = (edges_of(ideal.simplify(_ROUGHLY_WIDTHS * width)).reshape(-1, 2, 2) @ (1, 1j) - a) / forward
    for start, end in sides:
        length_m, drift_m = abs(end.real - start.real), abs(end.imag - start.imag)
        if length_m < _SHORTEST_SIDE_WIDTHS * width or drift_m > min(
            _MOST_DRIFT_WIDTHS * width, _MOST_SLANT * length_m
        ):
            continue
        inwards = math.copysign(1, end.real - start.real)
        outermost = inwards * math.floor(min(inwards * start.imag, inwards * end.imag) / width)
        for across in width * (outermost + inwards * np.arange(3)):
            probes = placed(start.real + (end.real - start.real) * _PROBES + 1j * across)
            if shapely.contains_xy(ground.drivable, *probes.T).mean() > 0.8:
                ends = np.array([start.real, end.real])
                longer = ends + inwards * width * np.array([-1, 1])
                inside = np.append(ends, ends[::-1]) + 1j * (across + inwards * width * np.array([0, 0, 1, 1]))
                outside = np.append(longer, longer[::-1]) + 1j * (across - inwards * width * np.array([0, 0, 2, 2]))
                ideal = (ideal | shapely.polygons(placed(inside)) & clear) - shapely.polygons(placed(outside))
                break
    return ideal

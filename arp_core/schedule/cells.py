"""Which tracks lie side by side, so that a pattern can run across them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..field.lanes import Lane
from ..lines.chains import strung
from ..vehicle import Vehicle
from .pieces import Piece

_PROBES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_NEAR_WIDTHS = 2.6
"""Alleys may lie further apart than the machine is wide, and some tracks may be done."""
_SAME_WAY = math.cos(math.radians(25))


class Cell(NamedTuple):
    """Lines that lie side by side in one field, in that order."""

    lines: Sequence[Sequence[int]]
    """The pieces on each. It has several if it is longer than a load."""
    stride: int
    """How many lines on the nearest one lies that a flat turn reaches."""


def cells_of(pieces: Sequence[Piece], vehicle: Vehicle) -> list[Cell]:
    on_lane: dict[Lane, list[int]] = defaultdict(list)
    for k, piece in enumerate(pieces):
        if piece.is_track:
            on_lane[piece.tasks[0].span.lane].append(k)
    lanes = list(on_lane)
    return [
        Cell([on_lane[lanes[k]] for k in row], math.ceil(2 * vehicle.radius / pitch_m - 1e-3))
        for row, pitch_m in (_side_by_side(lanes, vehicle.width) if lanes else ())
    ]


def _side_by_side(lanes: Sequence[Lane], width: float) -> list[tuple[list[int], float]]:
    """Rows of lanes, each with the distance between two. A lane has one neighbour a side: near, and long alongside."""
    lines = np.array([lane.track.line for lane in lanes])
    points = shapely.line_interpolate_point(lines[:, None], _PROBES, normalized=True)
    middles = shapely.get_coordinates(points[:, len(_PROBES) // 2]) @ (1, 1j)
    chords = np.array([complex(*(lane.poses[-1, :2] - lane.poses[0, :2])) for lane in lanes])
    ways, lengths = np.exp(1j * np.angle(chords)), shapely.length(lines)
    a, b = shapely.STRtree(lines).query(points[:, len(_PROBES) // 2], "dwithin", _NEAR_WIDTHS * width)
    is_pair = (a != b) & (np.abs((ways[a] / ways[b]).real) > _SAME_WAY)
    a, b = a[is_pair], b[is_pair]
    across = shapely.get_coordinates(shapely.shortest_line(points[a, len(_PROBES) // 2], lines[b]))[1::2] @ (1, 1j)
    across -= middles[a]
    apart_m = np.abs(across)
    alongside_m = lengths[a] * (shapely.distance(points[a], lines[b][:, None]) < 1.5 * apart_m[:, None]).mean(axis=1)
    sides = 2 * a + ((across / ways[a]).imag > 0), 2 * b + ((across / ways[b]).imag < 0)
    order = np.lexsort((-alongside_m, (apart_m / width).round()))
    is_beside = np.abs((across / ways[a]).imag) > width / 4
    rows = []
    for entered in strung(np.column_stack(sides)[order[is_beside[order]]].tolist(), len(lanes)):
        row = [side >> 1 for side in entered]
        gaps_m = shapely.distance(lines[row[:-1]], lines[row[1:]])
        rows.append((row, max(float(np.median(gaps_m)), width) if row[1:] else width))
    return rows

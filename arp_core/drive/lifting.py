"""Lifts the implement where a drawn tour works across passable ground, or ground that was worked before."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ..field.network import Network
from ..geometry.curves import beside
from ..geometry.poses import along, poses_at, runs_of, with_points_at
from ..lines.ground import Ground
from ..lines.left import stretches_left
from ..vehicle import Vehicle
from .stretch import Stretch

_STEP_M = 0.1
_MIDDLE_WIDTHS = 0.24
"""The implement is up while this much of it, to each side of its middle, is over passable ground."""
_CROSSING_WIDTHS = 2
_SHORTEST_WIDTHS = 1 / 6


def lifted(tour: Sequence[Stretch], networks: Sequence[Network]) -> list[Stretch]:
    rows = []
    for row in tour:
        network = networks[row.field or 0]
        ground, has_gaps = network.ground, row.span and id(row.span.lane.track) in network.parts.with_gaps
        passable, done_m = ground.field.passable, _done_m(row, ground) if has_gaps else []
        is_crossed = row.is_work and passable.area and passable.intersects(shapely.linestrings(row.path[:, :2]))
        rows += _parts(row, passable, done_m, ground.vehicle) if is_crossed or done_m else [row]
    return rows


def _done_m(row: Stretch, ground: Ground) -> list[tuple[float, float]]:
    """Where the axle is as the implement passes over such ground in a track. A drill may not drive idle there."""
    if ground.options.crop_rule == "sow":
        return []
    behind_m = ground.vehicle.behind_m
    left = pairwise(stretches_left(ground, row.path))
    return [(before[1] + max(behind_m, 0), after[0] + min(behind_m, 0)) for before, after in left]


def _parts(row: Stretch, passable: Geometry, done_m: list[tuple[float, float]], vehicle: Vehicle) -> list[Stretch]:
    length_m = along(row.path)[-1]
    marks_m, step_m = np.linspace(0, length_m, math.ceil(length_m / (_STEP_M * vehicle.scale)) + 2, retstep=True)
    # The implement goes up and down as it does at a track's ends.
    down_m, up_m = np.array(vehicle.working_part_m(2 * vehicle.lead_m)) - vehicle.lead_m
    is_up = _is_over(passable, row.path, marks_m - up_m, vehicle) & _is_over(
        passable, row.path, marks_m - down_m, vehicle
    )
    for start_m, stop_m in done_m:
        is_up |= (marks_m > start_m) & (marks_m < stop_m)
    for first, stop in runs_of(~is_up):
        is_up[first:stop] = is_up.any() and (stop - first) * step_m < _SHORTEST_WIDTHS * vehicle.width
    if not is_up.any():
        return [row]
    changes = np.flatnonzero(np.diff(is_up))
    path, cuts = with_points_at(row.path, marks_m[changes] + step_m / 2)
    parts = []
    for k, (first, last) in enumerate(pairwise([0, *cuts.tolist(), len(path) - 1])):
        part = replace(row, path=path[first : last + 1], is_as_laid_out=False)
        parts.append(replace(part, kind="transfer", span=None) if k % 2 != is_up[0] else part)
    return [part for part in parts if len(part.path) > 1]


def _is_over(passable: Geometry, path: np.ndarray, marks_m: np.ndarray, vehicle: Vehicle) -> np.ndarray:
    """A track that runs along the edge of a waterway still works the crop beside it."""
    poses = poses_at(path, marks_m)
    shapely.prepare(passable)
    is_over, is_left, is_right = (
        shapely.contains_xy(passable, *beside(poses, side * _MIDDLE_WIDTHS * vehicle.implement_width)[:, :2].T)
        for side in (0, 1, -1)
    )
    for first, stop in runs_of(is_over):
        is_wide = (is_left & is_right)[first:stop]
        if is_wide.any() or marks_m[stop - 1] - marks_m[first] > _CROSSING_WIDTHS * vehicle.width:
            is_over[first:stop] = is_wide
    return is_over

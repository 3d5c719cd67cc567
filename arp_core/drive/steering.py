"""Turns a drawn tour into the rows of its route, as the wheel steers them and the implement follows."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from ..geometry.poses import in_gear
from ..vehicle import Vehicle
from ..vehicle.easing import eased
from ..vehicle.implement import implement_poses
from .stretch import Stretch

_NO_STEP_M = 1e-6
_LONGEST_TURN_RADII = 8
_LONGEST_TURN_WIDTHS = 4


def steered(tour: list[Stretch], vehicle: Vehicle, start: np.ndarray | None) -> list[Stretch]:
    """Each row is driven in one gear. `start` is where the machine stands, if that may be in a bend."""
    rows = _in_rows(tour, vehicle)
    has_implement = bool(vehicle.offset_m or vehicle.trailer_m)
    if not vehicle.easing_m and not has_implement:
        return rows
    for (is_open_road, is_backing), own in groupby(rows, lambda row: (math.isnan(row.path[0, 2]), row.is_backing)):
        run = [] if is_open_road else list(own)
        if run and vehicle.easing_m:
            about = np.array([0.0, 0.0, math.pi * is_backing])
            smooth = eased(
                [row.path[:, :3] + about for row in run],
                vehicle.easing_m,
                vehicle.radius,
                start if run[0] is rows[0] else None,
            )
            for row, poses in zip(run, smooth, strict=True):
                row.path, row.is_as_laid_out = in_gear(poses - about, is_backing), False
        if has_implement and any(row.is_work for row in run):
            paths = implement_poses([row.path for row in run], vehicle.offset_m, vehicle.trailer_m)
            for row, poses in zip(run, paths, strict=True):
                row.implement, row.is_as_laid_out = poses, False
    return rows


def _in_rows(tour: list[Stretch], vehicle: Vehicle) -> list[Stretch]:
    """A turn is short, and leads from work to work."""
    longest_turn_m = (
        _LONGEST_TURN_RADII * vehicle.stated_radius + _LONGEST_TURN_WIDTHS * vehicle.width + 2 * vehicle.lead_m
    )
    groups = [list(own) for _, own in groupby(tour, lambda each: each if each.kind != "transfer" else each.field)]
    rows = []
    for k, own in enumerate(groups):
        path = np.concatenate([own[0].path, *(each.path[1:] for each in own[1:])]) if len(own) > 1 else own[0].path
        steps = np.hypot(path[1:, 0] - path[:-1, 0], path[1:, 1] - path[:-1, 1])
        if steps.min() <= _NO_STEP_M:
            path = path[np.append(True, steps > _NO_STEP_M)]
        is_between_work = 0 < k < len(groups) - 1 and groups[k - 1][0].is_work and groups[k + 1][0].is_work
        is_turn = own[0].kind == "transfer" and is_between_work and steps.sum() <= longest_turn_m
        whole = replace(
            own[0],
            kind="turn" if is_turn else own[0].kind,
            is_for_one=any(each.is_for_one for each in own),
            holds=frozenset().union(*(each.holds for each in own)),
            is_under_way=own[-1].is_under_way,
        )
        gear_changes = np.flatnonzero(np.diff(path[1:, 3])) + 1 if vehicle.may_reverse else ()
        rows += [replace(whole, path=path[a : b + 1]) for a, b in pairwise([0, *gear_changes, len(path) - 1]) if b > a]
    return rows

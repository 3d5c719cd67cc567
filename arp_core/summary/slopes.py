"""How steep a plan is, along its work and across the machine."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString

from ..geometry.curves import evenly
from ..geometry.slopes import heights_at, slopes_at
from ..model import Day, FieldOutcome
from ..vehicle import Vehicle

_STEP_M = 2.0
_NARROWEST_M = 4.0
"""A side slope is measured over the implement's width, or this."""


def slopes_of(outcomes: Sequence[FieldOutcome], day: Day, vehicle: Vehicle) -> tuple[float | None, float | None]:
    """The grade and the steepest side slope, if any work lies on known heights."""
    climb_m = worked_m = steepest = 0.0
    for outcome in outcomes:
        if (terrain := outcome.field.terrain) is None:
            continue
        tracks = [track.line for track in outcome.layout.tracks]
        for points in map(_points, tracks):
            rises = np.abs(np.diff(heights_at(terrain, points)))
            climb_m += np.nansum(rises)
            worked_m += np.abs(np.diff(points))[np.isfinite(rises)].sum()
        driven = [row.line for row in day.route if row.field == outcome.field.number] or tracks
        for points in map(_points, driven):
            across = 1j * np.exp(1j * np.angle(np.diff(points))) * max(vehicle.implement_width, _NARROWEST_M) / 2
            slopes = np.abs(slopes_at(terrain, (points[1:] + points[:-1]) / 2, across))
            steepest = max(steepest, np.nan_to_num(slopes).max())
    return (float(climb_m / worked_m), float(steepest)) if worked_m else (None, None)


def _points(line: LineString) -> np.ndarray:
    return evenly(shapely.get_coordinates(line), _STEP_M, 1) @ (1, 1j)

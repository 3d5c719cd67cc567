"""The part of a field from whose edges the axle keeps its clearance, so that all of the machine does.

A trailer runs inside its tractor's bend, and so does an eased line inside the planned one. Along a straight or hollow
edge that does no harm. Where an edge juts into the field, they need a margin.
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ..geometry.poses import along
from ..geometry.shapes import diameter, polygons_of, rings_of
from ..vehicle import Vehicle

_IMPLEMENT_SLACK_M = 0.18
_CHORD_ERROR = 0.025
_SAG_ROOM = 1.2
_STEPS_A_LAG = 2
_HELD_LAGS, _TAPER_LAGS = 1.0, 2.0
"""A margin has to be kept for a while before the trailer has moved out by it."""


def implement_slack_m(vehicle: Vehicle) -> float:
    """How far a tip may pass over an edge. Arcs that are not eased have long chords, which swing it further."""
    error_m = 0.0 if vehicle.easing_m else _CHORD_ERROR * vehicle.body.offset_m
    return max(_IMPLEMENT_SLACK_M * vehicle.scale - error_m, vehicle.slack)


def widest_margin_m(vehicle: Vehicle) -> float:
    radius, clearance, trailer_m = vehicle.radius, vehicle.clearance, vehicle.trailer_m
    round_a_pole = math.hypot(clearance, trailer_m) - clearance
    at_full_lock = radius - math.sqrt(radius**2 - trailer_m**2) if radius > trailer_m else trailer_m
    return min(round_a_pole, at_full_lock) + _SAG_ROOM * vehicle.sag_m


def pole_margin_m(vehicle: Vehicle) -> float:
    """A pole could slip between the tips of a mounted implement, which are all that is tested of it."""
    return math.hypot(vehicle.clearance, vehicle.body.offset_m) - vehicle.clearance


def room_in(area: Geometry, vehicle: Vehicle) -> Geometry:
    if not vehicle.trailer_m and not vehicle.easing_m:
        return area
    easing_lag_m = vehicle.easing_m / math.sqrt(12)
    needs = [(easing_lag_m, _SAG_ROOM * vehicle.sag_m, vehicle.slack / 2)] if vehicle.easing_m else []
    if vehicle.trailer_m:
        lag_m = math.hypot(vehicle.trailer_m, easing_lag_m)
        needs.append((lag_m, widest_margin_m(vehicle), implement_slack_m(vehicle)))
    margins = [part for ring in rings_of(area) for need in needs for part in _margins(ring, *need)]
    room = area - shapely.union_all(margins).simplify(vehicle.slack / 4)
    hitch_swing_m = math.hypot(vehicle.radius, vehicle.offset_m) - vehicle.radius - implement_slack_m(vehicle)
    return room.buffer(-hitch_swing_m) if vehicle.trailer_m and hitch_swing_m > 0 else room


def clear_of_poles(room: Geometry, vehicle: Vehicle) -> Geometry:
    if not vehicle.body.offset_m:
        return room
    rings = (ring for part in polygons_of(room) for ring in part.interiors)
    poles = [Polygon(ring) for ring in rings if diameter(ring) < 2 * vehicle.clearance]
    return room - shapely.union_all(shapely.buffer(poles, pole_margin_m(vehicle), quad_segs=4)) if poles else room


def _margins(ring: np.ndarray, lag_m: float, widest_m: float, slack_m: float) -> np.ndarray:
    """As wide as the ring juts out beyond the chord from one lag behind to one ahead."""
    metres = along(ring)

    def at(marks: np.ndarray) -> np.ndarray:
        return np.interp(marks % metres[-1], metres, ring @ (1, 1j))

    corners = metres[:-1]
    chords = at(corners + lag_m) - at(corners - lag_m)
    juts = ((at(corners) - at(corners - lag_m)) * chords.conj()).imag / np.abs(chords).clip(1e-9)
    juts = np.where((metres[-1] < 4 * lag_m) & ~shapely.is_ccw(shapely.linearrings(ring)), math.inf, juts)
    juts = juts.clip(max=widest_m) - slack_m
    spread = np.arange(-(_HELD_LAGS + _TAPER_LAGS), _HELD_LAGS + _TAPER_LAGS, 1 / _STEPS_A_LAG) * lag_m
    grid = np.add.outer(corners[juts > 0], spread) // (lag_m / _STEPS_A_LAG) * (lag_m / _STEPS_A_LAG)
    marks = np.union1d(corners, grid % metres[-1])
    widths = np.zeros(len(marks))
    for corner, jut in zip(corners[juts > 0], juts[juts > 0], strict=True):
        lags = np.abs((marks - corner + metres[-1] / 2) % metres[-1] - metres[-1] / 2) / lag_m
        widths = np.maximum(widths, jut * ((_HELD_LAGS + _TAPER_LAGS - lags) / _TAPER_LAGS).clip(0, 1))
    discs = at(marks)[:, None] + widths[:, None] * np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))
    pairs = np.hstack([discs, np.roll(discs, -1, axis=0)])[(widths > 0) & (np.roll(widths, -1) > 0)]
    return shapely.convex_hull(shapely.linestrings(pairs.real, pairs.imag)) if len(pairs) else np.empty(0)

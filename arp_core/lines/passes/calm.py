"""Straightens the edges that a receiver's jitter has frayed, so that the passes along them do not weave."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ...geometry.poses import along, wrapped
from ...geometry.shapes import rings_of
from ..ground import Ground

_STEADYING_M = 4.0
"""Jitter is averaged out over about this much of the edge to either side."""
_STEADYING_STEPS = 8
_TREND_M = 0.3
_LONGEST_STEP_M = 4.0
"""An edge with longer steps was drawn, not logged."""
_FEWEST_POINTS = 40
_LEAST_TWITCH = np.radians(2)
_TWITCHING_SHARE = 0.4
"""Of the ring's length. Noise turns the other way at two points in three; a ragged edge that is real does less."""


def calmed(ground: Ground) -> Geometry:
    """The room less the field's frayed rims. It only shrinks, so what is clear of it is clear of the real edge."""
    calm: Geometry = ground.room
    rings = () if ground.has_strip else rings_of(ground.field.shape)
    for ring in (ring for ring in rings if _is_jittery(ring, ground.vehicle.scale)):
        outline = shapely.make_valid(Polygon(_inside_of(ring, ground.vehicle.scale)), method="structure")
        calm = calm & outline if shapely.is_ccw(shapely.linearrings(ring)) else calm - outline
    return calm


def _is_jittery(ring: np.ndarray, scale: float) -> bool:
    steps = np.diff(ring, axis=0)
    if len(steps) < _FEWEST_POINTS:
        return False
    turns = wrapped(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))
    lengths = np.hypot(*steps[1:-1].T)
    twitches = (
        (lengths < _LONGEST_STEP_M * scale) & (turns[:-1] * turns[1:] < 0) & (np.abs(np.diff(turns)) > _LEAST_TWITCH)
    )
    return bool(lengths[twitches].sum() > _TWITCHING_SHARE * lengths.sum())


def _trend(ring: np.ndarray, scale: float) -> np.ndarray:
    """Its few corners, each with the metres along the ring at which it lies."""
    metres = along(ring)
    count = max(int(metres[-1] / (_STEADYING_M * scale / _STEADYING_STEPS)), _FEWEST_POINTS)
    marks = np.linspace(0, metres[-1], count + 1)
    even = np.column_stack([np.interp(marks[:-1], metres, axis) for axis in ring.T])
    shifts = range(-_STEADYING_STEPS, _STEADYING_STEPS + 1)
    steady = np.mean([np.roll(even, shift, axis=0) for shift in shifts], axis=0)
    # The marks ride along as heights, which the simplification keeps and ignores.
    marked = LineString(np.column_stack([np.vstack([steady, steady[:1]]), marks]))
    return shapely.get_coordinates(marked.simplify(_TREND_M * scale), include_z=True)


def _inside_of(ring: np.ndarray, scale: float) -> np.ndarray:
    """The trend, with each corner moved in until both of its sides have cleared the ring."""
    corners, metres = _trend(ring, scale), along(ring)
    sides = np.diff(corners[:, :2], axis=0)
    inwards = sides[:, ::-1] * (-1, 1) / np.hypot(*sides.T).clip(1e-9)[:, None]
    side = (np.searchsorted(corners[:, 2], metres, "right") - 1).clip(max=len(sides) - 1)
    depths = np.zeros(len(sides))
    np.maximum.at(depths, side, ((ring - corners[side, :2]) * inwards[side]).sum(axis=1))
    before = np.roll(inwards, 1, axis=0)
    mitres = (inwards + before) / (1 + (inwards * before).sum(axis=1)).clip(0.5)[:, None]
    return corners[:-1, :2] + mitres * np.maximum(depths, np.roll(depths, 1))[:, None]

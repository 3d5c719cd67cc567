"""Where an implement goes that is not at the axle, and the ground that it sweeps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.poses import ahead, densified, wrapped
from ..support.compiled import kernel

_STEPS_A_TRAILER = 10
_SAME_HEADING = 0.005
_LONGEST_BEND = math.radians(120)
_HAIR_M = 1e-3


@kernel
def _trail(hitches: np.ndarray, length_m: float) -> None:
    """Turns the hitch's headings into the trailer's. Each step is one of a tractrix."""
    for k in range(1, len(hitches)):
        dx, dy = hitches[k, 0] - hitches[k - 1, 0], hitches[k, 1] - hitches[k - 1, 1]
        pull = math.atan2(dy, dx) - hitches[k - 1, 2]
        kept = math.exp(-math.hypot(dx, dy) / length_m)
        hitches[k, 2] = hitches[k - 1, 2] + 2 * (math.atan(math.tan(pull / 2)) - math.atan(math.tan(pull / 2) * kept))


def implement_poses(
    parts: Sequence[np.ndarray], offset_m: float, trailer_m: float, is_dense: bool = False
) -> list[np.ndarray]:
    """Along parts that are driven one after the other; pose for pose, if they are dense. A trailer starts in line."""
    if not trailer_m:
        return [ahead(part[:, :3], -offset_m) for part in parts]
    parts = parts if is_dense else [densified(part[:, :3], trailer_m / _STEPS_A_TRAILER) for part in parts]
    hitches = ahead(np.concatenate(parts), -offset_m)
    _trail(hitches, float(trailer_m))
    middles = np.split(ahead(hitches, -trailer_m), np.cumsum([len(part) for part in parts[:-1]], dtype=int))
    return middles if is_dense else [_where_it_turns(part) for part in middles]


def _where_it_turns(poses: np.ndarray) -> np.ndarray:
    # On a long straight, the last of the lag is lost in a few metres, and must not be spread over all of it.
    lag = np.log(np.abs(np.sin(poses[:, 2] - poses[-1, 2])).clip(1e-5, _SAME_HEADING))
    turns = (np.diff(np.floor(poses[:, 2] / _SAME_HEADING)) != 0) | (np.diff(np.floor(lag)) != 0)
    return poses[np.append(True, turns) | np.append(turns, True)]


def swept_by(poses: np.ndarray, width: float) -> Geometry:
    across = width / 2 * np.column_stack([-np.sin(poses[:, 2]), np.cos(poses[:, 2])])
    bars = poses[:, None, :2] + across[:, None] * np.array([1, -1])[:, None]
    turned = np.append(0, np.abs(wrapped(np.diff(poses[:, 2]))).cumsum()) // _LONGEST_BEND
    parts = []
    for first, last in pairwise(sorted({0, *np.flatnonzero(np.diff(turned)).tolist(), len(poses) - 1})):
        own = bars[first : last + 1]
        parts.append(shapely.polygons(np.concatenate([own[:, 0], own[::-1, 1]])))
        if not parts[-1].is_valid:  # The inner tip goes backwards, so each step is taken alone.
            parts[-1:] = shapely.convex_hull(shapely.linestrings(np.concatenate([own[:-1], own[1:]], axis=1)))
    return shapely.union_all(shapely.buffer(parts, _HAIR_M, join_style="mitre", mitre_limit=2))

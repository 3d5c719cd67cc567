"""What the audit finds, and the tolerances that its rules share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...model import Plan

EDGE_M = 0.095
GATE_M = 0.5


class Fault(NamedTuple):
    field: int | None
    what: str


def is_at_entrance(plan: Plan, points: np.ndarray, within_m: float) -> np.ndarray:
    entrances = shapely.MultiPoint([entrance.point for entrance in plan.entrances])
    return shapely.dwithin(entrances, shapely.points(points), within_m)

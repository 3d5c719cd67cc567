"""What the audit finds, and the tolerances that its rules share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..model import Plan
from ..vehicle import Vehicle

EDGE_M = 0.095
GATE_M = 0.5
START_REACHES = 3.1


class Fault(NamedTuple):
    field: int | None
    what: str


def around_starts(plan: Plan) -> shapely.Geometry:
    """A machine may stand where no route should be, and has this much room to get away."""
    starts = shapely.MultiPoint([position.point for position in plan.job.positions])
    return starts.buffer(START_REACHES * Vehicle(plan.job.options).reach if plan.job.positions else 0.0)


def is_at_entrance(plan: Plan, points: np.ndarray, within_m: float) -> np.ndarray:
    entrances = shapely.MultiPoint([entrance.point for entrance in plan.entrances])
    return shapely.dwithin(entrances, shapely.points(points), within_m)

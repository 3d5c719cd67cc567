"""The ways that a saved plan's route shows: into each field, and along the roads."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from ..geometry.poses import Pose
from ..model import Plan, Road

_AT_GATE_M = 0.5
_SAME_PLACE_DECIMALS = 3


def ways_in(former: Plan) -> dict[int, tuple[Pose, ...]]:
    """By field number, for each that was entered."""
    found: dict[int, dict[tuple[float, ...], Pose]] = defaultdict(dict)
    gates = shapely.MultiPoint([entrance.point for entrance in former.entrances])
    for field, (gate, inside) in _crossings(former):
        if gates.dwithin(shapely.Point(gate), _AT_GATE_M):
            pose = float(gate[0]), float(gate[1]), math.atan2(*(inside - gate)[::-1])
            found[field].setdefault(tuple(gate.round(_SAME_PLACE_DECIMALS)), pose)
    return {number: tuple(own.values()) for number, own in found.items()}


def _crossings(former: Plan) -> Iterator[tuple[int, np.ndarray]]:
    """The field, and the route's first step inwards from its boundary."""
    is_out = {position.machine for position in former.job.positions}
    for tour in former.day.tours:
        rows = [*[None] * (tour.machine not in is_out), *tour.segments, None]
        is_out.discard(tour.machine)
        for before, after in pairwise(rows):
            if (before and before.field) != (after and after.field):
                sides = ((row, way) for row, way in ((before, -1), (after, 1)) if row)
                yield from (
                    (row.field, shapely.get_coordinates(row.line)[::way][:2]) for row, way in sides if row.field
                )


def roads_driven(former: Plan) -> list[Road]:
    """An earlier release did not save the roads that were given, but its route shows those that matter."""
    lines = [row.line for row in former.day.route if row.kind == "road"] if former.job.options.roads else []
    return [Road(line) for line in dict.fromkeys(shapely.normalize(lines))]

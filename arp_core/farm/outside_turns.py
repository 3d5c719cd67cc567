"""Turns outside a field: from one of its gates back into it, by the same gate or one close by."""

from __future__ import annotations

from functools import cached_property
from itertools import product

import numpy as np
import shapely

from ..geometry.fence import Fence, crosses
from ..geometry.poses import ahead, along, in_gear
from ..vehicle import Vehicle
from .outside import VERGE_M, Outside

NEAR_RADII = 3.1
"""Between gates that are further apart, the machine is taken to be on the road."""
_RUN_OUT_BENDS = (0.05, 0.5, 1, 2, 3, 5, 8)
_GRAZING_M = 0.1
_ENOUGH = 6


class OutsideTurns:
    def __init__(self, outside: Outside, vehicle: Vehicle) -> None:
        self._land, self._vehicle = outside.land, vehicle
        self._run_outs_m = vehicle.body.shunt_m + vehicle.bend_m * np.array(_RUN_OUT_BENDS)

    @cached_property
    def _fences(self) -> tuple[Fence, shapely.Geometry, Fence]:
        """Round the land alone; and the land with the gaps in it that are too narrow for a road, and round that."""
        land = self._land.buffer(-_GRAZING_M, quad_segs=2)
        closed = self._land.buffer(VERGE_M, quad_segs=2).buffer(self._vehicle.sag_m - VERGE_M - _GRAZING_M, quad_segs=2)
        return self._vehicle.fence_of(land), closed, self._vehicle.fence_of(closed)

    def between(self, leaving: np.ndarray, entering: np.ndarray) -> np.ndarray | None:
        """The shortest path, if there is room for one. Both poses lie on a boundary, and face out."""
        vehicle, (_, _, fence), found = self._vehicle, self._fences, []
        pairs = product(enumerate(self._run_outs(leaving)), enumerate(self._run_outs(entering)))
        for (_, start), (_, end) in sorted(pairs, key=lambda pair: pair[0][0] + pair[1][0]):
            if len(turn := vehicle.granted_turn(fence, np.array([start, end]), 0, 3, may_back=True)):
                found.append(np.concatenate([in_gear(leaving[None]), turn, in_gear(entering[None] + (0, 0, np.pi))]))
            if len(found) == _ENOUGH:
                break
        forwards = [path for path in found if not path[:, 3].any()]
        return min(map(vehicle.with_shunts, forwards or found), key=lambda path: along(path)[-1], default=None)

    def _run_outs(self, pose: np.ndarray) -> list[np.ndarray]:
        (land, closed, fence), ends = self._fences, ahead(pose, self._run_outs_m)
        clear = [end for end in ends if not crosses(land, np.array([pose, end]), 2, False)]
        clear = [end for end in clear if not shapely.contains_xy(closed, end[0], end[1])]
        return [end for end in clear if not crosses(fence, np.array([clear[0], end]), 2, False)]

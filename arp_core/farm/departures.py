"""How each machine that is not at the depot gets into the network of ways."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..field.opening import Step
from ..geometry.poses import ARC_STEP, in_gear, poses_along
from ..model import SAME_PLACE_M, Job, Position
from .gate import Gate
from .transfers import Leg, Transfers, outwards, straight_leg

_INSIDE_M = 1e-3
_ON_THE_WAY_IN_M = 0.25


OUTDOORS = -1


class End(NamedTuple):
    field: int
    exit: int
    """The node at which the machine leaves; or `OUTDOORS`, the number of the gate or the place."""


class Departure(NamedTuple):
    position: Position
    end: End
    """Where it is once it has driven its legs, or worked its step."""
    legs: Sequence[Leg] = ()
    step: Step | None = None


def field_under(job: Job, position: Position) -> int | None:
    """Its index. The boundary itself counts as outdoors."""
    point = position.point
    own = (k for k, field in enumerate(job.fields) if field.shape.contains(point) or field.strip.contains(point))
    index = next(own, None)
    return None if index is None or job.fields[index].room().boundary.dwithin(point, _INSIDE_M) else index


def through_a_gate(position: Position, gates: Sequence[Gate], transfers: Transfers) -> Departure | None:
    """For a machine on the straight drive in or out."""
    for gate in gates:
        skew = abs(math.remainder(position.pose[2] - gate.port[2], math.tau))
        outer = gate.crossing.far if gate.crossing else gate.partner.point if gate.partner else gate.point
        offset = complex(*np.subtract(position.pose[:2], gate.point)) * np.exp(-1j * gate.port[2])
        if (
            abs(offset.imag) > _ON_THE_WAY_IN_M
            or not -math.dist(outer, gate.point) - SAME_PLACE_M < offset.real < gate.stub_m
        ):
            continue
        # Any way off the line is made up for over what is left of it.
        if skew < ARC_STEP and abs(offset.imag) < SAME_PLACE_M + ARC_STEP / 2 * (gate.stub_m - offset.real):
            return Departure(position, End(gate.field, gate.node), _on_in(position, gate, offset.real))
        if math.pi - skew < ARC_STEP and abs(offset.imag) < SAME_PLACE_M + ARC_STEP / 2 * offset.real:
            out = straight_leg(gate.field, np.array(position.pose), gate.point, outwards(gate))
            return Departure(
                position, End(OUTDOORS, transfers.number_of(gate)), [out] if offset.real > _INSIDE_M else []
            )
    return None


def by_its_former_way(
    position: Position, gates: Sequence[Gate], transfers: Transfers, radius: float
) -> Departure | None:
    """For one that is so far into its turn towards an entrance that no other turn fits."""
    if position.way_out is not None:
        points = shapely.get_coordinates(position.way_out)
        for gate in (gate for gate in gates if math.dist(gate.point, points[-1]) < SAME_PLACE_M):
            leg = Leg(gate.field, in_gear(poses_along(points, radius)))
            return Departure(position, End(OUTDOORS, transfers.number_of(gate)), [leg])
    return None


def _on_in(position: Position, gate: Gate, at_m: float) -> list[Leg]:
    stages: list[tuple[int | None, np.ndarray]] = [(None, gate.point), (gate.field, gate.port[:2])]
    if gate.crossing:
        stages.insert(0, (gate.crossing.field, gate.crossing.near))
    heading, here, legs = float(gate.port[2]), np.array(position.pose), []
    for field, point in stages:
        if (point - gate.point) @ (math.cos(heading), math.sin(heading)) > at_m + _INSIDE_M:
            legs.append(straight_leg(field, here, point, heading))
            here = point
    return legs

"""The ways from gate to gate: by road, over a shared edge, and through the fields in between."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..vehicle import Vehicle
from .access import Access
from .gates import Gate
from .graph import Graph, symmetric
from .lanes import Lane
from .network import flipped_points
from .roads import Place, Roads

DEPOT = 0
_THROUGH_A_FIELD_EFFORT = 1.5
"""A field is no short cut: driving through one has to save a good deal of road."""


class Leg(NamedTuple):
    """Idle driving within one field, or outside them all."""

    field: int | None
    points: np.ndarray
    """Rows of x, y, and 1 where the step to that point backs up."""
    along: tuple[tuple[Lane, int], ...] = ()
    """The lanes that it follows, each from the stop given to the next."""

    def flipped(self) -> Leg:
        return self._replace(points=flipped_points(self.points))


class Transfers:
    """Gates count from 1; gate 0 is the depot."""

    def __init__(self, access: Access, vehicle: Vehicle) -> None:
        self.networks = access.networks
        self._gates = dict(enumerate((gate for own in access.gates for gate in own), 1))
        self._number = {gate: number for number, gate in self._gates.items()}
        self.own = [np.array([self._number[gate] for gate in own], np.int64) for own in access.gates]
        """Each field's gates."""
        self.between = np.zeros((1, 1))
        """From leaving by one gate to entering by another."""
        if access.depot is None:
            return
        outer = {k: Place(gate.point, gate.apron) for k, gate in self._gates.items() if gate.apron is not None}
        self._place = {number: place for place, number in enumerate([DEPOT, *outer])}
        self._roads = Roads(access.outside, vehicle, [access.depot, *outer.values()])
        self._hops, self._graph = self._gate_graph()
        numbers = np.arange(len(self._gates) + 1)
        self.between = symmetric(self._graph.metres(2 * numbers, 2 * numbers + 1))
        self.between[DEPOT, DEPOT] = 0.0

    def ways_in(self, field: int) -> list[Gate]:
        """Not every gate is one: beyond it may lie a field with no room to turn in."""
        return [self._gates[number] for number in self.own[field] if math.isfinite(self.between[DEPOT, number])]

    def to_own_gates(self, field: int, exits: np.ndarray) -> np.ndarray:
        gates = [self._gates[number] for number in self.own[field]]
        ports = np.array([gate.node for gate in gates], np.int64)
        return self.networks[field].graph.metres(ports, exits ^ 1).T + [gate.stub_m for gate in gates]

    def way_out(self, node: int, number: int) -> Leg:
        gate = self._gates[number]
        way_in = self.networks[gate.field].draw(gate.node, node ^ 1)
        return Leg(gate.field, np.vstack([[*gate.point, 0.0], way_in.points]), way_in.along).flipped()

    def legs(self, leaving: int, entering: int) -> list[Leg]:
        if leaving > entering:
            return [leg.flipped() for leg in self.legs(entering, leaving)[::-1]]
        return [self._hop(*self._hops[edge]) for edge in self._graph.path(2 * leaving, 2 * entering + 1)]

    def _gate_graph(self) -> tuple[np.ndarray, Graph]:
        """Node `2g` is on the way out by gate `g`, and `2g + 1` on the way in. The depot is only a start or an end."""
        numbers = np.array(list(self._place))
        road_m = self._roads.metres()
        a, b = np.nonzero(np.isfinite(road_m))
        hops = [np.column_stack([2 * numbers[a], 2 * numbers[b] + 1, road_m[a, b]])]
        for number, gate in self._gates.items():
            if gate.partner is not None:
                gap_m = math.dist(gate.point, gate.partner.point)
                hops.append(np.array([[2 * number, 2 * self._number[gate.partner] + 1, gap_m]]))
            own = self.own[gate.field]
            through_m = self.to_own_gates(gate.field, np.array([gate.node]))[0] + gate.stub_m
            hops.append(np.column_stack([np.full(len(own), 2 * number + 1), 2 * own, through_m]))
        table = np.vstack(hops)
        table = table[np.isfinite(table[:, 2])]
        ends, metres = table[:, :2].astype(np.int64), table[:, 2]
        efforts = metres * np.where(ends[:, 0] & 1, _THROUGH_A_FIELD_EFFORT, 1.0)
        return ends, Graph(2 * len(self._gates) + 2, ends[:, 0], ends[:, 1], efforts, metres)

    def _hop(self, tail: int, head: int) -> Leg:
        a, b = tail >> 1, head >> 1
        if tail & 1:
            entry = self._gates[a]
            out = self.way_out(entry.node, b)
            return out._replace(points=np.vstack([[*entry.point, 0.0], out.points]))
        if a in self._place and b in self._place:
            points = self._roads.draw(self._place[a], self._place[b])
        else:
            points = np.array([self._gates[a].point, self._gates[b].point])
        return Leg(None, np.column_stack([points, np.zeros(len(points))]))

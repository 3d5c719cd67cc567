"""The whole job's connections: their prices as the solver's blocks, and the lines that those prices stand for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .access import Access
from .graph import Graph, symmetric
from .network import flipped_points
from .outside import Outside
from .pieces import Piece
from .roads import Place, Roads

DEPOT = 0
_CROSSING_EFFORT = 1.5


class Leg(NamedTuple):
    """Idle driving within one field, or outside them all."""

    field: int | None
    points: np.ndarray
    """Rows of x, y, and 1 where the step to that point backs up."""

    def flipped(self) -> Leg:
        return self._replace(points=flipped_points(self.points))


class End(NamedTuple):
    field: int
    number: int
    """Twice the piece's index in its field, and one more for its last end."""


class FieldPrices(NamedTuple):
    within: np.ndarray
    to_gate: np.ndarray
    gates: np.ndarray


class Farm:
    def __init__(self, access: Access, outside: Outside, pieces: Sequence[Sequence[Piece]], radius: float) -> None:
        assert access.depot is not None
        self._networks, self._radius = access.networks, radius
        self._exits = [np.array([node for piece in own for node in piece.exits], np.int64) for own in pieces]
        self._gates = dict(enumerate((gate for own in access.gates for gate in own), 1))
        self._number = {gate: number for number, gate in self._gates.items()}
        self._own = [np.array([self._number[gate] for gate in own], np.int64) for own in access.gates]
        outer = {
            number: Place(gate.point, gate.apron) for number, gate in self._gates.items() if gate.apron is not None
        }
        self._place = {number: place for place, number in enumerate([DEPOT, *outer])}
        self._roads = Roads(outside, [access.depot, *outer.values()])
        self._hops, self._graph = self._gate_graph()
        numbers = np.arange(len(self._gates) + 1)
        self.between = symmetric(self._graph.metres(2 * numbers, 2 * numbers + 1))
        """From leaving by one gate to entering by another."""
        self.between[DEPOT, DEPOT] = 0.0
        self._to_gate = [self._to_own_gates(field, exits) for field, exits in enumerate(self._exits)]
        self._is_direct: dict[int, np.ndarray] = {}

    def prices(self, field: int) -> FieldPrices:
        """Between two ends the machine stays in the field, unless there is no way within it."""
        exits, own, to_gate = self._exits[field], self._own[field], self._to_gate[field]
        within = symmetric(self._networks[field].graph.metres(exits, exits ^ 1))
        self._is_direct[field] = np.isfinite(within)
        if not self._is_direct[field].all():
            onward = (to_gate[:, :, None] + self.between[np.ix_(own, own)]).min(axis=1)
            by_gates = np.min([np.add.outer(onward[:, k], to_gate[:, k]) for k in range(len(own))], axis=0)
            within = symmetric(np.where(self._is_direct[field], within, by_gates))
        return FieldPrices(within, to_gate, own)

    def connect(self, start: End | None, end: End | None) -> list[Leg]:
        """From leaving one end to entering another. None is the depot."""
        if start and end and start.field == end.field and self._is_direct[start.field][start.number, end.number]:
            first, second = sorted((start.number, end.number))
            exits = self._exits[start.field]
            leg = Leg(start.field, self._networks[start.field].draw(exits[first], exits[second] ^ 1))
            return [leg if first == start.number else leg.flipped()]
        (leaving, out_m), (entering, in_m) = self._gates_from(start), self._gates_from(end)
        totals = out_m[:, None] + self.between[np.ix_(leaving, entering)] + in_m
        row, column = np.unravel_index(totals.argmin(), totals.shape)
        legs = self._between_gates(leaving[row], entering[column])
        if start:
            legs.insert(0, self._way_out(self._exits[start.field][start.number], leaving[row]))
        if end:
            legs.append(self._way_out(self._exits[end.field][end.number], entering[column]).flipped())
        return legs

    def _gates_from(self, end: End | None) -> tuple[np.ndarray, np.ndarray]:
        if end is None:
            return np.array([DEPOT]), np.zeros(1)
        return self._own[end.field], self._to_gate[end.field][end.number]

    def _to_own_gates(self, field: int, exits: np.ndarray) -> np.ndarray:
        gates = [self._gates[number] for number in self._own[field]]
        ports = np.array([gate.node for gate in gates], np.int64)
        return self._networks[field].graph.metres(ports, exits ^ 1).T + [gate.stub_m for gate in gates]

    def _way_out(self, node: int, number: int) -> Leg:
        gate = self._gates[number]
        way_in = self._networks[gate.field].draw(gate.node, node ^ 1)
        return Leg(gate.field, np.vstack([[*gate.point, 0.0], way_in])).flipped()

    def _gate_graph(self) -> tuple[np.ndarray, Graph]:
        """Node `2g` is on the way out by gate `g`, and `2g + 1` on the way in. The depot is only a start or an end."""
        numbers = np.array(list(self._place))
        road_m = self._roads.metres(self._radius)
        a, b = np.nonzero(np.isfinite(road_m))
        hops = [np.column_stack([2 * numbers[a], 2 * numbers[b] + 1, road_m[a, b]])]
        for number, gate in self._gates.items():
            if gate.partner is not None:
                gap_m = math.dist(gate.point, gate.partner.point)
                hops.append(np.array([[2 * number, 2 * self._number[gate.partner] + 1, gap_m]]))
            own = self._own[gate.field]
            ports = np.array([gate.node])
            through = self._to_own_gates(gate.field, ports)[0] + gate.stub_m
            hops.append(np.column_stack([np.full(len(own), 2 * number + 1), 2 * own, through]))
        table = np.vstack(hops)
        table = table[np.isfinite(table[:, 2])]
        tails, heads = table[:, :2].T.astype(np.int64)
        # A field is no short cut: crossing one has to save a good deal of road.
        efforts = table[:, 2] * np.where(tails & 1, _CROSSING_EFFORT, 1.0)
        return np.column_stack([tails, heads]), Graph(
            2 * len(self._gates) + 2, tails, heads, efforts, table[:, 2].copy()
        )

    def _between_gates(self, leaving: int, entering: int) -> list[Leg]:
        if leaving > entering:
            return [leg.flipped() for leg in self._between_gates(entering, leaving)[::-1]]
        return [self._hop(*self._hops[edge]) for edge in self._graph.path(2 * leaving, 2 * entering + 1)]

    def _hop(self, tail: int, head: int) -> Leg:
        a, b = tail >> 1, head >> 1
        if tail & 1:
            entry = self._gates[a]
            out = self._way_out(entry.node, b)
            return out._replace(points=np.vstack([[*entry.point, 0.0], out.points]))
        if a in self._place and b in self._place:
            points = self._roads.draw(self._place[a], self._place[b], self._radius)
        else:
            points = np.array([self._gates[a].point, self._gates[b].point])
        return Leg(None, np.column_stack([points, np.zeros(len(points))]))

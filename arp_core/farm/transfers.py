"""The ways from gate to gate: by road, over a shared edge, and through the fields in between."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..field.graph import Graph, symmetric
from ..geometry.poses import flipped_path, in_gear
from ..vehicle import Vehicle
from .access import Access
from .gate import Gate
from .outside_turns import NEAR_RADII, OutsideTurns
from .roads import Place, Roads
from .unloading import by_station, stops_at

DEPOT = 0
_THROUGH_A_FIELD_EFFORT = 1.5
"""A field is no short cut: driving through one has to save a good deal of road."""
_THROUGH_A_CROP_EFFORT = 50.0
"""Still less so where it would have to be opened first, or closed afterwards."""
_UNSTEERABLE_EFFORT = 1e4


class Leg(NamedTuple):
    """Idle driving whose path is settled: outside the fields, or between a gate and the network."""

    field: int | None
    path: np.ndarray
    """Its headings are NaN on the open road, where the machine may face any way."""

    def flipped(self) -> Leg:
        return Leg(self.field, flipped_path(self.path))


class Passage(NamedTuple):
    """Idle driving between two nodes of a field's network. Its path depends on what is worked by then."""

    field: int
    source: int
    target: int

    def flipped(self) -> Passage:
        return Passage(self.field, self.target ^ 1, self.source ^ 1)


Way = list[Leg | Passage]


def flipped_way(way: Way) -> Way:
    return [part.flipped() for part in way[::-1]]


class Transfers:
    """Gates count from 1; gate 0 is the depot. The stations outdoors come after them, and last the `starts`."""

    def __init__(self, access: Access, vehicle: Vehicle, starts: Sequence[Place] = ()) -> None:
        self.networks, self._vehicle = access.networks, vehicle
        self._gates = dict(enumerate((gate for own in access.gates for gate in own), 1))
        self._number = {gate: number for number, gate in self._gates.items()}
        self.own = [np.array([self._number[gate] for gate in own], np.int64) for own in access.gates]
        """Each field's gates."""
        self.between = np.zeros((1, 1))
        """The price from leaving by one gate to entering by another."""
        self.by_station, self._stop_for = self.between, np.ones((1, 1, 2), np.int64)
        """The same with a stop to unload, at the depot or a station."""
        self.has_stations = False
        if access.depot is None:
            return
        outer = {k: Place(gate.outlet, gate.apron, True) for k, gate in self._gates.items() if gate.apron is not None}
        outdoors = dict(enumerate([*access.stations.outdoors, *starts], len(self._gates) + 1))
        self._outer, self._count = list(outer), len(self._gates) + 1 + len(outdoors)
        self._place = {number: place for place, number in enumerate([DEPOT, *outer, *outdoors])}
        self._roads = Roads(access.outside, vehicle, [access.depot, *outer.values(), *outdoors.values()])
        self._turns = self._turns_outside(OutsideTurns(access.outside, vehicle), vehicle.stated_radius)
        self._hops, self._graph, road_m = self._gate_graph()
        numbers = np.arange(self._count)
        self.between = symmetric(self._graph.costs(2 * numbers, 2 * numbers + 1))
        self.between[DEPOT, DEPOT] = 0.0
        stops = stops_at(self._gates, [DEPOT, *list(outdoors)[: len(access.stations.outdoors)]])
        self.has_stations = len(stops) > 1
        round_outside_m = dict(zip(self._place, road_m.diagonal().tolist(), strict=True))
        self.by_station, self._stop_for = by_station(self._graph, self._count, stops, round_outside_m)

    def number_of(self, gate: Gate) -> int:
        return self._number[gate]

    def gate(self, number: int) -> Gate:
        return self._gates[number]

    def efforts_from_depot(self, field: int) -> np.ndarray:
        """To each of its gates. A way through a crop takes far more than any road."""
        return self._graph.efforts_from(2 * DEPOT)[2 * self.own[field] + 1]

    def fields_crossed(self, leaving: int, entering: int, stops: bool = False) -> list[int]:
        """Those that the way drives through, from the one gate to the other. With a stop, in no order."""
        if not stops and leaving > entering:
            return self.fields_crossed(entering, leaving)[::-1]
        ends = (
            zip((leaving, entering), self._stop_for[leaving, entering].tolist(), strict=True)
            if stops
            else [(leaving, 2 * entering + 1)]
        )
        hops = [hop for gate, node in ends for hop in self._hops_to(gate, node, stops)]
        return [self._gates[tail >> 1].field for tail, _ in hops if tail & 1]

    def ways_in(self, field: int) -> list[Gate]:
        """Not every gate is one: beyond it may lie a field with no room to turn in."""
        return [self._gates[number] for number in self.own[field] if math.isfinite(self.between[DEPOT, number])]

    def has_no_turn_outside(self, gate: Gate) -> bool:
        number = self._number[gate]
        return (number, number) in self._turns and self._turns[number, number] is None

    def to_own_gates(self, field: int, exits: np.ndarray) -> np.ndarray:
        gates = [self._gates[number] for number in self.own[field]]
        ports = np.array([gate.node for gate in gates], np.int64)
        return self.networks[field].graph.costs(ports, exits ^ 1).T + [gate.stub_m for gate in gates]

    def way_out(self, node: int, number: int) -> Way:
        gate = self._gates[number]
        return [
            Passage(gate.field, node, gate.node ^ 1),
            straight_leg(gate.field, gate.port, gate.point, outwards(gate)),
        ]

    def way(self, leaving: int, entering: int) -> Way:
        if leaving > entering:
            return flipped_way(self.way(entering, leaving))
        return self._way_to(leaving, 2 * entering + 1, False)

    def ways_by_station(self, leaving: int, entering: int) -> tuple[Way, Way]:
        """To where the machine unloads, and on from there."""
        there, back = self._stop_for[leaving, entering].tolist()
        return self._way_to(leaving, there, True), flipped_way(self._way_to(entering, back, True))

    def _way_to(self, leaving: int, node: int, stops: bool) -> Way:
        return [part for hop in self._hops_to(leaving, node, stops) for part in self._hop(*hop)]

    def _hops_to(self, leaving: int, node: int, stops: bool) -> list[list[int]]:
        """With a stop there anyway, a machine turns round outside its gate."""
        if stops and node == 2 * leaving + 1 and leaving in self._place:
            return [[2 * leaving, node]]
        return list(self._hops[self._graph.path(2 * leaving, node)].tolist())

    def _turns_outside(self, turns: OutsideTurns, radius: float) -> dict[tuple[int, int], np.ndarray | None]:
        """For each two gates, or the same one twice, between which the machine would only turn round."""
        by_land: dict[int, list[int]] = defaultdict(list)
        for number in self._outer:
            by_land[(self._gates[number].crossing or self._gates[number]).field].append(number)
        poses = {number: np.append(gate.outlet, outwards(gate)) for number, gate in self._gates.items()}
        return {
            (a, b): turns.between(poses[a], poses[b])
            for own in by_land.values()
            for a, b in combinations_with_replacement(own, 2)
            if math.dist(poses[a][:2], poses[b][:2]) < NEAR_RADII * radius
        }

    def _gate_graph(self) -> tuple[np.ndarray, Graph, np.ndarray]:
        """Node `2g` is on the way out by gate `g`, and `2g + 1` on the way in. The depot is only a start or an end.

        With its hops, and the prices between the places on the road.
        """
        numbers, road_m = np.array(list(self._place)), self._vehicle.weights.road * self._roads.metres()
        unsteerable = np.zeros(road_m.shape)
        for pair, turn in self._turns.items():
            places = [self._place[number] for number in pair]
            both = places, places[::-1]
            if turn is None:
                unsteerable[both] = _UNSTEERABLE_EFFORT
            else:
                road_m[both] = self._vehicle.price_of(turn, is_outside=True)
        over_m = np.array(
            [math.dist(gate.point, gate.outlet) if (gate := self._gates.get(k)) else 0.0 for k in numbers]
        )
        road_m = road_m + over_m + over_m[:, None]
        a, b = np.nonzero(np.isfinite(road_m))
        hops = [np.column_stack([2 * numbers[a], 2 * numbers[b] + 1, road_m[a, b], (road_m + unsteerable)[a, b]])]
        for number, gate in self._gates.items():
            if gate.partner is not None:
                gap_m = math.dist(gate.point, gate.partner.point)
                hops.append(np.array([[2 * number, 2 * self._number[gate.partner] + 1, gap_m, gap_m]]))
            own, is_crop = self.own[gate.field], self.networks[gate.field].ground.options.spares_headland
            through_m = self.to_own_gates(gate.field, np.array([gate.node]))[0] + gate.stub_m
            efforts = through_m * (_THROUGH_A_CROP_EFFORT if is_crop else _THROUGH_A_FIELD_EFFORT)
            hops.append(np.column_stack([np.full(len(own), 2 * number + 1), 2 * own, through_m, efforts]))
        table = np.vstack(hops)
        table = table[np.isfinite(table[:, 2])]
        ends = table[:, :2].astype(np.int64)
        return ends, Graph(2 * self._count, ends[:, 0], ends[:, 1], table[:, 3], table[:, 2]), road_m

    def _hop(self, tail: int, head: int) -> Way:
        a, b = tail >> 1, head >> 1
        if tail & 1:
            entry = self._gates[a]
            return [straight_leg(entry.field, entry.point, entry.port, entry.port[2]), *self.way_out(entry.node, b)]
        if a > b:
            return flipped_way(self._hop(2 * b, 2 * a + 1))
        if (turn := self._turns.get((a, b))) is not None:
            outside = Leg(None, turn)
        elif a in self._place and b in self._place:
            points = self._roads.draw(self._place[a], self._place[b])
            outside = Leg(None, in_gear(np.column_stack([points, np.full(len(points), math.nan)])))
        else:
            outside = straight_leg(None, self._gates[a].outlet, self._gates[b].outlet, outwards(self._gates[a]))
        return [*self._over_parcel(a), outside, *flipped_way(self._over_parcel(b))]

    def _over_parcel(self, number: int) -> Way:
        gate = self._gates.get(number)
        if gate is None or gate.crossing is None:
            return []
        parcel, near, far = gate.crossing
        return [straight_leg(None, gate.point, near, outwards(gate)), straight_leg(parcel, near, far, outwards(gate))]


def outwards(gate: Gate) -> float:
    return float(gate.port[2]) + math.pi


def straight_leg(field: int | None, start: np.ndarray, end: np.ndarray, heading: float) -> Leg:
    return Leg(field, np.array([[start[0], start[1], heading, 0.0], [end[0], end[1], heading, 0.0]]))

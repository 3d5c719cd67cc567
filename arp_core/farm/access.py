"""Chooses the entrances: outwards from the depot, until every field that can be reached is."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np
import shapely

from ..field.network import Network
from ..model import Job
from ..options import AT_ENTRANCES
from ..support.progress import Advance, side_by_side
from .depot import Stations
from .field_gates import FieldGates
from .gate import Gate
from .outside import Outside
from .places import AT_STATION_M, given_entrances, possible_gates
from .roads import Place, Roads

_MOST_CHOSEN_GATES = 4
_WORTH_A_GATE_RADII = 4
"""A further entrance must open up this much work."""
_WORTH_A_STATION_REACHES = 10
"""A second entrance, to unload at, must save this much driving."""
_BY_A_NEIGHBOUR_M = 2000.0
"""What it counts against an entrance that it lies beyond another field, so that a road is taken if there is one."""


def _may_need_guides(network: Network) -> bool:
    """An entrance that a former plan chose by itself had none."""
    field, passes = network.layout.field, shapely.MultiLineString([lane.track.line for lane in network.passes])
    if not field.ways_in or network.ground.options.entrances:
        return True
    return not shapely.dwithin(passes, shapely.points(np.array(field.ways_in)[:, :2]), network.vehicle.reach).all()


class Access:
    """The depot, each field's open gates, and the networks that hold them."""

    def __init__(
        self,
        job: Job,
        networks: Sequence[Network],
        outside: Outside,
        depot: Place | None,
        stations: Stations,
        closed: Collection[int],
        advance: Advance,
    ) -> None:
        """The networks get their possible gates, and are linked."""
        self.networks, self.outside, self.given = networks, outside, given_entrances(job)
        self.stations, self._unloads_anywhere = stations, job.has_stations and job.options.stations == AT_ENTRANCES
        for index in {*self.given, *stations.on_edges}:
            if networks[index].lanes and (index in stations.on_edges or _may_need_guides(networks[index])):
                networks[index].add_guides()
        home = depot and shapely.Point(depot.point)
        possible = possible_gates(job, networks, outside, self.given, home, stations, closed)
        by_field: list[list[Gate]] = [[] for _ in networks]
        for gate in possible:
            by_field[gate.field].append(gate)
            is_given = (math.dist(gate.point, at) <= AT_STATION_M for at in stations.on_edges.get(gate.field, ()))
            gate.is_station = self._unloads_anywhere or any(is_given)
        capacity_m = max(machine.capacity_m for machine in job.machines)
        sizes = [len(network.poses) for network in networks]
        self._fields = side_by_side(
            lambda k, own: FieldGates(networks[k], by_field[k], capacity_m, own), sizes, job.options.threads, advance
        )
        self._road_weight = networks[0].vehicle.weights.road
        self._spare_entrances = 2 * len(networks) + 2
        self._outer = [gate for gate in possible if gate.apron is not None]
        self._effort = dict.fromkeys(possible, math.inf)
        """From the depot to just outside each gate."""
        self._relief = dict.fromkeys(possible, 0.0)
        """How much less than that it is for the mean load, since all but one go to a station."""
        central = None if depot else self._most_central(outside)
        self.depot = Place(central.outlet, central.apron) if central and central.apron is not None else depot
        if self.depot is not None:
            places = [Place(gate.outlet, gate.apron, True) for gate in self._outer if gate.apron is not None]
            self._roads = Roads(outside, networks[0].vehicle, [self.depot, *places, *stations.outdoors], mutual=1)
            self._spread_by_road(0, 0.0)
            self._relieve()
            if central:
                self._open(central)
            self._open_all()
        self.gates = [field.open for field in self._fields]

    def _most_central(self, outside: Outside) -> Gate | None:
        def is_outermost(gate: Gate) -> bool:
            return gate.apron is not None and outside.outer_edge.dwithin(shapely.Point(gate.apron), 0.01)

        useful = [gate for gate in self._outer if self._fields[gate.field].gain_m(gate) > 0]
        useful = useful if outside.off_road_effort > 1 else [gate for gate in useful if is_outermost(gate)] or useful
        least = [min(map(field.price, field.gates), default=0.0) for field in self._fields]
        centre = np.array(outside.land.centroid.coords[0])
        pull = 1.0 if self.given or len(self._fields) > 1 else 0.0

        def price(gate: Gate) -> float:
            field = self._fields[gate.field]
            off_centre = pull * math.dist(gate.point, centre) + outside.off_road_effort * outside.metres_off_road(
                gate.point
            )
            return (
                self._road_weight * off_centre
                + _BY_A_NEIGHBOUR_M * bool(gate.crossing)
                + field.price(gate)
                - least[gate.field]
            )

        return min(useful, key=price, default=None)

    def _spread_by_road(self, place: int, so_far: float) -> None:
        for gate, effort in zip(self._outer, self._roads.efforts_from(place)[1:], strict=False):
            self._effort[gate] = min(
                self._effort[gate], so_far + self._road_weight * effort + _BY_A_NEIGHBOUR_M * bool(gate.crossing)
            )

    def _relieve(self) -> None:
        places = [k for k, gate in enumerate(self._outer, 1) if gate.is_station]
        places += range(len(self._outer) + 1, len(self._roads.places))
        if places:
            from_depot = self._roads.efforts_from(0)
            nearest = np.min(
                [from_depot, *map(self._roads.efforts_from, places[: len(places) * (not self._unloads_anywhere)])],
                axis=0,
            )
            for k, gate in enumerate(self._outer, 1):
                if math.isfinite(from_depot[k]):
                    saved = self._road_weight * (from_depot[k] - nearest[k] * (not gate.is_station))
                    self._relief[gate] = saved * (1 - 1 / self._fields[gate.field].loads)

    def _open(self, gate: Gate) -> None:
        for side in (gate, gate.partner):
            if side is not None:
                self._fields[side.field].open_gate(side)
                self._spare_entrances -= (side.field not in self.given) + 2 * bool(side.crossing)
        field = self._fields[gate.field]
        for onward, effort in zip(field.gates, field.to_gates[gate], strict=True):
            if onward.partner is not None:
                total = (
                    self._effort[gate]
                    + effort
                    + _BY_A_NEIGHBOUR_M * (1 + bool(onward.crossing or onward.partner.crossing))
                )
                self._effort[onward.partner] = min(self._effort[onward.partner], total)

    def _open_all(self) -> None:
        while self._open_first_gates() or self._open_further_gate() or self._open_way_out():
            pass
        for index in self.given:
            self._open_each_place(self._fields[index], self._fields[index].gates, self.given)
        for field in (self._fields[index] for index in self.stations.on_edges):
            self._open_each_place(field, [gate for gate in field.gates if gate.is_station], range(len(self._fields)))
        for index, field in enumerate(self._fields):
            if self._unloads_anywhere and index not in self.given and len(field.open) == 1 and field.loads > 2:
                self._open_second_station(field)

    def _open_second_station(self, field: FieldGates) -> None:
        gates = [gate for gate in field.gates if gate.apron is not None and not gate.crossing]
        ways_m = {gate: field.to_loads_m([*field.open, gate]) for gate in gates if math.isfinite(self._effort[gate])}
        if ways_m and self._spare_entrances > 0:
            best = min(ways_m, key=ways_m.__getitem__)
            saved_m = 2 * field.loads * (field.to_loads_m(field.open) - ways_m[best])
            if saved_m > _WORTH_A_STATION_REACHES * field.network.vehicle.reach:
                self._open(best)

    def _best(self, field: FieldGates, gates: Sequence[Gate]) -> Gate | None:
        reached = [gate for gate in gates if math.isfinite(self._effort[gate]) and gate not in field.open]
        return min(reached, key=lambda gate: self._effort[gate] - self._relief[gate] + field.price(gate), default=None)

    def _open_first_gates(self) -> bool:
        """Those by road at once; those beyond a neighbour only after every gate that could bring them nearer."""
        gates = [self._best(field, field.gates) for field in self._fields if not field.open]
        found = sorted((gate for gate in gates if gate), key=self._effort.__getitem__)
        for gate in found:
            if self._effort[gate] < self._effort[found[0]] + _BY_A_NEIGHBOUR_M / 2:
                self._open(gate)
        return bool(found)

    def _open_further_gate(self) -> bool:
        """For what lies beyond a neck, or at the far end of a strip too narrow to turn in."""
        reserved = 2 * sum(1 for field in self._fields if field.gates and not field.open)
        opened = False
        for index, field in enumerate(self._fields):
            given = index in self.given
            is_all_wanted = given or field.network.ground.has_given_tracks
            worth = 0.0 if is_all_wanted else _WORTH_A_GATE_RADII * field.network.vehicle.bend_m
            if field.open and field.work.sum() > worth and (given or len(field.open) < _MOST_CHOSEN_GATES):
                room = self._spare_entrances - reserved + given
                useful = [gate for gate in field.gates if field.gain_m(gate) > worth and room > bool(gate.partner)]
                if gate := self._best(field, useful):
                    self._open(gate)
                    opened = True
        return opened

    def _open_way_out(self) -> bool:
        """From a field that is reached onto open ground that is not, if another field waits there."""
        waiting = [k for k, gate in enumerate(self._outer, 1) if not self._fields[gate.field].open]
        while waiting:
            linked = np.isfinite(self._roads.efforts_from(waiting[0]))
            waiting = [k for k in waiting if not linked[k]]
            exits = [
                (self._effort[entry] + field.to_gates[entry][field.gates.index(gate)], place)
                for place, gate in enumerate(self._outer, 1)
                if linked[place]
                for field in [self._fields[gate.field]]
                for entry in field.open
            ]
            effort, place = min(exits, default=(math.inf, 0))
            if math.isfinite(effort):
                self._spread_by_road(place, effort)
                self._open(self._outer[place - 1])
                return True
        return False

    def _open_each_place(self, field: FieldGates, gates: list[Gate], neighbours: Collection[int]) -> None:
        """What was given is there to be used, each at its best slant. It may lead into these `neighbours`."""
        for gate in sorted(gates, key=field.to_work.__getitem__):
            is_new = all(math.dist(gate.point, other.point) > field.network.vehicle.scale for other in field.open)
            is_free = not gate.crossing and (gate.partner is None or gate.partner.field in neighbours)
            if is_new and is_free and math.isfinite(self._effort[gate]) and field.reaches[gate].sum() > 1:
                self._open(gate)

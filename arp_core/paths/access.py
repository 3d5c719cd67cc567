"""Chooses the entrances: outwards from the depot, until every field that can be reached is."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np
import shapely

from ..layout.bands import LOST_GROUND_PRICE
from ..model import Job
from ..options import AT_ENTRANCES
from ..support.progress import Advance, side_by_side
from .depot import Stations
from .gate import Gate
from .network import Network
from .outside import Outside
from .places import AT_STATION_M, given_entrances, possible_gates
from .roads import Place, Roads

_MOST_CHOSEN_GATES = 4
_WORTH_A_GATE_RADII = 4
"""A further entrance must open up this much work."""
_LONG_LINK_BONUS = 1.25
"""An entrance is best on the round trip's longest idle drive, which then comes before or after the work."""
_MEAN_WAY_SHARE = 0.05
_WORTH_A_STATION_REACHES = 10
"""A second entrance, to unload at, must save this much driving."""
_FAR_M = 1e4
_BY_A_NEIGHBOUR_M = 2000.0
"""What it counts against an entrance that it lies beyond another field, so that a road is taken if there is one."""


def _work_ahead_m(network: Network) -> np.ndarray:
    """For each node; halved, since work can be driven either way."""
    lanes = list(dict.fromkeys(lane for _, lane in network.work))
    nodes = [lane.nodes[:-1] for lane in lanes] + [lane.nodes[1:] ^ 1 for lane in lanes]
    steps = [lane.metres[1:] - lane.metres[:-1] for lane in lanes]
    return np.bincount(
        np.concatenate([[0], *nodes]), np.concatenate([[0], *steps, *steps]) / 2, 2 * len(network.poses)
    )[: 2 * len(network.poses)]


def _may_need_guides(network: Network) -> bool:
    """An entrance that a former plan chose by itself had none."""
    field, passes = network.layout.field, shapely.MultiLineString([lane.track.line for lane in network.passes])
    if not field.ways_in or network.ground.options.entrances:
        return True
    return not shapely.dwithin(passes, shapely.points(np.array(field.ways_in)[:, :2]), network.vehicle.reach).all()


class _Field:
    """One field's network with all its possible gates, and what the open ones give access to."""

    def __init__(self, network: Network, gates: list[Gate], capacity_m: float, advance: Advance) -> None:
        self.network, self.gates = network, gates
        nodes = network.add_ports(np.array([gate.port for gate in gates]).reshape(-1, 3))
        network.link(advance)
        self.open: list[Gate] = []
        self.work = _work_ahead_m(network)
        self.loads = loads = max(self.work.sum() * network.layout.field.load_factor / capacity_m, 1.0)
        left, entered, idle_m = network.round_trip
        self.reaches: dict[Gate, np.ndarray] = {}
        self.to_work: dict[Gate, float] = {}
        self.to_gates: dict[Gate, np.ndarray] = {}
        first = [lane.nodes for _, lane in network.work[:1] if lane.is_pass]
        outermost = np.concatenate([np.empty(0, np.int64), *first, *(each ^ 1 for each in first)])
        for gate, node in zip(gates, nodes, strict=True):
            gate.node = int(node)
            efforts = self.network.graph.efforts_from(node)
            self.reaches[gate], self.to_gates[gate] = np.isfinite(efforts), efforts[nodes ^ 1] + gate.stub_m
            detours = efforts[left] + efforts[entered] - _LONG_LINK_BONUS * idle_m
            to_work = efforts[(self.work > 0) & self.reaches[gate]]
            near_m = detours.min() if np.isfinite(detours).any() else 2 * to_work.min(initial=_FAR_M)
            mean_m = to_work.mean() if len(to_work) else 0.0
            # One load starts and ends where it suits the round trip. Further ones go wherever work is left.
            way_m = (near_m / 2 + (loads - 1) * mean_m) / loads
            self.to_work[gate] = gate.stub_m + way_m + _MEAN_WAY_SHARE * mean_m
            if len(outermost):
                self.to_work[gate] += min(efforts[outermost].min(), _FAR_M / 10) / 2

    def gain_m(self, gate: Gate) -> float:
        return float(self.work[self.reaches[gate]].sum())

    def to_loads_m(self, gates: Sequence[Gate]) -> float:
        """The mean way to the work from the nearest of these. A load of tracks can end at the end where it began."""
        efforts = np.min([self.network.graph.efforts_from(gate.node) + gate.stub_m for gate in gates], axis=0)
        efforts = efforts.reshape(-1, 2).min(axis=1)
        lanes = list(dict.fromkeys(lane for _, lane in self.network.work))
        ways_m = np.array([(np.mean if lane.is_pass else np.min)(efforts[lane.nodes >> 1]) for lane in lanes])
        return float(np.average(ways_m.clip(max=_FAR_M), weights=[lane.metres[-1] for lane in lanes]))

    def price(self, gate: Gate) -> float:
        return self.to_work[gate] - LOST_GROUND_PRICE * self.gain_m(gate)

    def open_gate(self, gate: Gate) -> None:
        self.open.append(gate)
        self.work[self.reaches[gate]] = 0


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
            lambda k, own: _Field(networks[k], by_field[k], capacity_m, own), sizes, job.options.threads, advance
        )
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
            return off_centre + _BY_A_NEIGHBOUR_M * bool(gate.crossing) + field.price(gate) - least[gate.field]

        return min(useful, key=price, default=None)

    def _spread_by_road(self, place: int, so_far: float) -> None:
        for gate, effort in zip(self._outer, self._roads.efforts_from(place)[1:], strict=False):
            self._effort[gate] = min(self._effort[gate], so_far + effort + _BY_A_NEIGHBOUR_M * bool(gate.crossing))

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
                    saved = from_depot[k] - nearest[k] * (not gate.is_station)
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

    def _open_second_station(self, field: _Field) -> None:
        gates = [gate for gate in field.gates if gate.apron is not None and not gate.crossing]
        ways_m = {gate: field.to_loads_m([*field.open, gate]) for gate in gates if math.isfinite(self._effort[gate])}
        if ways_m and self._spare_entrances > 0:
            best = min(ways_m, key=ways_m.__getitem__)
            saved_m = 2 * field.loads * (field.to_loads_m(field.open) - ways_m[best])
            if saved_m > _WORTH_A_STATION_REACHES * field.network.vehicle.reach:
                self._open(best)

    def _best(self, field: _Field, gates: Sequence[Gate]) -> Gate | None:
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
            is_all_wanted = given or field.network.ground.options.tracks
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

    def _open_each_place(self, field: _Field, gates: list[Gate], neighbours: Collection[int]) -> None:
        """What was given is there to be used, each at its best slant. It may lead into these `neighbours`."""
        for gate in sorted(gates, key=field.to_work.__getitem__):
            is_new = all(math.dist(gate.point, other.point) > field.network.vehicle.scale for other in field.open)
            is_free = not gate.crossing and (gate.partner is None or gate.partner.field in neighbours)
            if is_new and is_free and math.isfinite(self._effort[gate]) and field.reaches[gate].sum() > 1:
                self._open(gate)

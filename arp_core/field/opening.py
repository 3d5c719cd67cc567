"""The order in which a harvester opens a field: the outermost pass, those inside it, and on to the obstacles' passes.

Each comes within reach over the ground of those before it. Where the headland is worked last, this is played backwards.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LinearRing

from ..model import RING
from .lanes import Lane
from .network import Network
from .spans import Span

OUTER_MARGIN_M = 0.6
"""A pass that comes within the headland's depth and this much of the field's edge is worked before every track."""
_PROBES = 21
_SAME_ROUND_WIDTHS = 0.3
_EFFORT_A_WIDTH_IN = 4.0
"""In reaches. A pass waits for those outside it, unless they are far away."""


class Step(NamedTuple):
    span: Span
    is_backwards: bool
    way_m: float
    """From the step before, or from the entrance."""


class _Chain(NamedTuple):
    steps: list[Step]
    price: float


def opening_of(
    network: Network, passes: Sequence[Span], tracks: Sequence[Span], ports: Sequence[int], standing: int | None
) -> list[Step]:
    """It takes in those tracks that lead to a pass in the crop, and lifts their tolls.

    From the entrance the passes lead off to the left or to the right. This takes the side that suits the tracks.
    With a machine `standing` at a node, it starts there; or where it is played backwards, ends near there.
    """
    if not passes:
        return []
    if standing is not None and network.ground.options.headland_work != "last":
        ports, standing = [standing, *ports], None
    opener, (one, other, idle_m) = _Opener(network, passes, tracks, ports), network.round_trip
    from_port = network.graph.costs_from(ports[0])

    def price(chain: _Chain) -> float:
        onward = network.graph.costs_from(chain.steps[-1].span.exits[not chain.steps[-1].is_backwards])
        if standing is not None or not len(idle_m):
            return chain.price + float(onward[(ports[0] if standing is None else standing) ^ 1])
        detours = np.minimum(onward[one] + from_port[other], onward[other] + from_port[one]) - idle_m
        return chain.price + float(detours.min(initial=math.inf))

    has_choice = any(span.lane.is_ring for span in passes) and opener.asked_way is None
    has_choice &= bool(len(idle_m)) or not network.layout.was_backwards
    steps = min(map(opener.chain, (0, 1) if has_choice else (opener.asked_way,)), key=price).steps
    if cut := [link for step in steps for link in network.links_through(step.span)]:
        network.tolls[cut] = 0
        network.charge(network.tolls)
    return steps


def _depth_m(lane: Lane, edge: LinearRing) -> float:
    """How far from the edge it mostly runs."""
    probes = lane.poses[lane.stops[np.arange(_PROBES) * len(lane.stops) // _PROBES], :2]
    return float(np.sort(shapely.distance(edge, shapely.points(probes)))[_PROBES // 2])


def _rings_around(lanes: Sequence[Lane]) -> dict[Lane, set[Lane]]:
    found: dict[Lane, set[Lane]] = {lane: set() for lane in lanes}
    middles = np.array([lane.poses[len(lane.poses) // 2, :2] for lane in lanes])
    for ring in (lane for lane in lanes if lane.track.kind == RING):
        for k in np.flatnonzero(shapely.contains_xy(shapely.polygons(ring.poses[:, :2]), *middles.T)).tolist():
            found[lanes[k]] |= {ring} - {lanes[k]}
    return found


class _Opener:
    """A *way* is 0 along a pass as it is drawn, which is anticlockwise round the field, or 1 against it."""

    def __init__(self, network: Network, passes: Sequence[Span], tracks: Sequence[Span], ports: Sequence[int]) -> None:
        self._network, self._passes, self._ports = network, passes, ports
        self._tracks = {link: span for span in tracks for link in network.links_through(span)}
        self.from_port = network.graph.efforts_from(ports[0])
        options, vehicle, edge = network.ground.options, network.vehicle, network.layout.field.shape.exterior
        self.asked_way: int | None = None
        if options.headland_direction:
            self.asked_way = int((options.headland_direction == "clockwise") == (options.headland_work == "first"))
        is_last = options.headland_work == "last"
        self._former_ways = {number: int(was != is_last) for number, was in network.layout.was_backwards.items()}
        shapely.prepare(edge)
        outer_m = network.layout.headland_m + OUTER_MARGIN_M
        self._is_outer = {
            span: span.kind == "headland" and edge.dwithin(span.lane.track.line, outer_m) for span in passes
        }
        depths = np.array([_depth_m(span.lane, edge) for span in passes])
        rounds = np.ceil((depths - depths.min()) / vehicle.width - _SAME_ROUND_WIDTHS).tolist()
        self._widths_in = {span: own * self._is_outer[span] for span, own in zip(passes, rounds, strict=True)}
        self._within = _rings_around([span.lane for span in passes])

    def chain(self, first_way: int | None) -> _Chain:
        """Each ring starts where the machine comes onto it from the pass before."""
        graph, left, total = self._network.graph, list(self._passes), 0.0
        steps: list[Step] = []
        node, efforts = self._ports[0], self.from_port
        while left:
            found = self._nearest(left, efforts, not steps, first_way)
            if math.isinf(efforts[found[1]]):  # The way there leads out of the field and in again.
                efforts = np.min([graph.efforts_from(port) for port in self._ports], axis=0)
                found = self._nearest(left, efforts, not steps, first_way)
            elif not self._is_outer[found[0]]:
                found = self._track_on_the_way(node, found[1], steps) or found
            span, entry, way, stop = found
            if span in left:
                left.remove(span)
            if not steps and (halves := self._cut_at_the_entrance(span, efforts, efforts[entry])):
                span, rest, entry, way = halves
                left.append(rest)
            if span.lane.is_ring and span.is_whole:
                span = replace(span, first=stop, last=stop + span.last)
            way_m = float(min(graph.costs_between(np.array([node]), np.array([entry]))[0], efforts[entry]))
            total += way_m
            steps.append(Step(span, bool(way), way_m))
            node = span.exits[1 - way]
            efforts = graph.efforts_from(node)
        return _Chain(steps, total)

    def _nearest(
        self, left: list[Span], efforts: np.ndarray, is_first: bool, first_way: int | None
    ) -> tuple[Span, int, int, int]:
        """The pass to work next, the node to join it at, the way to drive it, and a ring's stop to start at."""
        due = [span for span in left if self._is_outer[span]] or self._outside_all(left)
        if is_first:
            outermost = (span for span in due if not self._widths_in[span])
            due = [min(outermost, key=lambda span: efforts.reshape(-1, 2)[span.lane.nodes >> 1].min(), default=due[0])]
        options = []
        for span in due:
            is_free = span.lane.is_ring and span.is_whole
            ways = first_way if is_first and span.lane.is_ring else self.asked_way if self._is_outer[span] else None
            ways = self._former_ways.get(span.number, ways)
            for way in (0, 1) if ways is None else (ways,):
                stop = int(efforts[span.lane.nodes[:-1] ^ way].argmin()) if is_free else 0
                entry = span.lane.nodes.item(stop) ^ way if is_free else span.exits[way] ^ 1
                waiting = _EFFORT_A_WIDTH_IN * self._network.vehicle.reach * self._widths_in[span]
                options.append((efforts[entry] + waiting, (span, entry, way, stop)))
        return min(options, key=lambda option: option[0])[1]

    def _outside_all(self, left: list[Span]) -> list[Span]:
        """What lies within a ring waits for that ring."""
        lanes = {span.lane for span in left}
        return [span for span in left if self._within[span.lane].isdisjoint(lanes)] or left

    def _cut_at_the_entrance(
        self, span: Span, efforts: np.ndarray, to_end: float
    ) -> tuple[Span, Span, int, int] | None:
        """A first pass that is no ring: the part to start with, the rest, and the node and the way to start by."""
        vehicle = self._network.vehicle
        stops = np.flatnonzero(np.minimum(span.metres, span.metres[-1] - span.metres) > 2 * vehicle.bend_m) + span.first
        if span.lane.is_ring or span.number or not len(stops):
            return None
        ways = np.array([0, 1] if self.asked_way is None else [self.asked_way])
        nodes = span.lane.nodes[stops, None] ^ ways
        k, way = np.unravel_index(efforts[nodes].argmin(), nodes.shape)
        if not efforts[nodes[k, way]] + 2 * vehicle.bend_m < to_end:
            return None
        parts = replace(span, first=int(stops[k])), replace(span, last=int(stops[k]))
        for part in parts:
            self._is_outer[part], self._widths_in[part] = self._is_outer[span], self._widths_in[span]
        return parts[ways[way]], parts[1 - ways[way]], int(nodes[k, way]), int(ways[way])

    def _track_on_the_way(self, source: int, target: int, steps: list[Step]) -> tuple[Span, int, int, int] | None:
        network, taken = self._network, {step.span for step in steps}
        for edge in network.graph.path(source, target) if steps else ():
            way, link = divmod(edge, len(network.links))
            if link in self._tracks and self._tracks[link] not in taken:
                return self._tracks[link], self._tracks[link].exits[way] ^ 1, way, 0
        return None

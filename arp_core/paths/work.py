"""The work that a field's entrances give access to, in a driver's order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.poses import thinned
from ..model import Track
from ..vehicle import Vehicle
from .lanes import Lane
from .network import Network


@dataclass(frozen=True, eq=False)
class Span:
    """Where a track lies in the network: on a lane, from one stop to a later one. On a ring, `last` may count on."""

    lane: Lane
    first: int
    last: int
    number: int = 0
    """The track's, if it has one already."""

    def _lap(self, stop: int) -> tuple[int, int]:
        return divmod(stop, len(self.lane.stops) - 1) if self.lane.is_ring else (0, stop)

    def _metres_at(self, stop: int) -> float:
        laps, stop = self._lap(stop)
        return float(laps * self.lane.metres[-1] + self.lane.metres[stop])

    @property
    def length_m(self) -> float:
        return self._metres_at(self.last) - self._metres_at(self.first)

    @property
    def is_whole(self) -> bool:
        return self.last - self.first == len(self.lane.stops) - 1

    @cached_property
    def exits(self) -> tuple[int, int]:
        """The nodes at which the machine leaves by the first end and by the last."""
        return self.lane.nodes[self._lap(self.first)[1]] ^ 1, self.lane.nodes[self._lap(self.last)[1]]

    def holds(self, stop: int) -> bool:
        """Whether the step from that stop of its lane to the next is part of it."""
        return any(self.first <= each < self.last for each in (stop, stop + len(self.lane.stops) - 1))

    def track(self, vehicle: Vehicle, number: int) -> Track:
        lane = self.lane
        if self.is_whole and not self.first:
            return replace(lane.track, number=number)
        first, last = (
            laps * (len(lane.poses) - 1) + lane.stops[stop] for laps, stop in map(self._lap, (self.first, self.last))
        )
        poses = lane.poses[np.arange(first, last + 1) % (len(lane.poses) - lane.is_ring)]
        poses = thinned(poses)
        return replace(lane.track, number=number, line=vehicle.as_driven(poses), poses=poses)


def work_of(network: Network, ports: Sequence[int], longest_pass_m: float) -> list[Span]:
    """For a machine that enters the field at `ports`. Passes that have numbers stay as they were cut."""
    if not ports:
        return []
    entered = np.any([np.isfinite(network.graph.efforts_from(port)) for port in ports], axis=0)
    spans = (_within_reach(_span_of(*each), entered, network.vehicle.width) for each in network.work)
    reached = [span for span in spans if span]
    tracks = [span for span in reached if not span.lane.is_pass]
    passes = _opened([span for span in reached if span.lane.is_pass and not span.number], network, ports[0])
    passes = [part for span in passes for part in _split(span, longest_pass_m)]
    passes += [span for span in reached if span.lane.is_pass and span.number]
    work = tracks + passes[::-1] if network.ground.options.headland_work == "last" else passes + tracks
    return sorted(work, key=lambda span: span.number or math.inf)


def _span_of(track: Track, lane: Lane) -> Span:
    if track is lane.track:
        return Span(lane, 0, len(lane.stops) - 1, track.number)
    stops = lane.poses[lane.stops[: len(lane.stops) - lane.is_ring], :2]
    first, last = (int(np.hypot(*(stops - end).T).argmin()) for end in shapely.get_coordinates(track.line)[[0, -1]])
    if lane.is_ring:
        return Span(lane, first, last + len(stops) * (last <= first), track.number)
    return Span(lane, min(first, last), max(first, last), track.number)


def _within_reach(span: Span, entered: np.ndarray, shortest_m: float) -> Span | None:
    """The longest part that the machine can get onto and away from. `entered` marks the nodes that it can get to."""
    if entered[span.exits[0] ^ 1] and entered[span.exits[1] ^ 1]:
        return span
    nodes = span.lane.nodes[np.arange(span.first, span.last + 1) % (len(span.lane.stops) - span.lane.is_ring)]
    starts, ends = np.flatnonzero(entered[nodes]), np.flatnonzero(entered[nodes ^ 1])
    if not len(starts) or not len(ends) or ends[-1] <= starts[0]:
        return None
    part = replace(span, first=span.first + int(starts[0]), last=span.first + int(ends[-1]))
    return part if part.length_m >= shortest_m else None


def _opened(passes: list[Span], network: Network, port: int) -> list[Span]:
    """From the entrance the passes lead off to the left or to the right. This takes the side that suits the tracks."""
    from_port = network.graph.efforts_from(port)
    one, other, idle_m = network.round_trip

    def price(chain: _Chain) -> float:
        onward = chain.efforts_on
        detours = np.minimum(onward[one] + from_port[other], onward[other] + from_port[one]) - idle_m
        return chain.effort + float(detours.min(initial=math.inf))

    has_choice = len(idle_m) and any(span.lane.is_ring for span in passes)
    return min(
        (_chain(passes, network, from_port, way) for way in ((0, 1) if has_choice else (None,))), key=price
    ).spans


class _Chain(NamedTuple):
    spans: list[Span]
    effort: float
    efforts_on: np.ndarray
    """From its end to each node."""


def _chain(passes: list[Span], network: Network, efforts: np.ndarray, way: int | None) -> _Chain:
    """Each ring starts where the machine comes onto it from the pass before. `way` is that of driving the first."""
    left, total = list(passes), 0.0
    opened: list[Span] = []
    while left:
        joins = [_joining_nodes(span, None if opened else way) for span in left]
        nearest = int(np.argmin([efforts[nodes].min() for nodes in joins]))
        span, best = left.pop(nearest), int(efforts[joins[nearest]].argmin())
        total += efforts[joins[nearest][best]]
        if span.lane.is_ring:
            lap = len(span.lane.stops) - 1
            span, node = Span(span.lane, best % lap, best % lap + lap), joins[nearest][best]
        else:
            node = span.exits[1 - best]
        opened.append(span)
        efforts = network.graph.efforts_from(node)
    return _Chain(opened, total, efforts)


def _joining_nodes(span: Span, way: int | None) -> np.ndarray:
    if not span.lane.is_ring:
        return np.array(span.exits) ^ 1
    nodes = span.lane.nodes[:-1]
    return np.append(nodes, nodes ^ 1) if way is None else nodes ^ way


def _split(span: Span, longest_m: float) -> list[Span]:
    parts = min(math.ceil(span.length_m / longest_m), span.last - span.first) or 1
    cuts = np.linspace(span.first, span.last, parts + 1).round().astype(int)
    return [Span(span.lane, int(first), int(last)) for first, last in pairwise(cuts)]

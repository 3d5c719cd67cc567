"""The work that a field's entrances give access to, in the pieces that the search orders."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..lines.left import TURNING_ROUND_RADII
from .lanes import Lane
from .network import Network
from .opening import Step, opening_of
from .spans import Span, span_of, within_reach

_MOST_WORKED_WAY_REACHES = 2
_LONGEST_NUMBERED_PARTS = 2
_TURNING_PLACES_TRIED = 6


class Piece(NamedTuple):
    """A track, which the search may turn round; or a part of the opening, whose steps are as they will be driven."""

    steps: tuple[Step, ...]
    is_opening: bool = False
    spare_m: float = 0.0
    """Capacity to set aside, for what is worked on the way."""
    way_in: int | None = None
    """For a part of a track that the crop shuts in: the node at the track's end by which the machine comes and goes.

    Those with the same one take their turns, as the opening's parts do.
    """

    @property
    def is_directed(self) -> bool:
        return self.is_opening or self.way_in is not None

    @property
    def exits(self) -> tuple[int, int]:
        if self.way_in is not None:
            return self.way_in, self.way_in
        first, last = self.steps[0], self.steps[-1]
        return first.span.exits[first.is_backwards], last.span.exits[not last.is_backwards]


def alone(span: Span) -> Piece:
    return Piece((Step(span, False, 0.0),))


class Work(NamedTuple):
    pieces: list[Piece]
    under_way: dict[int, Step]
    """By the number of the machine that is at work on it. That comes before any piece."""


def work_of(network: Network, ports: Mapping[int, bool], longest_part_m: float) -> Work:
    """In a driver's order. `ports` lead in, and are True if there is no room to turn outside them.

    Passes that have numbers stay as they were cut, unless they are far too long.
    """
    if not ports:
        return Work([], {})
    entered = np.any([_entered(network, *each) for each in ports.items()], axis=0)
    spans = ((within_reach(span_of(part.track, lane), entered, network.vehicle), part) for part, lane in network.work)
    reached = dict(sorted(((span, part) for span, part in spans if span), key=lambda pair: pair[0].number or math.inf))
    under_way = {
        on.position.machine: Step(span, on.is_backwards, 0.0)
        for span, part in reached.items()
        if (on := part.under_way)
    }
    passes, tracks = (
        [span for span, part in reached.items() if span.lane.is_pass == is_pass and not part.under_way]
        for is_pass in (True, False)
    )
    opening = opening_of(network, passes, tracks, list(ports), _standing(network, under_way))
    parts, taken = _parts(network, opening, longest_part_m), {step.span for step in opening}
    rest, shut_in = [], defaultdict(list)
    for span in (span for span in tracks if span not in taken):
        if open_ends := reached[span].open_ends:
            shut_in[span.lane, open_ends].append(span)
        else:
            rest.append(alone(span))
    from_port = network.graph.efforts_from(next(iter(ports))) if shut_in else np.empty(0)
    rest += [piece for key, own in shut_in.items() for piece in _in_turn(network, *key, own, from_port)]
    if network.ground.options.headland_work != "last":
        return Work(parts + rest, under_way)
    return Work(rest + _backwards(parts), under_way)


def _backwards(pieces: list[Piece]) -> list[Piece]:
    return [
        piece._replace(steps=tuple(step._replace(is_backwards=not step.is_backwards) for step in piece.steps[::-1]))
        for piece in pieces[::-1]
    ]


def _standing(network: Network, under_way: Mapping[int, Step]) -> int | None:
    """The node of the machine that is likeliest to go on with the passes."""
    steps = sorted(under_way.values(), key=lambda step: not step.span.lane.is_pass)
    if network.ground.options.headland_work == "last":
        steps = [step for step in steps if step.span.lane.is_pass]
    elif not steps:
        return next(iter(network.starts.values()), None)
    return steps[0].span.exits[not steps[0].is_backwards] if steps else None


def _in_turn(
    network: Network, lane: Lane, open_ends: tuple[int, ...], spans: list[Span], from_port: np.ndarray
) -> list[Piece]:
    """A harvester cuts its way in from the open end, and a drill sows its way out."""
    ends = lane.nodes.item(lane.whole[0]) ^ 1, lane.nodes.item(lane.whole[1])
    end = min(open_ends, key=lambda each: from_port[ends[each] ^ 1])
    spare_m = TURNING_ROUND_RADII * network.vehicle.radius
    spans = sorted(spans, key=lambda span: span.first, reverse=bool(end))
    pieces = [Piece((Step(span, bool(end), 0.0),), False, spare_m, ends[end]) for span in spans]
    return _backwards(pieces) if network.ground.options.crop_rule == "sow" else pieces


def _entered(network: Network, port: int, must_turn_inside: bool) -> np.ndarray:
    """The nodes that the machine can get to; if it must turn inside, those that it can get to again and again."""
    entered = np.isfinite(network.graph.efforts_from(port))
    longest = sorted(network.lanes, key=lambda lane: -lane.metres[-1])[: _TURNING_PLACES_TRIED * must_turn_inside]
    for node in (int(lane.nodes[len(lane.nodes) // 2]) for lane in longest):
        one_way, other_way = (np.isfinite(network.graph.efforts_from(each)) for each in (node, node ^ 1))
        if entered[node] and one_way[node ^ 1] and other_way[node]:
            # A given pass that starts at the port is worked as the machine comes in.
            for lane in network.passes:
                if port in (lane.nodes[0], lane.nodes[-1] ^ 1):
                    one_way[lane.nodes ^ (port != lane.nodes[0])] = True
            return one_way
    return entered


def _parts(network: Network, opening: list[Step], longest_m: float) -> list[Piece]:
    """Of nearly equal loads, so that any can take the place that the search gave another."""
    vehicle, works_ways = network.vehicle, network.ground.options.crop_rule != "spray" or bool(network.layout.rings)
    opening = [step._replace(way_m=min(step.way_m, _MOST_WORKED_WAY_REACHES * vehicle.reach)) for step in opening]
    ends_m = np.cumsum([step.way_m + step.span.metres[-1] for step in opening])
    count = max(math.ceil(ends_m[-1] / longest_m), 1) if opening else 0
    placed: list[tuple[int, Step]] = []
    for step, end_m in zip(opening, ends_m, strict=True):
        span, part_m = step.span, ends_m[-1] / count
        at_m = end_m - (span.metres if step.is_backwards else span.metres[-1] - span.metres)
        if not span.lane.is_pass and count > 1:
            placed.append((-1 - len(placed), step))
            continue
        marks = np.arange(math.ceil(at_m.min() / part_m), at_m.max() / part_m) * part_m
        may_cut = span.lane.is_pass and (not span.number or span.metres[-1] > _LONGEST_NUMBERED_PARTS * longest_m)
        cuts = np.abs(at_m - marks[:, None]).argmin(axis=1) if may_cut else ()
        cuts = [cut for cut in cuts if vehicle.width < span.metres[cut] < span.metres[-1] - vehicle.width]
        stops = list(pairwise(sorted({0, *map(int, cuts), len(at_m) - 1})))
        for k, (first, last) in enumerate(stops[::-1] if step.is_backwards else stops):
            own = replace(span, first=span.first + first, last=span.first + last, number=span.number * (not k))
            part = Step(own if cuts else span, step.is_backwards, 0 if k else step.way_m)
            placed.append((int((at_m[first] + at_m[last]) / 2 / part_m), part))
    tours = {number: each.tour for number, each in network.layout.as_driven.items() if count > 1}
    by_part = groupby(placed, lambda pair: (pair[0], tours.get(pair[1].span.number)))
    parts = [tuple(step for _, step in own) for _, own in by_part]
    turning_m = TURNING_ROUND_RADII * vehicle.radius * (len(parts) > 1)
    return [Piece(steps, True, works_ways * (turning_m + sum(step.way_m for step in steps))) for steps in parts]

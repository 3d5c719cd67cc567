"""The work that a field's entrances give access to, in the pieces that the search orders."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from .network import Network
from .opening import Step, opening_of
from .spans import Span, span_of, within_reach

_MOST_WORKED_WAY_REACHES = 2
_LONGEST_NUMBERED_PARTS = 2
_TURNING_ROUND_RADII = 9
_TURNING_PLACES_TRIED = 6


class Piece(NamedTuple):
    """A track, which the search may turn round; or a part of the opening, whose steps are as they will be driven."""

    steps: tuple[Step, ...]
    is_opening: bool = False
    spare_m: float = 0.0
    """Capacity to set aside, for what is worked on the way."""

    @property
    def exits(self) -> tuple[int, int]:
        first, last = self.steps[0], self.steps[-1]
        return first.span.exits[first.is_backwards], last.span.exits[not last.is_backwards]


def alone(span: Span) -> Piece:
    return Piece((Step(span, False, 0.0),))


def work_of(network: Network, ports: Mapping[int, bool], longest_part_m: float) -> list[Piece]:
    """In a driver's order. `ports` lead in, and are True if there is no room to turn outside them.

    Passes that have numbers stay as they were cut, unless they are far too long.
    """
    if not ports:
        return []
    entered = np.any([_entered(network, *each) for each in ports.items()], axis=0)
    spans = (within_reach(span_of(*each), entered, network.vehicle) for each in network.work)
    reached = sorted((span for span in spans if span), key=lambda span: span.number or math.inf)
    tracks = [span for span in reached if not span.lane.is_pass]
    opening = opening_of(network, [span for span in reached if span.lane.is_pass], tracks, list(ports))
    parts, taken = _parts(network, opening, longest_part_m), {step.span for step in opening}
    rest = [alone(span) for span in tracks if span not in taken]
    if network.ground.options.headland_work != "last":
        return parts + rest
    return rest + [
        part._replace(steps=tuple(step._replace(is_backwards=not step.is_backwards) for step in part.steps[::-1]))
        for part in parts[::-1]
    ]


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
    parts = [tuple(step for _, step in own) for _, own in groupby(placed, lambda pair: pair[0])]
    turning_m = _TURNING_ROUND_RADII * vehicle.radius * (len(parts) > 1)
    return [Piece(steps, True, works_ways * (turning_m + sum(step.way_m for step in steps))) for steps in parts]

"""The work that a field's entrances give access to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .lanes import Lane
from .network import Network
from .opening import Step, opening_of
from .spans import Span, span_of, within_reach

_TURNING_PLACES_TRIED = 6


class Work(NamedTuple):
    opening: list[Step]
    """From the outermost pass inwards, as a harvester would drive it."""
    tracks: list[Step]
    way_in: dict[Span, int]
    """For each part of a track that the crop shuts in: the node at the track's end by which the machine comes and goes.
    Those with the same one take their turns, in the order and the direction that they have in `tracks`.
    """
    under_way: dict[int, Step]
    """By the number of the machine that is at work on it. That comes before all else."""


def work_of(network: Network, ports: Mapping[int, bool]) -> Work:
    """`ports` lead in, and are True if there is no room to turn outside them."""
    if not ports:
        return Work([], [], {}, {})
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
    taken, way_in = {step.span for step in opening}, dict[Span, int]()
    rest, shut_in = [], defaultdict(list)
    for span in (span for span in tracks if span not in taken):
        if open_ends := reached[span].open_ends:
            shut_in[span.lane, open_ends].append(span)
        else:
            rest.append(Step(span, False, 0.0))
    from_port = network.graph.efforts_from(next(iter(ports))) if shut_in else np.empty(0)
    for (lane, open_ends), own in shut_in.items():
        node, steps = _in_turn(network, lane, open_ends, own, from_port)
        rest, way_in = rest + steps, way_in | dict.fromkeys(own, node)
    return Work(opening, rest, way_in, under_way)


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
) -> tuple[int, list[Step]]:
    """A harvester cuts its way in from the open end, and a drill sows its way out."""
    ends = lane.nodes.item(lane.whole[0]) ^ 1, lane.nodes.item(lane.whole[1])
    end = min(open_ends, key=lambda each: from_port[ends[each] ^ 1])
    is_backwards = bool(end) != (network.ground.options.crop_rule == "sow")
    in_order = sorted(spans, key=lambda span: span.first, reverse=is_backwards)
    return ends[end], [Step(span, is_backwards, 0.0) for span in in_order]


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

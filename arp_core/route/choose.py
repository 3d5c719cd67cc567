"""Chooses among a field's layouts by routing each of the likeliest."""

from __future__ import annotations

import math

import numpy as np

from ..layout.candidates import candidates
from ..layout.parts import LOST_GROUND_PRICE, Ground, Headland, Layout
from ..paths.graph import symmetric
from ..paths.network import Network
from ..paths.pieces import within_reach
from ..solver import solve
from ..solver.problem import Block, Costs, Problem

_MOST_ROUTED = 4
_TRIAL_EFFORT = 0.1
_CUT_OFF_SHARE = 0.6
"""The share of its swath that the cut-off end of a track would have newly worked."""
_HOPE = 0.85
"""The least share of their estimate that a layout's turns come to."""


def choose_layout(ground: Ground) -> tuple[Layout, Network]:
    layouts = candidates(ground)
    bases: dict[Headland, Network] = {}
    routed: list[tuple[float, Layout, Network]] = []
    for layout in layouts:
        best_m = min((price for price, _, _ in routed), default=math.inf)
        is_deeper = all(layout.headland.depth_m > headland.depth_m for headland in bases)
        if layout.work_m + _HOPE * layout.turns_m > best_m or (len(routed) >= _MOST_ROUTED and not is_deeper):
            continue
        if layout.headland not in bases:
            bases[layout.headland] = Network(ground, layout.headland)
        network = bases[layout.headland].with_tracks(layout.tracks)
        routed.append((layout.work_m + (_idle_and_loss_m(network) if len(layouts) > 1 else 0.0), layout, network))
    return min(routed, key=lambda trial: trial[0])[1:]


def _idle_and_loss_m(network: Network) -> float:
    """For one round trip through the tracks, from a stand-in for the entrance on the longest pass."""
    tracks = [way for way in network.ways if way.line.kind == "track"]
    passes = [way for way in network.ways if way.line.kind == "headland"]
    if not tracks or not passes:
        return 0.0
    lane = max(passes, key=lambda way: way.line.length_m)
    longest = max(tracks, key=lambda way: way.line.length_m)
    node = lane.nodes[np.hypot(*(lane.poses[lane.stops, :2] - longest.poses[0, :2]).T).argmin()]
    from_entrance = np.minimum(network.graph.efforts_from(node), network.graph.efforts_from(node ^ 1))
    entered = np.isfinite(from_entrance)
    pieces = [piece for way in tracks if (piece := within_reach(way, entered, network.ground.width))]
    lengths = np.array([piece.length_m for piece in pieces])
    loss_m = (sum(way.line.length_m for way in tracks) - lengths.sum()) * (_CUT_OFF_SHARE * LOST_GROUND_PRICE - 1)
    if not pieces:
        return loss_m
    exits = np.array([node for piece in pieces for node in piece.exits])
    within = symmetric(network.graph.metres(exits, exits ^ 1))
    block = Block(within, from_entrance[exits ^ 1, None] + math.pi * network.ground.radius / 2, np.array([1]))
    nothing = np.zeros(len(pieces), np.int64)
    problem = Problem(Costs((block,), np.zeros((2, 2))), lengths, lengths, nothing, nothing, np.array([math.inf]))
    return loss_m + solve(problem, threads=1, effort=_TRIAL_EFFORT).non_working_m

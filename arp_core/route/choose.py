"""Chooses among a field's layouts by routing each of the likeliest."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..layout.bands import LOST_GROUND_PRICE
from ..layout.candidates import Layout, layouts_within
from ..layout.headland import headlands
from ..layout.parts import Ground
from ..layout.seams import with_seam
from ..layout.spines import with_spines
from ..paths.graph import symmetric
from ..paths.network import Network, Way
from ..paths.pieces import within_reach
from ..solver import solve
from ..solver.problem import Block, Costs, Problem

_MOST_SEAMS = 3
_NO_HOPE_DEEPER = 1.03
_NO_LOSS = 0.005
_TRIAL_EFFORT = 0.05
_CUT_OFF_SHARE = 0.6
"""The share of its swath that the cut-off end of a track would have newly worked."""
_HOPE = 0.9
"""Another layout's turns may beat their estimate by this much more than the best one's did."""
_MANY_TRACKS = 80
"""With more, chance evens out and the estimate ranks the directions well enough."""
_TOO_MANY_TO_ROUTE = 400
"""The time grows with their square, so beyond this only a sample of the turns is priced."""
_SAMPLED_TRACKS = 60


class Trial(NamedTuple):
    layout: Layout
    network: Network
    idle_m: float = 0.0
    loss_m: float = 0.0
    links: np.ndarray = np.empty((0, 3))
    """The idle drives of a good round trip through the tracks: the two exits that each joins, and its metres."""

    @property
    def price_m(self) -> float:
        return self.layout.work_m + self.idle_m + self.loss_m

    def may_lose_to(self, other: Layout) -> bool:
        optimism = min(self.idle_m / self.layout.turns_m, 1.3) if self.idle_m else 1.0
        return other.work_m + _HOPE * optimism * other.turns_m < self.price_m


def choose_layout(ground: Ground) -> Trial:
    """Deeper headlands are tried for as long as one might pay, and then seams."""
    deeper = headlands(ground)
    layouts = layouts_within(ground, with_spines(ground, next(deeper)))
    best = _best_routed(layouts, None)
    for headland in deeper:
        layouts = layouts_within(ground, with_spines(ground, headland), _angles_of(layouts))
        leaves_no_work = not (_angles_of(layouts) or ground.works_headland)
        if leaves_no_work or layouts[0].work_m + layouts[0].turns_m > _NO_HOPE_DEEPER * best.price_m:
            break
        best = _best_routed(layouts, best)
        if (
            headland.depth_m - best.layout.headland.depth_m > 0.9 * ground.radius
            and best.loss_m < _NO_LOSS * best.price_m
        ):
            break
    for _ in range(_MOST_SEAMS):
        seamed = with_seam(ground, best.layout.headland)
        if seamed is None:
            break
        best = _best_routed(layouts_within(ground, seamed), best)
        if best.layout.headland is not seamed:
            break
    return best


def _angles_of(layouts: list[Layout]) -> list[float]:
    return [layout.blocks[0].angle for layout in layouts if layout.blocks and layout.blocks[0].turns_m]


def _best_routed(layouts: list[Layout], rival: Trial | None) -> Trial:
    """The layouts share a headland."""
    passes: Network | None = None
    trials = [rival] if rival else []
    for layout in layouts:
        if not trials or trials[0].may_lose_to(layout):
            passes = passes or Network(layout.ground, layout.headland)
            trials.append(_routed(layout, passes.with_tracks(layout.tracks)))
            trials.sort(key=lambda trial: trial.price_m)
            if len(layout.tracks) > _MANY_TRACKS:
                break
    return trials[0]


def _routed(layout: Layout, network: Network) -> Trial:
    """One round trip through the tracks, before the entrances are known."""
    tracks = [way for way in network.ways if way.line.kind == "track"]
    passes = [way for way in network.ways if way.line.kind == "headland"]
    if not tracks or not passes:
        return Trial(layout, network)
    from_entrance = _from_stand_ins(network, passes, max(tracks, key=lambda way: way.line.length_m).poses[0])
    entered = np.isfinite(from_entrance)
    pieces = [piece for way in tracks if (piece := within_reach(way, entered, network.ground.width))]
    lengths = np.array([piece.length_m for piece in pieces])
    loss_m = (sum(way.line.length_m for way in tracks) - lengths.sum()) * (_CUT_OFF_SHARE * LOST_GROUND_PRICE - 1)
    if not pieces:
        return Trial(layout, network, loss_m=loss_m)
    exits = np.array([node for piece in pieces for node in piece.exits])
    if len(pieces) > _TOO_MANY_TO_ROUTE:
        return Trial(layout, network, _sampled_idle_m(network, exits), loss_m)
    within = symmetric(network.graph.metres(exits, exits ^ 1))
    block = Block(within, from_entrance[exits ^ 1, None] + math.pi * network.ground.radius / 2, np.array([1]))
    nothing = np.zeros(len(pieces), np.int64)
    problem = Problem(Costs((block,), np.zeros((2, 2))), lengths, lengths, nothing, nothing, np.array([math.inf]))
    solution = solve(problem, threads=1, effort=_TRIAL_EFFORT)
    order = np.concatenate(solution.tours)
    entering = 2 * (np.abs(order) - 1) + (order < 0)
    leaving = np.roll(entering, 1) ^ 1
    links = np.column_stack([exits[leaving], exits[entering], within[leaving, entering]])
    return Trial(layout, network, solution.non_working_m, loss_m, links[np.isfinite(links[:, 2])])


def _from_stand_ins(network: Network, passes: list[Way], near: np.ndarray) -> np.ndarray:
    """The effort to each node from a stop on the longest pass, and likewise in each part that a neck cuts off."""
    efforts = np.full(2 * len(network.poses), math.inf)
    for lane in sorted(passes, key=lambda way: -way.line.length_m):
        if not np.isfinite(efforts[lane.nodes]).any():
            away = np.hypot(*(lane.poses[lane.stops, :2] - near[:2]).T)
            node = lane.nodes[away.argmin() if lane.line.closed else len(away) // 2]
            efforts = np.min([efforts, *(network.graph.efforts_from(way) for way in (node, node ^ 1))], axis=0)
    return efforts


def _sampled_idle_m(network: Network, exits: np.ndarray) -> float:
    """As if each end turned into one of its two nearest."""
    sample = exits.reshape(-1, 2)[:: len(exits) // 2 // _SAMPLED_TRACKS].ravel()
    nearest = np.sort(network.graph.metres(sample, exits ^ 1), axis=1)[:, :2]
    return float(nearest.clip(max=network.ground.field.shape.length).mean()) * len(exits) / 2

"""The costs between the ends of one field's tracks."""

from __future__ import annotations

import numpy as np

from ..geometry.poses import counted_out
from ..solver.problem import NearAndFar
from ..support.progress import Advance, scaled, watched
from .graph import symmetric
from .network import Network

MOST_PRICED_ENDS = 300
"""Up to this many, every pair is priced. The time for that grows with their square."""
_NEAR_ENDS = 48
_HUBS = 32
_ENDS_A_LOT = 100


def costs_within(network: Network, exits: np.ndarray, advance: Advance) -> np.ndarray | NearAndFar:
    lots = [exits[first : first + _ENDS_A_LOT] for first in range(0, len(exits), _ENDS_A_LOT)]
    if len(exits) <= MOST_PRICED_ENDS:
        rows = [network.graph.costs(lot, exits ^ 1) for lot in watched(lots, advance)]
        return symmetric(np.concatenate([np.empty((0, len(exits))), *rows]))
    near = [
        row for lot in watched(lots, scaled(advance, 0.5)) for row in network.graph.nearest(lot, exits ^ 1, _NEAR_ENDS)
    ]
    near = [_with_next_track(network, exits, end, *row) for end, row in enumerate(near)]
    # The way from an end to a hub is the way from the hub, faced about, to that end.
    hubs = watched(_hubs(network, exits).tolist(), scaled(advance, 0.5))
    to_hub = np.concatenate([network.graph.costs(np.array([2 * hub + 1, 2 * hub]), exits ^ 1) for hub in hubs]).T
    return NearAndFar(*_listed_both_ways(exits, near), to_hub)


def _with_next_track(
    network: Network, exits: np.ndarray, end: int, nodes: np.ndarray, metres: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The saving is measured against driving track after track, so that turn is priced however dear it is."""
    following = exits[(end | 1) + 1 : (end | 1) + 3] ^ 1
    if not len(following) or (following[:, None] == nodes).any():
        return nodes, metres
    ((node, more_m),) = network.graph.nearest(exits[end : end + 1], following, 1)
    return np.append(nodes, node), np.append(metres, more_m)


def _listed_both_ways(
    exits: np.ndarray, near: list[tuple[np.ndarray, np.ndarray]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Two ends may share a node, as where a pass is cut in two."""
    order = (exits ^ 1).argsort(kind="stable")
    entries, nodes = (exits ^ 1)[order], np.concatenate([nodes for nodes, _ in near])
    pair, step = counted_out(entries.searchsorted(nodes, "right") - entries.searchsorted(nodes))
    a = np.repeat(np.arange(len(exits)), [len(nodes) for nodes, _ in near])[pair]
    b = order[entries.searchsorted(nodes)[pair] + step]
    metres = np.concatenate([metres for _, metres in near])[pair]
    _, once = np.unique(np.minimum(a, b) * len(exits) + np.maximum(a, b), return_index=True)
    keys, place = np.unique(np.append((a * len(exits) + b)[once], (b * len(exits) + a)[once]), return_index=True)
    rows, others = np.divmod(keys, len(exits))
    return rows.searchsorted(np.arange(len(exits) + 1)), others, np.tile(metres[once], 2)[place]


def _hubs(network: Network, exits: np.ndarray) -> np.ndarray:
    """Stops on the passes, each as far as can be from those before it. With no passes, ends."""
    stops = np.concatenate([lane.nodes for lane in network.passes] or [exits]) >> 1
    points, away, hubs = network.poses[stops, :2], np.full(len(stops), np.inf), []
    for _ in range(_HUBS):
        hubs.append(int(away.argmax()))
        away = np.minimum(away, np.hypot(*(points - points[hubs[-1]]).T))
    return stops[hubs]

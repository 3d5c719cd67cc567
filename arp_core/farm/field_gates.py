"""What each of a field's possible gates is worth."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..field.network import Network
from ..lines.tracks.bands import LOST_GROUND_PRICE
from ..support.progress import Advance
from .gate import Gate

_LONG_LINK_BONUS = 1.25
"""An entrance is best on the round trip's longest idle drive, which then comes before or after the work."""
_MEAN_WAY_SHARE = 0.05
_FAR_M = 1e4


def _work_ahead_m(network: Network) -> np.ndarray:
    """For each node; halved, since work can be driven either way."""
    lanes = list(dict.fromkeys(lane for _, lane in network.work))
    nodes = [lane.nodes[:-1] for lane in lanes] + [lane.nodes[1:] ^ 1 for lane in lanes]
    steps = [lane.metres[1:] - lane.metres[:-1] for lane in lanes]
    return np.bincount(
        np.concatenate([[0], *nodes]), np.concatenate([[0], *steps, *steps]) / 2, 2 * len(network.poses)
    )[: 2 * len(network.poses)]


class FieldGates:
    """One field's network with all its possible gates, and what the open ones give access to."""

    def __init__(self, network: Network, gates: list[Gate], capacity_m: float, advance: Advance) -> None:
        self.network, self.gates = network, gates
        nodes = network.add_ports(np.array([gate.port for gate in gates]).reshape(-1, 3))
        network.link(advance)
        self.open: list[Gate] = []
        self.work = _work_ahead_m(network)
        self.loads = loads = max(math.ceil(self.work.sum() * network.layout.field.load_factor / capacity_m), 1)
        left, entered, idle_m = network.round_trip
        self.reaches: dict[Gate, np.ndarray] = {}
        self.to_work: dict[Gate, float] = {}
        self.to_gates: dict[Gate, np.ndarray] = {}
        self._to_lanes: dict[Gate, np.ndarray] = {}
        lanes = list(dict.fromkeys(lane for _, lane in network.work))
        self._lanes_m = np.array([lane.metres[-1] for lane in lanes])
        stops, firsts = (
            np.concatenate([[0], *(lane.nodes >> 1 for lane in lanes)])[1:],
            np.cumsum([0, *(len(lane.nodes) for lane in lanes)]),
        )
        is_pass = np.array([lane.is_pass for lane in lanes], bool)
        for gate, node in zip(gates, nodes, strict=True):
            gate.node, prices = int(node), network.graph.costs_from(node)
            self.reaches[gate], self.to_gates[gate] = np.isfinite(prices), prices[nodes ^ 1] + gate.stub_m
            detours = prices[left] + prices[entered] - _LONG_LINK_BONUS * idle_m
            to_work = prices[(self.work > 0) & self.reaches[gate]]
            near_m = detours.min() if np.isfinite(detours).any() else 2 * to_work.min(initial=_FAR_M)
            # A load of tracks can end at the end where it began. One of a pass ends anywhere on it.
            to_stops = prices.reshape(-1, 2).min(axis=1)[stops].clip(max=_FAR_M)
            nearest, sums = (
                each.reduceat(to_stops, firsts[:-1]) if lanes else to_stops for each in (np.minimum, np.add)
            )
            self._to_lanes[gate] = gate.stub_m + np.where(is_pass, sums / np.diff(firsts), nearest)
            mean_m = self.to_loads_m([gate])
            # One load starts and ends where it suits the round trip. Further ones go wherever work is left.
            first_m = gate.stub_m + near_m / 2 + (min(nearest[0], _FAR_M / 10) / 2 if is_pass[:1].any() else 0.0)
            self.to_work[gate] = (first_m + (loads - 1) * mean_m) / loads + _MEAN_WAY_SHARE * mean_m

    def gain_m(self, gate: Gate) -> float:
        return float(self.work[self.reaches[gate]].sum())

    def to_loads_m(self, gates: Sequence[Gate]) -> float:
        """The mean way to the work that they reach, from the nearest of these."""
        ways_m = np.min([self._to_lanes[gate] for gate in gates], axis=0)
        weights = self._lanes_m * (ways_m < _FAR_M)
        return float(ways_m @ weights / max(weights.sum(), 1.0))

    def price(self, gate: Gate) -> float:
        return self.to_work[gate] - LOST_GROUND_PRICE * self.gain_m(gate)

    def open_gate(self, gate: Gate) -> None:
        self.open.append(gate)
        self.work[self.reaches[gate]] = 0

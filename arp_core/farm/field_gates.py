"""What each of a field's possible gates is worth."""

from __future__ import annotations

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

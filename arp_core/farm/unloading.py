"""Where a machine unloads on its way from one gate to another.

In the graph of gates, node `2g` is on the way out by gate `g`, and `2g + 1` on the way in. A *stop* is a pair of nodes:
the one that the machine gets to, and the one that it would get to if it came from the other side.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..field.graph import Graph
from .gate import Gate

_TIE_M = 1e-6


def stops_at(gates: Mapping[int, Gate], outdoors: Sequence[int]) -> list[tuple[int, int]]:
    """At a gate, a machine can be on its way out, on its way in, or passing by on the road."""
    stops = [(2 * number + 1, 2 * number + 1) for number in outdoors]
    for number, gate in gates.items():
        if gate.is_station:
            out, into = 2 * number, 2 * number + 1
            stops += [(out, into), (into, out), *[(into, into)] * (gate.apron is not None and not gate.crossing)]
    return stops


def by_station(
    graph: Graph, count: int, stops: Sequence[tuple[int, int]], round_outside_m: Mapping[int, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Between every two of `count` gates: the metres by the stop that takes least effort, and that stop.

    With a stop there anyway, a machine may turn round outside a gate even where it has to shunt.
    """
    numbers = np.arange(count)
    metres = graph.costs(2 * numbers, np.arange(2 * count))
    efforts = np.array([graph.efforts_from(2 * number) for number in range(count)])
    for number, round_m in round_outside_m.items():
        metres[number, 2 * number + 1] = efforts[number, 2 * number + 1] = round_m
    least, stop_for = np.full((count, count), math.inf), np.ones((count, count, 2), np.int64)
    for there, back in stops:
        total = np.add.outer(efforts[:, there], efforts[:, back])
        is_less = total < least - _TIE_M
        least[is_less], stop_for[is_less] = total[is_less], (there, back)
    below = np.tri(count, k=-1, dtype=bool)
    stop_for[below] = stop_for.transpose(1, 0, 2)[below][:, ::-1]
    return metres[numbers[:, None], stop_for[..., 0]] + metres[numbers, stop_for[..., 1]], stop_for

"""The routing problem and its solution, as arrays.

Node 0 is the depot. Nodes `2t-1` and `2t` are the ends of track `t`, and tracks count from 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class NearAndFar:
    """The costs within a field that has too many tracks to price every pair of ends.

    Those of near pairs are listed. Any other pair is priced by way of the best hub, or else by the gates.
    """

    first: np.ndarray
    """For each end, where its row starts in `others` and `metres`; and last, their length."""
    others: np.ndarray
    """Ascending in each row. A pair stands in both of its rows."""
    metres: np.ndarray
    to_hub: np.ndarray
    """`2m` x `2h`: from leaving at an end to passing each hub, in one direction at `2k` and the other at `2k+1`."""


@dataclass(frozen=True)
class Block:
    """The costs of one field's `m` tracks, which have consecutive numbers. All are symmetric; `inf` is forbidden."""

    within: np.ndarray | NearAndFar
    """`2m` x `2m`: from leaving at one end to entering at another. It is final: no way by gates undercuts it."""
    to_gate: np.ndarray
    """`2m` x `g`: from leaving at an end to leaving the field by each of its gates."""
    gates: np.ndarray
    """`g` rows of `Costs.between`."""


@dataclass(frozen=True)
class Costs:
    """Between ends in two blocks the cost is the least `to_gate + between + to_gate` over their gates."""

    blocks: tuple[Block, ...]
    between: np.ndarray
    """From leaving by one gate to entering by another. Gate 0 is the depot."""


@dataclass(frozen=True)
class Problem:
    costs: Costs
    length: np.ndarray
    """Working metres of each track."""
    load: np.ndarray
    """The capacity that each track takes up."""
    field: np.ndarray
    stage: np.ndarray
    """0 or 1 for each track. In each field, all of stage 0 is finished before any of stage 1 starts."""
    capacity: np.ndarray
    """One for each machine; `inf` is unlimited."""
    trips: int | None = None
    """Most tours for one machine."""


@dataclass(frozen=True)
class Solution:
    tours: tuple[tuple[int, ...], ...]
    """Signed track numbers: `+t` enters at node `2t-1`. Read one after another, the tours keep the stages' order."""
    machines: tuple[int, ...]
    """For each tour, an index into `Problem.capacity`."""
    non_working_m: float
    seconds: float = 0.0
    proved_optimal: bool = False
    lower_bound_m: float | None = None

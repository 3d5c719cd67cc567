"""From any track to any other: the prices, and the lines that those prices stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..solver.problem import Block, Costs, NearAndFar
from ..support.progress import Advance, side_by_side
from .graph import NoPathError, symmetric
from .lanes import Lane
from .transfers import DEPOT, Leg, Transfers
from .within import costs_within
from .work import Span


class Connection(NamedTuple):
    legs: list[Leg]
    over: frozenset[int]
    """The tracks that it drives along. A rule on what must be worked by then, or not yet, is a rule on these."""


class Connections:
    """Tracks count from 0, field after field. Track `t` has the ends `2t` and `2t + 1`."""

    def __init__(
        self, transfers: Transfers, work: Sequence[Sequence[Span]], threads: int | None, advance: Advance
    ) -> None:
        self._transfers = transfers
        self._exits = [np.array([node for span in own for node in span.exits], np.int64) for own in work]
        self._ends = [(field, end) for field, exits in enumerate(self._exits) for end in range(len(exits))]
        self._on_lane: dict[Lane, list[tuple[int, Span]]] = defaultdict(list)
        for track, span in enumerate(span for own in work for span in own):
            self._on_lane[span.lane].append((track, span))
        self._blocks = side_by_side(self._block, [len(exits) for exits in self._exits], threads, advance)
        self.costs = Costs(tuple(block for block in self._blocks if len(block.to_gate)), transfers.between)

    def between(self, left: int | None, entered: int | None) -> Connection:
        """From leaving at one end to entering at another. None is the depot.

        It is the way that was priced; or a shorter one, where the price was by way of a hub.
        """
        legs = self._within_a_field(left, entered) or self._by_gates(left, entered)
        steps = (step for leg in legs for step in leg.along)
        over = (track for lane, stop in steps for track, span in self._on_lane.get(lane, ()) if span.holds(stop))
        return Connection(legs, frozenset(over))

    def _block(self, field: int, advance: Advance) -> Block:
        """Between two ends the machine stays in their field, unless there is no way within it."""
        transfers, exits = self._transfers, self._exits[field]
        gates, to_gate = transfers.own[field], transfers.to_own_gates(field, exits)
        within = costs_within(transfers.networks[field], exits, advance)
        if not isinstance(within, NearAndFar) and not np.isfinite(within).all():
            onward = (to_gate[:, :, None] + transfers.between[np.ix_(gates, gates)]).min(axis=1)
            by_gates = np.min([np.add.outer(onward[:, k], to_gate[:, k]) for k in range(len(gates))], axis=0)
            within = symmetric(np.where(np.isfinite(within), within, by_gates))
        return Block(within, to_gate, gates)

    def _within_a_field(self, left: int | None, entered: int | None) -> list[Leg]:
        if left is None or entered is None:
            return []
        (field, first), (other_field, second) = self._ends[min(left, entered)], self._ends[max(left, entered)]
        if field != other_field:
            return []
        try:
            path = self._transfers.networks[field].draw(self._exits[field][first], self._exits[field][second] ^ 1)
        except NoPathError:
            return []
        return [Leg(field, *path) if left <= entered else Leg(field, *path).flipped()]

    def _by_gates(self, left: int | None, entered: int | None) -> list[Leg]:
        transfers = self._transfers
        (leaving, out_m), (entering, in_m) = self._gates_from(left), self._gates_from(entered)
        totals = out_m[:, None] + transfers.between[np.ix_(leaving, entering)] + in_m
        row, column = np.unravel_index(totals.argmin(), totals.shape)
        legs = transfers.legs(leaving[row], entering[column])
        if left is not None:
            legs.insert(0, transfers.way_out(self._exit(left), leaving[row]))
        if entered is not None:
            legs.append(transfers.way_out(self._exit(entered), entering[column]).flipped())
        return legs

    def _exit(self, end: int) -> int:
        field, own = self._ends[end]
        return int(self._exits[field][own])

    def _gates_from(self, end: int | None) -> tuple[np.ndarray, np.ndarray]:
        if end is None:
            return np.array([DEPOT]), np.zeros(1)
        field, own = self._ends[end]
        return self._blocks[field].gates, self._blocks[field].to_gate[own]

"""From any piece of work to any other: the prices, and the lines that those prices stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .crossings import DEPOT, Crossings, Leg
from .graph import symmetric
from .pieces import Piece


class End(NamedTuple):
    field: int
    number: int
    """Twice the piece's index in its field, and one more for its last end."""


class Connections:
    def __init__(self, crossings: Crossings, pieces: Sequence[Sequence[Piece]]) -> None:
        self.crossings = crossings
        self._exits = [np.array([node for piece in own for node in piece.exits], np.int64) for own in pieces]
        self.to_gate = [crossings.to_own_gates(field, exits) for field, exits in enumerate(self._exits)]
        self.within = [
            symmetric(network.graph.metres(exits, exits ^ 1))
            for network, exits in zip(crossings.networks, self._exits, strict=True)
        ]
        """Between two ends the machine stays in their field, unless there is no way within it."""
        self._is_direct = [np.isfinite(metres) for metres in self.within]
        for field, is_direct in enumerate(self._is_direct):
            if not is_direct.all():
                self.within[field] = symmetric(np.where(is_direct, self.within[field], self._by_gates(field)))

    def legs(self, start: End | None, end: End | None) -> list[Leg]:
        """From leaving one end to entering another. None is the depot."""
        crossings = self.crossings
        if start and end and start.field == end.field and self._is_direct[start.field][start.number, end.number]:
            first, second = sorted((start.number, end.number))
            exits = self._exits[start.field]
            leg = Leg(start.field, crossings.networks[start.field].draw(exits[first], exits[second] ^ 1))
            return [leg if first == start.number else leg.flipped()]
        (leaving, out_m), (entering, in_m) = self._gates_from(start), self._gates_from(end)
        totals = out_m[:, None] + crossings.between[np.ix_(leaving, entering)] + in_m
        row, column = np.unravel_index(totals.argmin(), totals.shape)
        legs = crossings.legs(leaving[row], entering[column])
        if start:
            legs.insert(0, crossings.way_out(self._exits[start.field][start.number], leaving[row]))
        if end:
            legs.append(crossings.way_out(self._exits[end.field][end.number], entering[column]).flipped())
        return legs

    def _by_gates(self, field: int) -> np.ndarray:
        own, to_gate = self.crossings.own[field], self.to_gate[field]
        onward = (to_gate[:, :, None] + self.crossings.between[np.ix_(own, own)]).min(axis=1)
        return np.min([np.add.outer(onward[:, k], to_gate[:, k]) for k in range(len(own))], axis=0)

    def _gates_from(self, end: End | None) -> tuple[np.ndarray, np.ndarray]:
        if end is None:
            return np.array([DEPOT]), np.zeros(1)
        return self.crossings.own[end.field], self.to_gate[end.field][end.number]

"""From any track to any other: the prices, and the ways that those prices stand for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..field.graph import symmetric
from ..field.within import costs_within
from ..field.work import Piece
from ..solver.problem import Block, Costs, NearAndFar
from ..support.progress import Advance, side_by_side
from .transfers import DEPOT, Transfers, Way, flipped_way

OUTDOORS = -1


class End(NamedTuple):
    field: int
    exit: int
    """The node at which the machine leaves by it; or `OUTDOORS`, the number of the gate or the place."""


class Connections:
    """Pieces count from 0, field after field. Piece `p` has the ends `2p` and `2p + 1`."""

    def __init__(
        self,
        transfers: Transfers,
        work: Sequence[Sequence[Piece]],
        threads: int | None,
        advance: Advance,
        starts: Sequence[End] = (),
    ) -> None:
        self._transfers, self._work = transfers, work
        self.ends = [End(field, node) for field, own in enumerate(work) for piece in own for node in piece.exits]
        self._to_gate: dict[End, np.ndarray] = {}
        blocks = side_by_side(self._block, [len(own) for own in work], threads, advance)
        own = tuple(self._start(blocks, start, len(transfers.between) + k) for k, start in enumerate(starts))
        padded = partial(np.pad, pad_width=(0, len(starts)), constant_values=math.inf)
        between, by_station = (
            padded(transfers.between),
            None if transfers.by_station is None else padded(transfers.by_station),
        )
        np.fill_diagonal(between[len(transfers.between) :, len(transfers.between) :], 0.0)
        self.costs = Costs(tuple(block for block in blocks if len(block.to_gate)), between, by_station, own)

    def by_gates(self, left: End | None, entered: End | None) -> Way:
        """From leaving at one end to entering at another, if not within their field. None is the depot."""
        transfers = self._transfers
        (leaving, out_m), (entering, in_m) = self._gates_from(left), self._gates_from(entered)
        totals = out_m[:, None] + transfers.between[leaving[:, None], entering] + in_m
        own = {end.field for end in (left, entered) if end and transfers.networks[0].ground.options.spares_headland}

        def comes_back(pair: tuple[int, int]) -> bool:
            """Out of a crop and into it again, only to turn round, is never worth it."""
            way = transfers.way(leaving[pair[0]], entering[pair[1]]) if own and totals.size > 1 else []
            return any(part.field in own for part in way)

        pairs = [divmod(k, len(entering)) for k in totals.ravel().argsort(kind="stable").tolist()]
        row, column = next((pair for pair in pairs if totals[pair] < math.inf and not comes_back(pair)), pairs[0])
        way_in = flipped_way(self._way_out(entered, entering[column]))
        return self._way_out(left, leaving[row]) + transfers.way(leaving[row], entering[column]) + way_in

    def by_station(self, left: End | None, entered: End | None) -> tuple[Way, Way]:
        """To where the machine unloads between the two, and on from there."""
        transfers = self._transfers
        if transfers.by_station is None or left is None or entered is None:
            return self.by_gates(left, None) if left else [], self.by_gates(None, entered) if entered else []
        (leaving, out_m), (entering, in_m) = self._gates_from(left), self._gates_from(entered)
        totals = out_m[:, None] + transfers.by_station[leaving[:, None], entering] + in_m
        row, column = divmod(int(totals.argmin()), len(entering))
        there, on = transfers.ways_by_station(leaving[row], entering[column])
        return self._way_out(left, leaving[row]) + there, on + flipped_way(self._way_out(entered, entering[column]))

    def to_depot_m(self, end: End) -> float:
        gates, out_m = self._gates_from(end)
        return float((out_m + self._transfers.between[gates, DEPOT]).min(initial=math.inf))

    def _way_out(self, end: End | None, gate: int) -> Way:
        return self._transfers.way_out(end.exit, gate) if end and end.field != OUTDOORS else []

    def _start(self, blocks: list[Block], start: End, row: int) -> Block:
        """In its own field it is like one more gate, which has that row of the gates' table and leads nowhere."""
        gates, out_m = self._gates_from(start)
        if start.field != OUTDOORS and (pieces := self._work[start.field]):
            exits = np.array([node for piece in pieces for node in piece.exits], np.int64)
            metres = self._transfers.networks[start.field].graph.metres(np.array([start.exit]), exits ^ 1)[0]
            if len(opening := np.flatnonzero(np.repeat([piece.is_opening for piece in pieces], 2))):
                metres[opening] = metres[opening[0]]  # Whichever part the search takes, it is the first that will be.
            own = blocks[start.field]
            blocks[start.field] = Block(own.within, np.column_stack([own.to_gate, metres]), np.append(own.gates, row))
        return Block(np.zeros((2, 2)), np.tile(np.append(out_m, 0.0), (2, 1)), np.append(gates, row))

    def over_tracks_m(self, left: np.ndarray, entered: np.ndarray) -> np.ndarray:
        """The way from each end to its counterpart, for a driver who takes any track's line; `inf` between fields."""
        ends, metres = np.array([*self.ends, (-1, 0)]), np.full(len(left), math.inf)
        (fields, sources), (other_fields, targets) = (
            ends[left.clip(max=len(self.ends))].T,
            ends[entered.clip(max=len(self.ends))].T,
        )
        for field in np.unique(fields[(fields == other_fields) & (fields >= 0)]).tolist():
            network, own = self._transfers.networks[field], (fields == field) & (other_fields == field)
            if network.tolls.any():
                network.charge(np.zeros(len(network.tolls)))
                metres[own] = network.graph.metres_between(sources[own], targets[own] ^ 1)
                network.charge(network.tolls)
        return metres

    def _block(self, field: int, advance: Advance) -> Block:
        """Between two ends the machine stays in their field, unless there is no way within it."""
        transfers, pieces = self._transfers, self._work[field]
        exits = np.array([node for piece in pieces for node in piece.exits], np.int64)
        gates, to_gate = transfers.own[field], transfers.to_own_gates(field, exits)
        self._to_gate.update(zip((End(field, node) for node in exits.tolist()), to_gate, strict=True))
        within = costs_within(transfers.networks[field], exits, advance)
        if not isinstance(within, NearAndFar):
            if not np.isfinite(within).all():
                onward = (to_gate[:, :, None] + transfers.between[np.ix_(gates, gates)]).min(axis=1)
                by_gates = np.min([np.add.outer(onward[:, k], to_gate[:, k]) for k in range(len(gates))], axis=0)
                within = symmetric(np.where(np.isfinite(within), within, by_gates))
            self._keep_the_opening_in_line(field, within)
        return Block(within, to_gate, gates)

    def _keep_the_opening_in_line(self, field: int, within: np.ndarray) -> None:
        """Whichever end of the opening the search joins to the tracks, it is its inner end that will be."""
        is_opening = np.repeat([piece.is_opening for piece in self._work[field]], 2).astype(bool)
        if is_opening.any():
            ends, network = np.flatnonzero(is_opening), self._transfers.networks[field]
            inner = ends[0] if network.ground.options.headland_work == "last" else ends[-1]
            prices = within[inner, ~is_opening] + math.pi * network.vehicle.bend_m * (ends != inner)[:, None]
            within[np.ix_(ends, ~is_opening)], within[np.ix_(~is_opening, ends)] = prices, prices.T

    def _gates_from(self, end: End | None) -> tuple[np.ndarray, np.ndarray]:
        if end is None:
            return np.array([DEPOT]), np.zeros(1)
        if end.field == OUTDOORS:
            return np.array([end.exit]), np.zeros(1)
        if end not in self._to_gate:
            self._to_gate[end] = self._transfers.to_own_gates(end.field, np.array([end.exit]))[0]
        return self._transfers.own[end.field], self._to_gate[end]

"""The pieces of work that a field's entrances give access to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from shapely import LineString

from ..geometry.poses import line_of
from .network import Network, Way


@dataclass(frozen=True, eq=False)
class Piece:
    """A way from one stop to a later one. On a ring, `last` may count on past the end."""

    way: Way
    first: int
    last: int

    @property
    def kind(self) -> str:
        return self.way.line.kind

    def _lap(self, stop: int) -> tuple[int, int]:
        return divmod(stop, len(self.way.stops) - 1) if self.way.line.closed else (0, stop)

    def metres_at(self, stop: int) -> float:
        laps, stop = self._lap(stop)
        return float(laps * self.way.metres[-1] + self.way.metres[stop])

    @property
    def length_m(self) -> float:
        return self.metres_at(self.last) - self.metres_at(self.first)

    @property
    def exits(self) -> tuple[int, int]:
        """The nodes at which the machine leaves by the first end and by the last."""
        return self.way.nodes[self._lap(self.first)[1]] ^ 1, self.way.nodes[self._lap(self.last)[1]]

    def line(self) -> LineString:
        poses = self.way.poses
        first, last = (
            laps * (len(poses) - 1) + self.way.stops[stop] for laps, stop in map(self._lap, (self.first, self.last))
        )
        return line_of(poses[np.arange(first, last + 1) % (len(poses) - self.way.line.closed)])


def within_reach(way: Way, entered: np.ndarray, shortest_m: float) -> Piece | None:
    """The longest stretch that the machine can get onto and away from. `entered` marks the nodes that it can get to."""
    starts, ends = np.flatnonzero(entered[way.nodes]), np.flatnonzero(entered[way.nodes ^ 1])
    if not len(starts) or not len(ends) or ends[-1] <= starts[0]:
        return None
    piece = Piece(way, int(starts[0]), int(ends[-1]))
    is_whole = piece.last - piece.first == len(way.stops) - 1
    return piece if is_whole or piece.length_m >= shortest_m else None


def pieces_of(network: Network, ports: Sequence[int], longest_pass_m: float) -> list[Piece]:
    """In a driver's order, for a machine that enters the field at `ports`."""
    if not ports:
        return []
    entered = np.any([np.isfinite(network.graph.efforts_from(port)) for port in ports], axis=0)
    reached = [piece for way in network.work if (piece := within_reach(way, entered, network.ground.width))]
    tracks = [piece for piece in reached if piece.kind == "track"]
    passes = _opened([piece for piece in reached if piece.kind == "headland"], network, ports[0])
    passes = [part for piece in passes for part in _split(piece, longest_pass_m)]
    return tracks + passes[::-1] if network.ground.options.headland_work == "last" else passes + tracks


def _opened(passes: list[Piece], network: Network, node: int) -> list[Piece]:
    """Each ring starts where the machine comes onto it from the entrance, or from the pass before."""
    opened = []
    while passes:
        efforts = network.graph.efforts_from(node)
        joins = [_joining_nodes(piece) for piece in passes]
        nearest = int(np.argmin([efforts[nodes].min() for nodes in joins]))
        piece, best = passes.pop(nearest), int(efforts[joins[nearest]].argmin())
        if piece.way.line.closed:
            lap = len(piece.way.stops) - 1
            piece, node = Piece(piece.way, best % lap, best % lap + lap), joins[nearest][best]
        else:
            node = piece.exits[1 - best]
        opened.append(piece)
    return opened


def _joining_nodes(piece: Piece) -> np.ndarray:
    nodes = piece.way.nodes[:-1]
    return np.append(nodes, nodes ^ 1) if piece.way.line.closed else np.array(piece.exits) ^ 1


def _split(piece: Piece, longest_m: float) -> list[Piece]:
    parts = min(math.ceil(piece.length_m / longest_m), piece.last - piece.first) or 1
    cuts = np.linspace(piece.first, piece.last, parts + 1).round().astype(int)
    return [Piece(piece.way, int(first), int(last)) for first, last in pairwise(cuts)]

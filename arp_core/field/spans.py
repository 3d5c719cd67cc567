"""Where work lies in a field's network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from ..geometry.poses import along, parted, thinned
from ..model import RING, Track
from ..vehicle import Vehicle
from .lanes import ON_A_PASS_M, Lane


@dataclass(frozen=True, eq=False)
class Span:
    """A track on its lane, from one stop to a later one. On a ring, `last` may count on."""

    lane: Lane
    first: int
    last: int
    number: int = 0
    """The track's, if it has one already."""

    @property
    def kind(self) -> str:
        """As a plan lists it."""
        return "track" if self.lane.track.kind == RING else self.lane.track.kind

    def _lap(self, stop: int) -> tuple[int, int]:
        return divmod(stop, len(self.lane.stops) - 1) if self.lane.is_ring else (0, stop)

    @cached_property
    def metres(self) -> np.ndarray:
        """From its first stop to each."""
        metres = self.lane.metres
        if self.lane.is_ring:
            metres = np.concatenate([metres[:-1], metres[:-1] + metres[-1], metres + 2 * metres[-1]])
        return metres[self.first : self.last + 1] - metres[self.first]

    @cached_property
    def exits(self) -> tuple[int, int]:
        """The nodes at which the machine leaves by the first end and by the last."""
        return self.lane.nodes.item(self._lap(self.first)[1]) ^ 1, self.lane.nodes.item(self._lap(self.last)[1])

    @property
    def is_whole(self) -> bool:
        return (self.first, self.last) == self.lane.whole

    def poses(self, vehicle: Vehicle) -> np.ndarray:
        lane = self.lane
        if self.is_whole:
            return vehicle.poses_of(lane.track)
        first, last = (
            laps * (len(lane.poses) - 1) + lane.stops[stop] for laps, stop in map(self._lap, (self.first, self.last))
        )
        return thinned(lane.poses[np.arange(first, last + 1) % (len(lane.poses) - lane.is_ring)])

    def track(self, vehicle: Vehicle, number: int) -> Track:
        """Without the leads at its ends."""
        lead_m = 0.0 if self.lane.is_pass else vehicle.lead_m
        if self.is_whole and not lead_m:
            return replace(self.lane.track, number=number, kind=self.kind)
        poses = self.poses(vehicle)
        if lead_m:
            poses = parted(poses, lead_m, along(poses)[-1] - lead_m)[1]
        return replace(self.lane.track, number=number, kind=self.kind, line=vehicle.as_driven(poses), poses=poses)


def span_of(track: Track, lane: Lane) -> Span:
    span = Span(lane, *lane.whole, track.number)
    if track.line is lane.track.line:
        return span
    stops = lane.poses[lane.stops[: len(lane.stops) - lane.is_ring], :2]
    apart_m = [np.hypot(*(stops - end).T) for end in shapely.get_coordinates(track.line)[[0, -1]]]
    if lane.is_ring:
        first, last = (int(each.argmin()) for each in apart_m)
        return replace(span, first=first, last=last + len(stops) * (last <= first))
    # A pass that breaks off at a corner has both its ends there.
    pairs = product(*(np.flatnonzero(each < each.min() + ON_A_PASS_M).tolist() for each in apart_m))
    first, last = min(map(sorted, pairs), key=lambda pair: abs(np.ptp(lane.metres[pair]) - track.line.length))
    return replace(span, first=first, last=last)


def within_reach(span: Span, entered: np.ndarray, vehicle: Vehicle) -> Span | None:
    """The longest part that the machine can get onto and away from. `entered` marks the nodes that it can get to."""
    leads_m = 0.0 if span.lane.is_pass else 2 * vehicle.lead_m
    if entered[span.exits[0] ^ 1] and entered[span.exits[1] ^ 1]:
        return span if not leads_m or span.metres[-1] >= leads_m + vehicle.bend_m / 2 else None
    nodes = span.lane.nodes[np.arange(span.first, span.last + 1) % (len(span.lane.stops) - span.lane.is_ring)]
    starts, ends = np.flatnonzero(entered[nodes]), np.flatnonzero(entered[nodes ^ 1])
    if not len(starts) or not len(ends) or ends[-1] <= starts[0]:
        return None
    part = replace(span, first=span.first + int(starts[0]), last=span.first + int(ends[-1]))
    return part if part.metres[-1] >= leads_m + vehicle.width else None

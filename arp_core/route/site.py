"""A job's fields with their entrances open, and their work in reach and numbered."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from shapely import Point

from ..layout.ground import Ground
from ..model import Day, Job, Layout, Plan, Segment, Track
from ..paths.access import Access
from ..paths.depot import place_depot
from ..paths.network import Network
from ..paths.outside import Outside
from ..paths.transfers import Transfers
from ..paths.work import work_of
from ..support.progress import Advance, scaled, side_by_side
from ..support.wording import Message, setting
from ..vehicle import Vehicle
from .entrances import entrances_used
from .outcome import Result, result_of, shortfall_of, totals_of, why_no_work
from .problem import longest_pass_m

_ESTIMATED_ROADS = Message(
    "Road distances are estimates: the shortest way around the fields. "
    f"{setting('roads', starts_sentence=True)} for real ones."
)


def _as_worked(network: Network, tracks: list[Track]) -> Layout:
    """The crop still stands where a pass is out of reach."""
    layout = replace(network.layout, tracks=tuple(tracks))
    planned, worked = ([each for each in own.tracks if each.kind == "headland"] for own in (network.layout, layout))
    if sum(each.line.length for each in planned) - sum(each.line.length for each in worked) > network.vehicle.slack:
        return replace(layout, crop=network.ground.crop(layout.headland_m, worked))
    return layout


class Site:
    def __init__(self, job: Job, layouts: Sequence[Layout], refused: Mapping[int, str], advance: Advance) -> None:
        """`refused` gives the reason for each field, by number, that no machine may enter."""
        self.job, self.vehicle, self._refused = job, Vehicle(job.options), refused
        self._warnings: list[str] = []
        layouts = [Layout(each.field) if each.field.number in refused else each for each in layouts]
        self._networks = side_by_side(
            lambda k, _: Network(Ground(layouts[k].field, job.options), layouts[k]),
            [len(each.tracks) for each in layouts],
            job.options.threads,
            scaled(advance, 0.2),
        )
        outside = Outside(job)
        depot = None if job.depot is None else place_depot(job.depot, outside, self._warnings.append)
        self._access = Access(job, self._networks, outside, depot, scaled(advance, 0.8))
        self.transfers = Transfers(self._access, self.vehicle)
        self.work = [
            work_of(network, [gate.node for gate in self.transfers.ways_in(index)], longest_pass_m(job, index))
            for index, network in enumerate(self._networks)
        ]
        unused = count(1 + max((track.number for each in layouts for track in each.tracks), default=0))
        self._layouts = [
            _as_worked(network, [span.track(self.vehicle, span.number or next(unused)) for span in own])
            for network, own in zip(self._networks, self.work, strict=True)
        ]
        self.tracks = [track for layout in self._layouts for track in layout.tracks]
        """In the order of `work`."""

    def plan(self, route: Sequence[Segment], conventional_m: float, advance: Advance) -> Plan:
        job, warnings = self.job, list(self._warnings)
        results = side_by_side(self._result, [len(own) for own in self.work], job.options.threads, advance)
        for result in results:
            field = result.outcome.field
            if result.outcome.reason:
                warnings.append(f"Field {field.number} ({field.name}) is skipped: {result.outcome.reason}.")
            elif shortfall := shortfall_of(result):
                warnings.append(f"Field {field.number} ({field.name}): {shortfall}.")
        if not job.roads and any(segment.kind == "road" for segment in route):
            warnings.append(_ESTIMATED_ROADS)
        day = Day(tuple(route), Point(self._access.depot.point) if self._access.depot and route else None)
        outcomes, entrances = tuple(each.outcome for each in results), entrances_used(job, self._access.gates, route)
        return Plan(job, outcomes, day, entrances, totals_of(results, day, conventional_m), tuple(warnings))

    def _result(self, index: int, advance: Advance) -> Result:
        layout, network = self._layouts[index], self._networks[index]
        reason = self._refused.get(layout.field.number, "")
        if not layout.tracks and not reason:
            has_way_in = bool(self.transfers.ways_in(index))
            reason = why_no_work(network.ground, bool(network.work), has_way_in, index in self._access.given)
        return result_of(network.ground, layout, reason, advance)

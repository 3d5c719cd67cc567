"""A job's fields with their entrances open, and their work in reach and numbered."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import shapely
from shapely import Point

from ..layout.ground import Ground
from ..model import Day, Entrance, Job, Layout, Plan, Segment, Track
from ..paths.access import Access
from ..paths.depot import place_depot
from ..paths.network import Network
from ..paths.outside import Outside
from ..paths.transfers import Transfers
from ..paths.work import work_of
from ..support.progress import Advance, scaled, side_by_side
from ..support.wording import Message, option, setting
from ..vehicle import Vehicle
from .missed import missed_lines
from .outcome import Result, result_of, shortfall_of, totals_of, why_no_work
from .problem import longest_part_m
from .slopes import slopes_of

_ESTIMATED_ROADS = Message(
    "Road distances are estimates: the shortest way around the fields. "
    f"{setting('roads', starts_sentence=True)} for real ones."
)
_TRAMPLED_HEADLAND = Message(
    f"In this order of work, the machine turns on the headland's crop. Leave out {option('headland_work')} to spare it."
)


class Routed(NamedTuple):
    route: list[Segment]
    tracks: list[Track]
    """As they are driven, with what is worked on the way."""
    entrances: tuple[Entrance, ...]
    laid_out: set[int]
    """The numbers of those that are not only worked on the way."""


def _as_worked(network: Network, tracks: list[Track]) -> Layout:
    """The crop still stands where a pass is out of reach."""
    layout = replace(network.layout, tracks=tuple(tracks))
    planned, worked = ([each for each in own.tracks if each.kind == "headland"] for own in (network.layout, layout))
    lost_m = sum(each.line.length for each in planned) - sum(each.line.length for each in worked)
    options = network.ground.options
    if lost_m > network.vehicle.slack and not (options.spares_headland or options.tracks):
        return replace(layout, crop=network.ground.crop(layout.headland_m, worked + layout.rings))
    return layout


class Site:
    def __init__(self, job: Job, layouts: Sequence[Layout], refused: Mapping[int, str], advance: Advance) -> None:
        """`refused` gives the reason for each field, by number, that no machine may enter."""
        self.job, self.vehicle, self._refused = job, Vehicle(job.options), refused
        self._warnings: list[str] = []
        layouts = [Layout(each.field) if each.field.number in refused else each for each in layouts]
        self.networks = side_by_side(
            lambda k, _: Network(Ground(layouts[k].field, job.options), layouts[k]),
            [len(each.tracks) for each in layouts],
            job.options.threads,
            scaled(advance, 0.2),
        )
        outside = Outside(job)
        depot = None if job.depot is None else place_depot(job.depot, outside, self._warnings.append)
        closed = [index for index, field in enumerate(job.fields) if field.number in refused]
        self._access = Access(job, self.networks, outside, depot, closed, scaled(advance, 0.8))
        self.gates = self._access.gates
        self.transfers = Transfers(self._access, self.vehicle)
        self.work = []
        for index, network in enumerate(self.networks):
            ports = {gate.node: self.transfers.has_no_turn_outside(gate) for gate in self.transfers.ways_in(index)}
            self.work.append(work_of(network, ports, longest_part_m(job, index)))
        self.pieces = [piece for own in self.work for piece in own]
        unused = count(1 + max((track.number for each in layouts for track in each.tracks), default=0))
        spans = (step.span for piece in self.pieces for step in piece.steps)
        self.tracks = {span: span.track(self.vehicle, span.number or next(unused)) for span in spans}
        """In the order of `work`. Those of kind `track` are the implement's lines, not yet the axle's."""
        self.first_free_number = next(unused)
        down_m, up_m = self.vehicle.working_part_m(2 * self.vehicle.lead_m)
        lengths = shapely.length([track.line for track in self.tracks.values()]).tolist()
        self.working_m = {
            span: metres + (0 if span.lane.is_pass else up_m - down_m)
            for span, metres in zip(self.tracks, lengths, strict=True)
        }

    def plan(self, routed: Routed, saved_m: float, advance: Advance) -> Plan:
        """`saved_m` is what conventional driving would add to the route."""
        job, warnings = self.job, list(self._warnings)
        tracks: dict[int, list[Track]] = defaultdict(list)
        for track in sorted(routed.tracks, key=lambda each: each.number):
            tracks[track.field].append(track)
        results = side_by_side(
            lambda k, own: self._result(k, tracks[job.fields[k].number], own),
            [len(own) for own in self.work],
            job.options.threads,
            advance,
        )
        for result, network in zip(results, self.networks, strict=True):
            field, told = result.outcome.field, list(network.layout.warnings)
            if job.options.tracks or job.options.rows:
                told += missed_lines(network.ground, network.layout, tracks[field.number])
            elif not result.outcome.reason:
                told.append(shortfall_of(result))
            if result.outcome.reason:
                warnings.append(f"Field {field.number} ({field.name}) is skipped: {result.outcome.reason}.")
            warnings += [Message(f"Field {field.number} ({field.name}): ", each, ".") for each in told if each]
        if not job.roads and any(segment.kind == "road" for segment in routed.route):
            warnings.append(_ESTIMATED_ROADS)
        if routed.route and job.options.operation != "spray" and job.options.headland_work != "none":
            warnings += [] if job.options.spares_headland else [_TRAMPLED_HEADLAND]
        day = Day(tuple(routed.route), Point(self._access.depot.point) if self._access.depot and routed.route else None)
        outcomes, totals = tuple(each.outcome for each in results), totals_of(results, day, day.non_working_m + saved_m)
        grade, side_slope = slopes_of(outcomes, day, self.vehicle)
        totals = replace(totals, grade=grade, side_slope=side_slope)
        return Plan(job, outcomes, day, routed.entrances, totals, tuple(warnings))

    def _result(self, index: int, tracks: list[Track], advance: Advance) -> Result:
        network = self.networks[index]
        reason = self._refused.get(network.layout.field.number, "")
        if not tracks and not reason:
            has_way_in = bool(self.transfers.ways_in(index))
            reason = why_no_work(network.ground, bool(network.work), has_way_in, index in self._access.given)
        return result_of(network.ground, _as_worked(network, tracks), reason, advance)

"""A job's fields with their entrances open, and their work in reach and numbered."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Point

from ..layout.ground import Ground
from ..model import Day, Entrance, Job, Layout, Plan, Position, Segment, Track
from ..paths.access import Access
from ..paths.connections import OUTDOORS, End
from ..paths.depot import place_or_move, place_outdoors, place_stations
from ..paths.network import Network
from ..paths.opening import OUTER_MARGIN_M
from ..paths.outsets import Outset, field_under, through_a_gate
from ..paths.outside import LONGEST_DRIVEWAY_M, Outside
from ..paths.parts import Parts
from ..paths.transfers import Transfers
from ..paths.work import Work, work_of
from ..support.errors import FieldrouteError
from ..support.progress import Advance, scaled, side_by_side
from ..support.wording import Message, option, setting
from ..vehicle import Vehicle
from .advice import advice_on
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
_IN_THE_WAY = "{} has to wait as the plan begins, where another machine passes close by. Move it aside first."


class Routed(NamedTuple):
    route: list[Segment]
    tracks: list[Track]
    """As they are driven, with what is worked on the way."""
    entrances: tuple[Entrance, ...]
    laid_out: set[int]
    """The numbers of those that are not only worked on the way."""
    stations: tuple[Point, ...] = ()
    in_the_way: frozenset[int] = frozenset()
    """The machines that have to wait where they start, though another passes there."""


def _whole_tracks(layout: Layout) -> tuple[Track, ...]:
    return tuple({id(each.line): each for each in (*layout.tracks, *layout.laid_out) if not each.is_pass}.values())


def _as_worked(network: Network, tracks: list[Track], laid_out: tuple[Track, ...]) -> Layout:
    """The crop still stands where a pass is out of reach."""
    layout = replace(network.layout, tracks=tuple(tracks), laid_out=laid_out)
    planned, worked = ([each for each in own.tracks if each.kind == "headland"] for own in (network.layout, layout))
    lost_m = sum(each.line.length for each in planned) - sum(each.line.length for each in worked)
    options = network.ground.options
    if (
        lost_m > network.vehicle.slack
        and layout.field.done.is_empty
        and not (options.spares_headland or options.tracks)
    ):
        return replace(layout, crop=network.ground.crop(layout.headland_m, worked + layout.rings))
    return layout


def stuck(job: Job, position: Position) -> FieldrouteError:
    return FieldrouteError(
        f"{job.machines[position.machine - 1].name} has no way to drive off from where it stands. Check its place "
        f"and its heading, clockwise from north; or leave it out of {option('positions')}, to start at the depot."
    )


def _parts_of(job: Job, layout: Layout, standing: Sequence[Position]) -> tuple[Ground, Parts]:
    ground, factor = Ground(layout.field, job.options), layout.field.load_factor
    starts = [(each, (job.machines[each.machine - 1].capacity_m - each.load_m) / factor) for each in standing]
    return ground, Parts(ground, layout, max(machine.capacity_m for machine in job.machines) / factor, starts)


class Site:
    def __init__(self, job: Job, layouts: Sequence[Layout], refused: Mapping[int, str], advance: Advance) -> None:
        """`refused` gives the reason for each field, by number, that no machine may enter."""
        self.job, self.vehicle, self._refused = job, Vehicle(job.options), refused
        self._warnings: list[str] = []
        self._layouts = [Layout(each.field) if each.field.number in refused else each for each in layouts]
        self._standing = {position: field_under(job, position) for position in job.positions}
        self._outside = outside = Outside(job)
        depot = None if job.depot is None else place_or_move(job.depot, "The depot", outside, self._warnings.append)
        self._stations = place_stations(job, outside, self._warnings.append)
        self._closed = {index for index, field in enumerate(job.fields) if field.number in refused}
        self._done: set[int] = set()
        sizes = [len(each.tracks) for each in self._layouts]
        self.networks = side_by_side(self._network, sizes, job.options.threads, scaled(advance, 0.2))
        self._access = Access(job, self.networks, outside, depot, self._stations, self._closed, scaled(advance, 0.8))
        self.gates = self._access.gates
        self.depot = self._access.depot and Point(self._access.depot.point)
        outdoors = [each for each, field in self._standing.items() if field is None]
        places = {each: place for each in outdoors if (place := place_outdoors(each.point, outside))}
        self.transfers = Transfers(
            self._access, self.vehicle, [each._replace(is_gate=True) for each in places.values()]
        )
        work = []
        for index, network in enumerate(self.networks):
            ports = {gate.node: self.transfers.has_no_turn_outside(gate) for gate in self.transfers.ways_in(index)}
            work.append(work_of(network, ports, longest_part_m(job, index)))
        self.work = [each.pieces for each in work]
        self.pieces = [piece for own in self.work for piece in own]
        self.steps = [
            [*own.under_way.values(), *(step for piece in own.pieces for step in piece.steps)] for own in work
        ]
        """Each field's."""
        numbers = dict(zip(places, count(len(self.transfers.between) - len(places)), strict=False))
        self.outsets = {each.machine - 1: self._outset(each, work, numbers) for each in job.positions if self.depot}
        """By the machine's index."""
        taken = (track.number for each in layouts for track in (*each.tracks, *each.laid_out))
        unused = count(1 + max([job.numbers_taken, *taken]))
        spans = (step.span for own in self.steps for step in own)
        self.tracks = {span: span.track(self.vehicle, span.number or next(unused)) for span in spans}
        """In the order of `steps`. Those of kind `track` are the implement's lines, not yet the axle's."""
        self.first_free_number = next(unused)
        down_m, up_m = self.vehicle.working_part_m(2 * self.vehicle.lead_m)
        lengths = shapely.length([track.line for track in self.tracks.values()]).tolist()
        self.working_m = {
            span: metres + (0 if span.lane.is_pass else up_m - down_m)
            for span, metres in zip(self.tracks, lengths, strict=True)
        }

    def _network(self, index: int, _: Advance) -> Network:
        """A field that is done has none, unless a machine may have to drive in it."""
        layout = self._layouts[index]
        ground, parts = _parts_of(self.job, layout, [each for each, own in self._standing.items() if own == index])
        if (
            not parts.work
            and not layout.field.done.is_empty
            and (layout.tracks or layout.lanes)
            and not layout.why_skipped
        ):
            self._done.add(index)
            if not self._is_on_the_way(index):
                self._closed.add(index)
                layout = Layout(layout.field)
                parts = Parts(ground, layout, math.inf, ())
        return Network(ground, layout, parts)

    def _is_on_the_way(self, index: int) -> bool:
        field = self.job.fields[index]
        others = [each.shape for each in self.job.fields if each is not field]
        ways_in = shapely.multipoints(np.reshape(field.ways_in, (-1, 3))[:, :2]) if field.ways_in else field.shape
        near = [each.point for each in self._standing]
        is_near = (
            shapely.dwithin(ways_in, others, LONGEST_DRIVEWAY_M).any()
            or shapely.dwithin(field.room(), near, LONGEST_DRIVEWAY_M).any()
        )
        return bool(is_near or index in self._stations.on_edges or self.job.depot is None)

    def _outset(self, position: Position, work: Sequence[Work], outdoors: Mapping[Position, int]) -> Outset:
        field = self._standing[position]
        if field is not None and (step := work[field].under_way.get(position.machine)):
            return Outset(position, End(field, step.span.exits[not step.is_backwards]), step=step)
        if outset := through_a_gate(position, [gate for own in self.gates for gate in own], self.transfers):
            return outset
        if field is not None:
            return Outset(position, End(field, self.networks[field].starts[position.machine]))
        if position not in outdoors:
            raise stuck(self.job, position)
        return Outset(position, End(OUTDOORS, outdoors[position]))

    def opens_field(self, outset: Outset) -> bool:
        """Whether its step is part of the opening. A track is, if it has to be finished before outer passes."""
        if outset.step is None or outset.step.span.lane.is_pass:
            return outset.step is not None
        layout = self.networks[outset.end.field].layout
        passes = [self.tracks[step.span].line for step in self.steps[outset.end.field] if step.span.kind == "headland"]
        is_outer = shapely.dwithin(layout.field.shape.exterior, passes, layout.headland_m + OUTER_MARGIN_M)
        return self.job.options.headland_work == "first" and bool(is_outer.any())

    def aboard_m(self, machine: int) -> float:
        """Once a machine that is out already has finished what it is at."""
        position, end, _, step = self.outsets[machine]
        return position.load_m + (self.working_m[step.span] * self.job.fields[end.field].load_factor if step else 0.0)

    def plan(self, routed: Routed, added_m: Mapping[str, float], advance: Advance) -> Plan:
        """`added_m` is what conventional driving, and each pattern, would add to the route."""
        job, warnings = (
            self.job,
            [*self._warnings, *(_IN_THE_WAY.format(self.job.machines[k].name) for k in routed.in_the_way)],
        )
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
            if (job.options.tracks or job.options.rows) and field.done.is_empty:
                told += missed_lines(network.ground, network.layout, tracks[field.number])
            elif not result.outcome.reason:
                told.append(shortfall_of(result))
            if result.outcome.status == "skipped":
                warnings.append(
                    Message(f"Field {field.number} ({field.name}) is skipped: ", result.outcome.reason, ".")
                )
            warnings += [Message(f"Field {field.number} ({field.name}): ", each, ".") for each in told if each]
        if not job.roads and any(segment.kind == "road" for segment in routed.route):
            warnings.append(_ESTIMATED_ROADS)
        if routed.route and job.options.operation != "spray" and job.options.headland_work != "none":
            warnings += [] if job.options.spares_headland else [_TRAMPLED_HEADLAND]
        day = Day(tuple(routed.route), self.depot if routed.route else None, routed.stations)
        warnings += advice_on(job, day)
        outcomes, totals = tuple(each.outcome for each in results), totals_of(results, day, added_m)
        grade, side_slope = slopes_of(outcomes, day, self.vehicle)
        totals = replace(totals, grade=grade, side_slope=side_slope)
        return Plan(job, outcomes, day, routed.entrances, totals, tuple(warnings))

    def _result(self, index: int, tracks: list[Track], advance: Advance) -> Result:
        network = self.networks[index]
        reason = self._refused.get(network.layout.field.number, network.layout.why_skipped)
        if index in self._done and not tracks:
            layout = replace(self._layouts[index], tracks=(), laid_out=_whole_tracks(self._layouts[index]))
            return result_of(network.ground, layout, "", advance, is_done=True)
        if not tracks and not reason:
            has_way_in = bool(self.transfers.ways_in(index))
            reason = why_no_work(network.ground, bool(network.work), has_way_in, index in self._access.given)
        return result_of(network.ground, _as_worked(network, tracks, self._laid_out(index)), reason, advance)

    def _laid_out(self, index: int) -> tuple[Track, ...]:
        """Each track as far as the machine can get, with its number; and the parts of the passes."""
        network, spans = self.networks[index], defaultdict(list)
        for step in self.steps[index]:
            spans[step.span.lane].append(step.span)
        is_fresh, lanes = network.layout.field.done.is_empty, []
        for whole, lane in zip(network.parts.whole_tracks, network.lanes[len(network.passes) :], strict=True):
            if len(spans[lane]) == 1 and is_fresh:
                lanes.append(self.tracks[spans[lane][0]])
            elif spans[lane] or not is_fresh:
                lanes.append(
                    replace(
                        whole, number=whole.number or min((self.tracks[span].number for span in spans[lane]), default=0)
                    )
                )
        passes = (span for lane in network.passes for span in spans[lane])
        return (*lanes, *(replace(self.tracks[span], kind=span.lane.track.kind) for span in passes))

"""A job's fields with their entrances open, and their work in reach and numbered."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np
import shapely
from shapely import Point

from ..field.model import Task, model_of
from ..field.network import Network
from ..field.opening import OUTER_MARGIN_M
from ..field.parts import Parts
from ..field.work import Work, work_of
from ..lines.ground import Ground
from ..model import Job, Layout, Position
from ..support.errors import FieldrouteError
from ..support.progress import Advance, scaled, side_by_side
from ..support.wording import option
from ..vehicle import Vehicle
from .access import Access
from .departures import OUTDOORS, Departure, End, by_its_former_way, field_under, through_a_gate
from .depot import place_or_move, place_outdoors, place_stations
from .outside import LONGEST_DRIVEWAY_M, Outside
from .transfers import DEPOT, Transfers


def stuck(job: Job, position: Position) -> FieldrouteError:
    return FieldrouteError(
        f"{job.machines[position.machine - 1].name} has no way to drive off from where it stands. Check its place "
        f"and its heading, clockwise from north; or leave it out of {option('positions')}, to start at the depot."
    )


def _parts_of(job: Job, layout: Layout, standing: Sequence[Position]) -> tuple[Ground, Parts]:
    ground, factor = Ground(layout.field, job.options), layout.field.load_factor
    starts = [(each, (job.machines[each.machine - 1].capacity_m - each.load_m) / factor) for each in standing]
    return ground, Parts(ground, layout, max(job.usable_m) / factor, starts)


class Site:
    def __init__(self, job: Job, layouts: Sequence[Layout], refused: Mapping[int, str], advance: Advance) -> None:
        """`refused` gives the reason for each field, by number, that no machine may enter."""
        self.job, self.vehicle, self.refused = job, Vehicle(job.options), refused
        self.warnings: list[str] = []
        self.layouts = [Layout(each.field) if each.field.number in refused else each for each in layouts]
        self._standing = {position: field_under(job, position) for position in job.positions}
        self.fields_stood_in = {job.fields[k].number for k in self._standing.values() if k is not None}
        """By number. They cannot be skipped, since a machine has to get out."""
        outside = Outside(job)
        depot = None if job.depot is None else place_or_move(job.depot, "The depot", outside, self.warnings.append)
        self._stations = place_stations(job, outside, self.warnings.append)
        self._closed = {index for index, field in enumerate(job.fields) if field.number in refused}
        self.done: set[int] = set()
        """The indices of the fields that have nothing left to work."""
        sizes = [len(each.tracks) for each in self.layouts]
        self.networks = side_by_side(self._network, sizes, job.options.threads, scaled(advance, 0.2))
        self.access = Access(job, self.networks, outside, depot, self._stations, self._closed, scaled(advance, 0.8))
        self.gates = self.access.gates
        self.depot = self.access.depot and Point(self.access.depot.point)
        outdoors = [each for each, field in self._standing.items() if field is None]
        places = {each: place for each in outdoors if (place := place_outdoors(each.point, outside))}
        self.transfers = Transfers(self.access, self.vehicle, [each._replace(is_gate=True) for each in places.values()])
        work = []
        for index, network in enumerate(self.networks):
            ports = {gate.node: self.transfers.has_no_turn_outside(gate) for gate in self.transfers.ways_in(index)}
            work.append(work_of(network, ports))
        self.fields = [model_of(*pair, job.usable_m, job.loads_crop) for pair in zip(self.networks, work, strict=True)]
        numbers = dict(zip(places, count(len(self.transfers.between) - len(places)), strict=False))
        self.departures = {
            each.machine - 1: self._departure(each, work, numbers) for each in job.positions if self.depot
        }
        """By the machine's index."""
        taken = (track.number for each in layouts for track in (*each.tracks, *each.laid_out))
        unused = count(1 + max([job.numbers_taken, *taken]))
        spans = (span for field in self.fields for span in field.spans)
        self.tracks = {span: span.track(self.vehicle, span.number or next(unused)) for span in spans}
        """In a driver's order. Those of kind `track` are the implement's lines, not yet the axle's."""
        self.first_free_number = next(unused)
        for departure in self.departures.values():
            gates, prices = self.ways_out(departure.end)
            if np.isinf(prices + self.transfers.between[gates, DEPOT]).all():
                raise stuck(job, departure.position)

    def ways_out(self, end: End) -> tuple[np.ndarray, np.ndarray]:
        """The gates that a machine there can leave by, and the price of getting out by each."""
        if end.field == OUTDOORS:
            return np.array([end.exit]), np.zeros(1)
        return self.transfers.own[end.field], self.transfers.to_own_gates(end.field, np.array([end.exit]))[0]

    def _network(self, index: int, _: Advance) -> Network:
        """A field that is done has none, unless a machine may have to drive in it."""
        layout = self.layouts[index]
        ground, parts = _parts_of(self.job, layout, [each for each, own in self._standing.items() if own == index])
        had_work = (layout.tracks or layout.lanes or layout.laid_out) and not layout.why_skipped
        if had_work and not parts.work and not layout.field.done.is_empty:
            self.done.add(index)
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

    def _departure(self, position: Position, work: Sequence[Work], outdoors: Mapping[Position, int]) -> Departure:
        field = self._standing[position]
        if field is not None and (step := work[field].under_way.get(position.machine)):
            return Departure(position, End(field, step.span.exits[not step.is_backwards]), step=step)
        if departure := through_a_gate(position, [gate for own in self.gates for gate in own], self.transfers):
            return departure
        if field is not None:
            start, gates = self.networks[field].starts[position.machine], self.gates[field]
            if way_out := by_its_former_way(position, gates, self.transfers, self.vehicle.radius):
                efforts = self.networks[field].graph.efforts_from(start)
                if np.isinf(efforts[[gate.node ^ 1 for gate in gates]]).all():
                    return way_out
            return Departure(position, End(field, start))
        if position not in outdoors:
            raise stuck(self.job, position)
        return Departure(position, End(OUTDOORS, outdoors[position]))

    def opens_field(self, departure: Departure) -> bool:
        """Whether its step is part of the opening. A track is, if it has to be finished before outer passes."""
        if departure.step is None or departure.step.span.lane.is_pass:
            return departure.step is not None
        layout = self.networks[departure.end.field].layout
        passes = [self.tracks[span].line for span in self.fields[departure.end.field].spans if span.kind == "headland"]
        is_outer = shapely.dwithin(layout.field.shape.exterior, passes, layout.headland_m + OUTER_MARGIN_M)
        return self.job.options.headland_work == "first" and bool(is_outer.any())

    def under_way(self, machine: int) -> Task | None:
        """By the machine's index."""
        departure = self.departures.get(machine)
        return self.fields[departure.end.field].under_way[machine + 1] if departure and departure.step else None

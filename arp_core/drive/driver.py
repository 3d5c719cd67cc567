"""Draws the tours, one after the other, and keeps each field's crop up to date as it goes.

Where there is no way round the crop, as from one pass to the next, the implement works on the way.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..farm.connections import Connections, End
from ..farm.outsets import Outset
from ..farm.site import Site
from ..farm.transfers import Leg, Passage, Way
from ..field.crop import Crop
from ..field.graph import NoPathError
from ..field.lanes import Lane
from ..field.opening import OUTER_MARGIN_M, Step
from ..field.passages import Passages
from ..field.under_way import driven_on
from ..geometry.poses import along, densified, flipped, in_gear, parted, runs_of, thinned
from ..model import Position
from ..support.progress import Advance, scaled, watched
from .order import Load
from .stretch import Stretch

_STEP_M = 1.0
_SPARE_SHARE = 0.999


class _Task(NamedTuple):
    field: int
    step: Step
    is_opening: bool = False
    holds: frozenset[Lane] = frozenset()

    @property
    def entered(self) -> End:
        return End(self.field, self.step.span.exits[self.step.is_backwards])

    @property
    def left(self) -> End:
        return End(self.field, self.step.span.exits[not self.step.is_backwards])


class Driver:
    def __init__(self, site: Site, connections: Connections, loads: Sequence[Load]) -> None:
        self._site, self._connections, self._vehicle, self._loads = site, connections, site.vehicle, loads
        self._tasks = [[task for entry in load.entries for task in self._tasks_of(entry)] for load in loads]
        self._under_way = {
            machine: _Task(outset.end.field, outset.step, site.opens_field(outset))
            for machine, outset in site.outsets.items()
            if outset.step
        }
        own = [*((load.machine, tasks) for load, tasks in zip(loads, self._tasks, strict=True))]
        own += [(machine, [task]) for machine, task in self._under_way.items()]
        machines = {task.step.span: machine for machine, tasks in own for task in tasks if not task.is_opening}
        self._crops = [Crop(*each, site.tracks, machines) for each in zip(site.networks, site.steps, strict=True)]
        self._passages = [Passages(*pair) for pair in zip(site.networks, self._crops, strict=True)]
        self._given = {each.number: each.line for own in site.networks for each in own.layout.tracks if each.name}
        self._given.pop(0, None)
        self._machine, self._spare_m = 0, 0.0

    def _tasks_of(self, entry: int) -> list[_Task]:
        piece, field = self._site.pieces[entry >> 1], self._connections.ends[entry].field
        steps = piece.steps if piece.is_directed else [piece.steps[0]._replace(is_backwards=bool(entry & 1))]
        holds = frozenset([steps[0].span.lane] * (piece.way_in is not None))
        return [_Task(field, step, piece.is_opening, holds) for step in steps]

    def tours(self, advance: Advance) -> list[list[Stretch]]:
        """One for each load. What is under way comes first for all machines, whenever their tours do."""
        site, is_sown = self._site, self._site.job.options.crop_rule == "sow"
        begun = {machine: self._set_out(machine, outset) for machine, outset in site.outsets.items()}
        following: dict[int, _Task] = {}
        next_tasks = []
        for load, tasks in zip(self._loads[::-1], self._tasks[::-1], strict=True):
            next_tasks.append(following.get(load.machine))
            if tasks:
                following[load.machine] = tasks[0]
        ways_on: dict[int, Way] = {}
        tours = []
        for (machine, entries), tasks, next_task in zip(self._loads, self._tasks, next_tasks[::-1], strict=True):
            carried_m = sum(site.working_m[task.step.span] * site.job.fields[task.field].load_factor for task in tasks)
            carried_m += site.aboard_m(machine) if machine in begun else 0.0
            self._machine, self._spare_m = machine, site.job.machines[machine].capacity_m - carried_m
            left, before = (
                (site.outsets[machine].end, self._under_way.get(machine)) if machine in begun else (None, None)
            )
            tour, way = begun.pop(machine, []), ways_on.get(machine)
            for task in watched(tasks, scaled(advance, len(entries) / max(len(site.pieces), 1))):
                tour += self._between(left, before, task, way) + self._work(task)
                left, before, way = task.left, task, None
            way, ways_on[machine] = self._connections.by_station(left, next_task and next_task.entered)
            tours.append(_with_ways_joined(tour + self._between(left, before, None, way), is_sown))
        return tours

    def _set_out(self, machine: int, outset: Outset) -> list[Stretch]:
        self._machine = machine
        if machine not in self._under_way:
            return [self._leg(leg) for leg in outset.legs]
        task = self._under_way[machine]
        stretches = self._work(task, outset.position)
        for stretch in stretches[:2]:
            stretch.is_under_way = True
            if stretch.is_work and task.is_opening and not task.step.span.lane.is_pass:
                stretch.kind = "headland"
                self._crops[task.field].count_as_a_pass(task.step.span)
        return stretches

    def _work(self, task: _Task, position: Position | None = None) -> list[Stretch]:
        """From where the machine stands, if it is at it already."""
        (field, step, is_opening, holds), vehicle, crop = task, self._vehicle, self._crops[task.field]
        span = step.span
        kind, is_for_one = span.kind, crop.is_for_one or is_opening
        has_leads = bool(vehicle.lead_m) and not span.lane.is_pass
        poses = span.poses(vehicle) if has_leads else vehicle.poses_of(self._site.tracks[span])
        poses = flipped(poses) if step.is_backwards else poses
        skipped_m = along(poses)[-1]
        if position and (onward := driven_on(self._site.networks[field].ground, position, poses)) is not None:
            poses = onward
        length_m = along(poses)[-1]
        skipped_m -= length_m
        work = Stretch(kind, field, in_gear(poses), is_opening, span, step.is_backwards, holds=holds)
        if not has_leads:
            crop.work(span)
            work.is_as_laid_out = not position
            return [work]
        down_m, up_m = (max(each - skipped_m, 0.0) for each in vehicle.working_part_m(length_m + skipped_m))
        if span.number in self._given:  # The axle works all of it that it can, however short that makes the leads.
            ends = shapely.get_point(self._given[span.number], [0, -1])
            first_m, last_m = sorted(shapely.line_locate_point(shapely.linestrings(poses[:, :2]), ends))
            down_m, up_m = min(down_m, first_m), max(up_m, last_m)
        before, _, after = parted(poses, down_m, up_m)
        # A lead that lies in the crop, as where a track is cut short, has to be worked too.
        with crop.holding(holds, self._machine):
            down_m = 0.0 if self._lies_in_crop(field, before) else down_m
            crop.work(span)
            up_m = length_m if self._lies_in_crop(field, after) else up_m
        before, work.path, after = map(in_gear, parted(poses, down_m, up_m))
        leads = [Stretch("transfer", field, each, is_for_one, holds=holds) for each in (before, after)]
        return [leads[0], work, leads[1]]

    def _lies_in_crop(self, field: int, lead: np.ndarray) -> bool:
        network = self._site.networks[field]
        is_spray = self._site.job.options.crop_rule == "spray"
        is_spared = is_spray and bool(network.lenient.is_spared(lead).any())
        if is_spared or (is_spray and not network.layout.rings):
            return is_spared
        crop, lead = self._crops[field], densified(lead, _STEP_M / 2 * self._vehicle.scale)
        probes = (lead[1:] + lead[:-1]) / 2
        return bool(crop.is_deep(probes[crop.is_harmed(probes, self._machine)]).any())

    def _leg(self, leg: Leg) -> Stretch:
        is_for_one = leg.field is not None and self._crops[leg.field].is_for_one
        return Stretch("road" if leg.field is None else "transfer", leg.field, leg.path, is_for_one)

    def _between(self, left: End | None, before: _Task | None, after: _Task | None, way: Way | None) -> list[Stretch]:
        """By the given way, if that is settled."""
        entered = after and after.entered
        if way is None and left and entered and left.field == entered.field:
            with suppress(NoPathError):
                return self._held_passage(Passage(left.field, left.exit, entered.exit ^ 1), before, after)
        way, stretches = self._connections.by_gates(left, entered) if way is None else way, []
        for k, part in enumerate(way):
            if isinstance(part, Leg):
                stretches.append(self._leg(part))
            else:
                stretches += self._held_passage(part, before if k == 0 else None, after if k == len(way) - 1 else None)
        return stretches

    def _held_passage(self, passage: Passage, before: _Task | None, after: _Task | None) -> list[Stretch]:
        holds = frozenset().union(*(task.holds for task in (before, after) if task))
        with self._crops[passage.field].holding(holds, self._machine):
            stretches = self._passage(passage, bool(before and before.is_opening), bool(after and after.is_opening))
        for stretch in stretches:
            stretch.holds = holds
        return stretches

    def _passage(self, passage: Passage, from_opening: bool, to_opening: bool) -> list[Stretch]:
        field, crop = passage.field, self._crops[passage.field]
        adjoins = from_opening if crop.is_sown else to_opening
        leads_in = adjoins and (crop.is_shut or (from_opening and to_opening))
        path, harm_m, _ = self._passages[field].between(passage.source, passage.target, self._machine, leads_in)
        if not harm_m or (crop.is_shut and self._site.job.options.spares_headland and not adjoins):
            return [Stretch("transfer", field, path, crop.is_for_one)]
        path = densified(path[::-1], _STEP_M * self._vehicle.scale)[::-1].copy()
        is_worked = self._steps_to_work(field, path, from_opening, to_opening)
        stretches = []
        for first, stop in pairwise([0, *np.flatnonzero(np.diff(is_worked)) + 1, len(is_worked)]):
            works, part = is_worked[first], path[first : stop + 1]
            part = part if np.diff(part[1:, 3]).any() else thinned(part)
            kind = self._kind_of(field, part) if works else "transfer"
            if works:
                crop.work_on_the_way(part)
            stretches.append(Stretch(kind, field, part, crop.is_for_one or kind == "headland"))
        return stretches

    def _steps_to_work(self, field: int, path: np.ndarray, from_opening: bool, to_opening: bool) -> np.ndarray:
        """Those forwards through the crop. The implement does not go down for a mere step, or up for one."""
        crop, metres, width = self._crops[field], along(path), self._vehicle.width
        is_forwards, factor = path[1:, 3] == 0, self._site.job.fields[field].load_factor
        harm_m = crop.harm_m(path, self._machine)
        if crop.is_sown and not crop.is_for_one:  # A headland that was sown first has to be turned on all the same.
            harm_m[crop.was_done(middles := (path[1:] + path[:-1]) / 2) & ~crop.is_deep(middles)] = 0
        is_worked = (harm_m > 0) & is_forwards
        is_shut = crop.is_shut and self._site.job.options.spares_headland
        for first, stop in runs_of(~is_worked):
            is_between_work = (first or from_opening) and (stop < len(is_worked) or to_opening)
            is_short = is_shut or metres[stop] - metres[first] < width
            is_worked[first:stop] = is_between_work and is_short and is_forwards[first:stop].all()
        for first, stop in runs_of(is_worked):
            load_m, harmed = (metres[stop] - metres[first]) * factor, harm_m[first:stop]
            adjoins = (first == 0 and from_opening) or (stop == len(is_worked) and to_opening)
            is_needed = bool(harmed.any() and crop.is_deep(path[first : stop + 1]).any())
            is_worth_it = harmed.sum() > (0 if adjoins else width / 2) and load_m < _SPARE_SHARE * self._spare_m
            is_worth_it &= not self._site.networks[field].ground.has_given_tracks
            is_worked[first:stop] = (is_needed or is_worth_it) and (adjoins or not is_shut)
            self._spare_m -= load_m * is_worked[first]
        return is_worked

    def _kind_of(self, field: int, path: np.ndarray) -> str:
        """Outer passes may not be worked among the tracks."""
        crop, layout = self._crops[field], self._site.networks[field].layout
        if self._site.job.options.headland_work == "none":
            return "track"
        if crop.is_at_its_passes:
            return "headland"
        is_outer = layout.field.shape.exterior.dwithin(
            shapely.linestrings(path[:, :2]), layout.headland_m + OUTER_MARGIN_M
        )
        return "headland" if crop.is_for_one and not is_outer else "track"


def _with_ways_joined(tour: list[Stretch], is_sown: bool) -> list[Stretch]:
    """What is worked on the way becomes part of a pass next to it: by choice the next, or for a drill the last."""
    for k, way in enumerate(tour):
        if way.is_work and way.span is None:
            for side in (-1, 1) if is_sown else (1, -1):
                other = tour[min(max(k + side, 0), len(tour) - 1)]
                if (
                    other.span
                    and other.span.lane.is_pass
                    and not other.is_under_way
                    and (way.kind == "headland" or other.kind == "track")
                ):
                    first, second = (way.path, other.path)[::side]
                    other.path, other.is_as_laid_out = np.concatenate([first, second[1:]]), False
                    way.kind, way.path = "transfer", way.path[:1]
                    break
    return [each for each in tour if len(each.path) > 1]

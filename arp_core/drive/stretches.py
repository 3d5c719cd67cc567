"""Draws a machine's work and its ways within the fields, and keeps each field's crop up to date as it goes.

Where there is no way round the crop, as from one pass to the next, the implement works on the way.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely

from ..farm.site import Site
from ..farm.transfers import Leg, Passage
from ..field.crop import Crop
from ..field.lanes import Lane
from ..field.model import MOST_WORKED_WAY_REACHES, Task
from ..field.opening import OUTER_MARGIN_M
from ..field.passages import Passages
from ..field.spans import Span
from ..field.under_way import driven_on
from ..geometry.poses import along, densified, flipped, in_gear, parted, runs_of, thinned
from ..model import Position, Track
from .stretch import Load, Stretch

_STEP_M = 1.0
_SPARE_SHARE = 0.999


class Pen:
    def __init__(self, site: Site, tracks: Mapping[Span, Track], tasks: Sequence[Sequence[tuple[int, Task]]]) -> None:
        """`tasks` has each field's, with the machines that work them."""
        self._site, self._vehicle, self._tracks = site, site.vehicle, tracks
        self._crops = [
            Crop(
                network,
                [task for _, task in own],
                tracks,
                {task.span: machine for machine, task in own if not task.is_opening},
            )
            for network, own in zip(site.networks, tasks, strict=True)
        ]
        self._passages = [Passages(*pair) for pair in zip(site.networks, self._crops, strict=True)]
        self._given = {each.number: each.line for own in site.networks for each in own.layout.tracks if each.name}
        self._given.pop(0, None)
        self.load = Load(0)
        """The tour that is being drawn."""

    def go_on(self, field: int, task: Task, position: Position) -> list[Stretch]:
        """With what the machine is at as the plan begins."""
        stretches = self.work(field, task, position)
        for stretch in stretches[:2]:
            stretch.is_under_way = True
            if stretch.is_work and task.is_opening and not task.span.lane.is_pass:
                stretch.kind = "headland"
                self._crops[field].count_as_a_pass(task.span)
        return stretches

    def work(self, field: int, task: Task, position: Position | None = None) -> list[Stretch]:
        """From where the machine stands, if it is at it already."""
        span, is_opening, holds, vehicle, crop = (
            task.span,
            task.is_opening,
            _held_for(task),
            self._vehicle,
            self._crops[field],
        )
        kind, is_for_one = span.kind, crop.is_for_one or is_opening
        has_leads = bool(vehicle.lead_m) and not span.lane.is_pass
        poses = span.poses(vehicle) if has_leads else vehicle.poses_of(self._tracks[span])
        poses = flipped(poses) if task.is_backwards else poses
        skipped_m = along(poses)[-1]
        if position and (onward := driven_on(self._site.networks[field].ground, position, poses)) is not None:
            poses = onward
        length_m = along(poses)[-1]
        skipped_m -= length_m
        work = Stretch(kind, field, in_gear(poses), is_opening, span, task.is_backwards, holds=holds)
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
        with crop.holding(holds, self.load.machine):
            down_m = 0.0 if self._lies_in_crop(field, before) else down_m
            crop.work(span)
            if self._lies_in_crop(field, after) or (vehicle.sows_ahead and crop.is_deep(after).any()):
                up_m = length_m
                crop.work_on_the_way(after, self.load.machine)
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
        return bool(crop.is_deep(probes[crop.is_harmed(probes, self.load.machine)]).any())

    def leg(self, leg: Leg) -> Stretch:
        is_for_one = leg.field is not None and self._crops[leg.field].is_for_one
        return Stretch("road" if leg.field is None else "transfer", leg.field, leg.path, is_for_one)

    def passage(self, passage: Passage, before: Task | None, after: Task | None) -> list[Stretch]:
        holds = frozenset().union(*(_held_for(task) for task in (before, after) if task))
        with self._crops[passage.field].holding(holds, self.load.machine):
            stretches = self._passage(passage, bool(before and before.is_opening), bool(after and after.is_opening))
        for stretch in stretches:
            stretch.holds = holds
        return stretches

    @property
    def _spare_m(self) -> float:
        """The room that the present load has left for work on the way."""
        load = self.load
        return self._site.job.usable_m[load.machine] - load.planned_m - load.kept_free_m - load.on_the_way_m

    def _passage(self, passage: Passage, from_opening: bool, to_opening: bool) -> list[Stretch]:
        field, crop = passage.field, self._crops[passage.field]
        adjoins = from_opening if crop.is_sown else to_opening
        leads_in = adjoins and (crop.is_shut or (from_opening and to_opening))
        room_m = self._spare_m / self._site.job.fields[field].load_factor
        room_m += adjoins * MOST_WORKED_WAY_REACHES * self._vehicle.reach
        path, harm_m, _ = self._passages[field].between(
            passage.source, passage.target, self.load.machine, leads_in, room_m
        )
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
                crop.work_on_the_way(part, self.load.machine)
            stretches.append(Stretch(kind, field, part, crop.is_for_one or kind == "headland"))
        return stretches

    def _steps_to_work(self, field: int, path: np.ndarray, from_opening: bool, to_opening: bool) -> np.ndarray:
        """Those forwards through the crop. The implement does not go down for a mere step, or up for one."""
        crop, metres, width = self._crops[field], along(path), self._vehicle.width
        is_forwards, factor = path[1:, 3] == 0, self._site.job.fields[field].load_factor
        harm_m = crop.harm_m(path, self.load.machine)
        if crop.is_sown and not crop.is_for_one:  # A headland that was sown first has to be turned on all the same.
            harm_m[crop.was_done(middles := (path[1:] + path[:-1]) / 2) & ~crop.is_deep(middles)] = 0
        is_worked = (harm_m > 0) & is_forwards
        if self._vehicle.sows_ahead:
            for first, stop in runs_of(crop.is_deep(path[1:]) & is_forwards):
                is_worked[first:stop] = np.maximum.accumulate(is_worked[first:stop])
        is_shut = crop.is_shut and self._site.job.options.spares_headland
        for first, stop in runs_of(~is_worked):
            is_between_work = (first or from_opening) and (stop < len(is_worked) or to_opening)
            is_short = is_shut or metres[stop] - metres[first] < width
            is_worked[first:stop] = is_between_work and is_short and is_forwards[first:stop].all()
        for first, stop in runs_of(is_worked):
            harmed = harm_m[first:stop]
            load_m = factor * (harmed.sum() if self._site.job.loads_crop else metres[stop] - metres[first])
            adjoins = (first == 0 and from_opening) or (stop == len(is_worked) and to_opening)
            is_needed = bool(harmed.any() and crop.is_deep(path[first : stop + 1]).any())
            # The way onto a pass is in the load already.
            is_planned = adjoins and (from_opening if crop.is_sown else to_opening)
            is_planned &= bool(harmed.sum() < MOST_WORKED_WAY_REACHES * self._vehicle.reach)
            has_room = is_planned or load_m < _SPARE_SHARE * self._spare_m
            is_worth_it = harmed.sum() > (0 if adjoins else width / 2)
            is_worth_it &= not self._site.networks[field].ground.has_given_tracks
            is_worked[first:stop] = (is_needed or (is_worth_it and has_room)) and (adjoins or not is_shut)
            self.load.lacking_m += load_m * (
                is_worth_it and not (has_room or is_needed or is_shut) and load_m > 2 * width
            )
            self.load.on_the_way_m += load_m * (is_worked[first] and not is_planned)
            self.load.by_choice_m += load_m * (is_worked[first] and not (is_planned or is_needed))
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


def _held_for(task: Task) -> frozenset[Lane]:
    """A track that the crop shuts in is for one machine at a time."""
    return frozenset([task.span.lane] * (task.way_in is not None))


def with_ways_joined(tour: list[Stretch], is_sown: bool) -> list[Stretch]:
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

"""Draws the tours, one after the other, and keeps each field's crop up to date as it goes.

Where there is no way round the crop, as from one pass to the next, the implement works on the way.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ..geometry.poses import along, densified, flipped, in_gear, parted, runs_of, thinned
from ..paths.connections import Connections, End
from ..paths.graph import NoPathError
from ..paths.opening import OUTER_MARGIN_M, Step
from ..paths.transfers import Leg, Passage
from ..support.progress import Advance, watched
from .crop import Crop
from .order import Load
from .passages import Passages
from .site import Site
from .stretch import Stretch

_STEP_M = 1.0
_SPARE_SHARE = 0.999


class Driver:
    def __init__(self, site: Site, connections: Connections, loads: Sequence[Load]) -> None:
        self._site, self._connections, self._vehicle = site, connections, site.vehicle
        pieces = site.pieces
        machines = {
            pieces[entry >> 1].steps[0].span: load.machine
            for load in loads
            for entry in load.entries
            if not pieces[entry >> 1].is_opening
        }
        self._crops = [
            Crop(network, [step for piece in own for step in piece.steps], site.tracks, machines)
            for network, own in zip(site.networks, site.work, strict=True)
        ]
        self._passages = [Passages(*pair) for pair in zip(site.networks, self._crops, strict=True)]
        self._given = {each.number: each.line for own in site.networks for each in own.layout.tracks if each.name}
        self._given.pop(0, None)
        self._machine, self._spare_m = 0, 0.0

    def tour(self, load: Load, advance: Advance) -> list[Stretch]:
        site, steps = self._site, []
        for entry in load.entries:
            piece, field = site.pieces[entry >> 1], self._connections.ends[entry].field
            own = piece.steps if piece.is_opening else [piece.steps[0]._replace(is_backwards=bool(entry & 1))]
            steps += [(field, step, piece.is_opening) for step in own]
        carried_m = sum(site.working_m[step.span] * site.job.fields[field].load_factor for field, step, _ in steps)
        self._machine, self._spare_m = load.machine, site.job.machines[load.machine].capacity_m - carried_m
        tour: list[Stretch] = []
        left, was_opening = None, False
        for field, step, is_opening in watched(steps, advance):
            entered = End(field, step.span.exits[step.is_backwards])
            tour += self._between(left, entered, was_opening, is_opening)
            tour += self._work(field, step, is_opening)
            left, was_opening = End(field, step.span.exits[not step.is_backwards]), is_opening
        return _with_ways_joined(tour + self._between(left, None, was_opening, False), self._crops[field].is_sown)

    def _work(self, field: int, step: Step, is_opening: bool) -> list[Stretch]:
        span, vehicle, crop = step.span, self._vehicle, self._crops[field]
        kind, is_for_one = span.kind, crop.is_for_one or is_opening
        has_leads = bool(vehicle.lead_m) and not span.lane.is_pass
        poses = span.poses(vehicle) if has_leads else vehicle.poses_of(self._site.tracks[span])
        poses = flipped(poses) if step.is_backwards else poses
        if not has_leads:
            crop.work(span)
            return [Stretch(kind, field, in_gear(poses), is_opening, span, step.is_backwards, is_as_laid_out=True)]
        length_m = along(poses)[-1]
        down_m, up_m = vehicle.working_part_m(length_m)
        if span.number in self._given:  # The axle works all of it that it can, however short that makes the leads.
            ends = shapely.get_point(self._given[span.number], [0, -1])
            first_m, last_m = sorted(shapely.line_locate_point(shapely.linestrings(poses[:, :2]), ends))
            down_m, up_m = min(down_m, first_m), max(up_m, last_m)
        before, _, after = parted(poses, down_m, up_m)
        # A lead that lies in the crop, as where a track is cut short, has to be worked too.
        down_m = 0.0 if self._lies_in_crop(field, before) else down_m
        crop.work(span)
        up_m = length_m if self._lies_in_crop(field, after) else up_m
        before, work, after = map(in_gear, parted(poses, down_m, up_m))
        return [
            Stretch("transfer", field, before, is_for_one),
            Stretch(kind, field, work, is_opening, span, step.is_backwards),
            Stretch("transfer", field, after, is_for_one),
        ]

    def _lies_in_crop(self, field: int, lead: np.ndarray) -> bool:
        network = self._site.networks[field]
        is_spray = self._site.job.options.crop_rule == "spray"
        is_spared = is_spray and bool(network.lenient.is_spared(lead).any())
        if is_spared or (is_spray and not network.layout.rings):
            return is_spared
        crop, lead = self._crops[field], densified(lead, _STEP_M / 2 * self._vehicle.scale)
        probes = (lead[1:] + lead[:-1]) / 2
        return bool(crop.is_deep(probes[crop.is_harmed(probes, self._machine)]).any())

    def _between(self, left: End | None, entered: End | None, from_opening: bool, to_opening: bool) -> list[Stretch]:
        if left and entered and left.field == entered.field:
            try:
                return self._passage(Passage(left.field, left.exit, entered.exit ^ 1), from_opening, to_opening)
            except NoPathError:
                pass
        way, stretches = self._connections.by_gates(left, entered), []
        for k, part in enumerate(way):
            if isinstance(part, Leg):
                is_for_one = part.field is not None and self._crops[part.field].is_for_one
                stretches.append(
                    Stretch("road" if part.field is None else "transfer", part.field, part.path, is_for_one)
                )
            else:
                stretches += self._passage(part, from_opening and k == 0, to_opening and k == len(way) - 1)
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
            is_worth_it &= not self._site.job.options.tracks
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
                other = tour[k + side]
                if other.span and other.span.lane.is_pass and (way.kind == "headland" or other.kind == "track"):
                    first, second = (way.path, other.path)[::side]
                    other.path, other.is_as_laid_out = np.concatenate([first, second[1:]]), False
                    way.kind, way.path = "transfer", way.path[:1]
                    break
    return [each for each in tour if len(each.path) > 1]

"""What the search needs to know of one field: its tasks with their loads, and the network of ways between them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..geometry.poses import flipped
from ..lines.left import TURNING_ROUND_RADII
from ..vehicle.implement import implement_poses
from .network import Network
from .opening import Step
from .spans import Span
from .swaths import metres_cut
from .work import Work

MOST_WORKED_WAY_REACHES = 2
"""A longer way to a pass runs mostly over ground that is worked already."""
_PLACES_TO_STOP_A_LOAD = 24
_SHORTEST_TASK_WIDTHS = 2


class Task(NamedTuple):
    """A track, or a stretch of a pass: a load can end after any task."""

    span: Span
    is_backwards: bool
    whole: Span
    """The track or the pass that it is part of."""
    working_m: float
    load_m: float
    """Of the machine's capacity, with what is worked on the way to it."""
    is_opening: bool = False
    way_in: int | None = None
    """As `Work.way_in`."""
    spare_m: tuple[float, float] = (0.0, 0.0)
    """The room that a load needs besides, for work on the way: if it starts with this task, and if it ends with it."""
    shut_m: tuple[float, float] = (0.0, 0.0)
    """The least way from the opening's mouth to its start and to its end, while the crop leaves no other."""

    @property
    def entered(self) -> int:
        """The node at which it starts."""
        return self.span.exits[self.is_backwards] ^ 1

    @property
    def left(self) -> int:
        return self.span.exits[not self.is_backwards]

    def turned(self) -> Task:
        return self._replace(is_backwards=not self.is_backwards, spare_m=self.spare_m[::-1], shut_m=self.shut_m[::-1])


@dataclass(frozen=True)
class FieldModel:
    network: Network
    opening: tuple[Task, ...]
    """In the order and the direction of work. It comes before the tracks, or after them if it `closes` the field."""
    tracks: tuple[Task, ...]
    under_way: Mapping[int, Task]
    """By the number of the machine that is at work on it."""

    @property
    def closes(self) -> bool:
        return self.network.ground.options.headland_work == "last"

    def around(self, tracks: Sequence[Task]) -> list[Task]:
        """Its tracks in some order, with the opening in its place."""
        return [*tracks, *self.opening] if self.closes else [*self.opening, *tracks]

    @property
    def spans(self) -> list[Span]:
        """Its whole tracks and passes, in a driver's order."""
        return list(dict.fromkeys(task.whole for task in (*self.under_way.values(), *self.around(self.tracks))))


def model_of(network: Network, work: Work, capacities_m: Sequence[float], loads_crop: bool) -> FieldModel:
    capacity_m = min(capacities_m)
    factor, radius = network.layout.field.load_factor, network.vehicle.radius
    opening = list(_opening(network, work.opening, capacity_m / factor / _PLACES_TO_STOP_A_LOAD, loads_crop))
    if network.ground.options.headland_work == "last":
        opening = [task.turned() for task in opening[::-1]]
    tracks = [
        _task(network, step.span, step)._replace(
            way_in=way_in, load_m=TURNING_ROUND_RADII * radius * (way_in is not None)
        )
        for step in work.tracks
        for way_in in [work.way_in.get(step.span)]
    ]
    under_way = [_task(network, step.span, step) for step in work.under_way.values()]
    tasks = [*under_way, *FieldModel(network, tuple(opening), tuple(tracks), {}).around(tracks)]
    own_m = [task.working_m for task in tasks]
    if loads_crop and capacity_m < math.inf:
        own_m = metres_cut(network.ground, [_implement_along(network, task) for task in tasks]).tolist()
    loaded = [_loaded(*pair, factor, max(capacities_m)) for pair in zip(tasks, own_m, strict=True)]
    rest = loaded[len(under_way) :]
    return FieldModel(
        network,
        tuple(task for task in rest if task.is_opening),
        tuple(task for task in rest if not task.is_opening),
        dict(zip(work.under_way, loaded, strict=False)),
    )


def _task(network: Network, span: Span, step: Step) -> Task:
    """Without a load as yet."""
    vehicle, length_m = network.vehicle, float(span.metres[-1])
    down_m, up_m = (0.0, length_m) if span.lane.is_pass else vehicle.working_part_m(length_m)
    return Task(span, step.is_backwards, step.span, up_m - down_m, 0.0)


def _loaded(task: Task, own_m: float, factor: float, capacity_m: float) -> Task:
    """What is set aside for work on the way is a guess, and must not make a task too large for every machine."""
    load_m = max(min(factor * (task.load_m + own_m), capacity_m), factor * min(own_m, task.working_m))
    first_m, last_m = (min(factor * each, max(capacity_m - load_m, 0.0)) for each in task.spare_m)
    return task._replace(load_m=load_m, spare_m=(first_m, last_m))


def _implement_along(network: Network, task: Task) -> np.ndarray:
    vehicle = network.vehicle
    poses = task.span.poses(vehicle)
    if not task.span.lane.is_pass:
        return poses
    return implement_poses([flipped(poses) if task.is_backwards else poses], vehicle.offset_m, vehicle.trailer_m)[0]


def _opening(network: Network, steps: Sequence[Step], part_m: float, loads_crop: bool) -> Iterator[Task]:
    """As a harvester drives it. Until the outermost round is closed, it leaves by a loop and back the way it came."""
    vehicle, layout = network.vehicle, network.layout
    works_ways = network.ground.options.crop_rule != "spray" or bool(layout.rings)
    is_shut = works_ways and network.ground.options.spares_headland and layout.field.done.is_empty
    first_round = sum(step.span.lane.track.band == 1 for step in steps) or 1
    loop_m, so_far_m, shut_m = TURNING_ROUND_RADII * vehicle.radius, 0.0, 0.0
    for number, step in enumerate(steps):
        way_m = min(step.way_m, MOST_WORKED_WAY_REACHES * vehicle.reach) * works_ways
        spans = _parted(step, max(part_m, _SHORTEST_TASK_WIDTHS * vehicle.width))
        for k, span in enumerate(spans):
            task, is_end = _task(network, span, step), k == len(spans) - 1
            must_loop = is_shut and number + is_end < first_round
            so_far_m += task.working_m
            # The crop that the way onto a pass cuts is missing again when the pass comes round to it.
            ahead_m = way_m / 2 * (loads_crop and not (is_end and span.lane.is_ring))
            yield task._replace(
                load_m=way_m * (not k and not loads_crop),
                is_opening=True,
                spare_m=(0.0, ahead_m + loop_m * must_loop),
                shut_m=(shut_m, (so_far_m + loop_m) * must_loop),
            )
            shut_m = so_far_m * must_loop


def _parted(step: Step, part_m: float) -> list[Span]:
    """A pass in parts of about that length, in the order of work."""
    span = step.span
    if not span.lane.is_pass or (count := int(span.metres[-1] / part_m)) < 2:
        return [span]
    cuts = np.unique(np.abs(span.metres - np.linspace(0, span.metres[-1], count + 1)[1:-1, None]).argmin(axis=1))
    stops = sorted({span.first, *(span.first + cuts).tolist(), span.last})
    parts = [replace(span, first=first, last=last) for first, last in pairwise(stops)]
    return parts[::-1] if step.is_backwards else parts

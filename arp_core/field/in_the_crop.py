"""The ways that may lead over the crop: round again where a track is cut, and off from where a machine stands."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.fence import Fence
from ..geometry.poses import ARC_STEP, along, in_gear, thinned
from ..model import Position
from .stops import Stops
from .under_way import driven_on, fence_around, its_way, line_under

_SKEW = 0.9 * ARC_STEP
"""A heading that was taken from a drawn arc is this uncertain, and a machine at full lock has no room for that."""
_NEAR_REACHES = 1.5
_STOPS_TRIED = 3


class Drawn(NamedTuple):
    tail: int
    head: int
    path: np.ndarray
    is_over_crop: bool = True


def loops(stops: Stops) -> Iterator[Drawn]:
    """Forwards only, since the implement may have to work there. A sprayer drives on along its wheel line instead."""
    lanes = () if stops.ground.options.crop_rule == "spray" else (lane for lane in stops.lanes if lane.inner_stops)
    for node in (lane.nodes.item(stop) ^ way for lane in lanes for stop in lane.middle[1:] for way in (0, 1)):
        if len(path := stops.vehicle.granted_turn(stops.ground.fence, stops.poses, node, node ^ 1, may_back=False)):
            yield Drawn(node, node ^ 1, path)


def departures(stops: Stops, position: Position, node: int) -> list[Drawn]:
    """From the machine's own node, which comes after all the stops but those of other machines."""
    pose = np.array(position.pose)
    onward = list(_along_its_lane(stops, position, node))[:1]
    sparing = _turns(stops, pose, node, stops.idle.fence, False) if stops.idle.holds(pose[None])[0] else []
    is_spray = stops.ground.options.crop_rule == "spray"
    if is_spray and (onward or sparing):
        return onward + sparing
    others = _turns(stops, pose, node, fence_around(stops.ground, position), True)
    # A sprayer that is off its wheel lines gets back onto one as soon as it can.
    return sorted(others, key=lambda each: along(each.path)[-1])[:1] if is_spray else onward + sparing + others


def _along_its_lane(stops: Stops, position: Position, node: int) -> Iterator[Drawn]:
    """To each of the next stops, if it stands on one."""
    if (on := line_under(stops.ground, position, [lane.track for lane in stops.lanes])) is None:
        return
    lane = next(lane for lane in stops.lanes if lane.track is on.line)
    ahead_m = (lane.metres - lane.metres[lane.whole[0]] - on.at_m) * (-1 if on.is_backwards else 1)
    for stop in sorted(np.flatnonzero(ahead_m > stops.vehicle.slack), key=ahead_m.__getitem__)[:_STOPS_TRIED]:
        poses = lane.poses[lane.stops[stop] :] if on.is_backwards else lane.poses[: lane.stops[stop] + 1]
        if (path := driven_on(stops.ground, position, its_way(poses, on))) is not None:
            yield Drawn(node, lane.nodes.item(stop) ^ on.is_backwards, in_gear(thinned(path)), False)


def _turns(stops: Stops, pose: np.ndarray, node: int, fence: Fence, is_over_crop: bool) -> list[Drawn]:
    """The best to each node around. Setting out a little askew is for where nothing else will do."""
    vehicle, known = stops.vehicle, stops.poses[: min(stops.starts.values()) >> 1]
    near = np.flatnonzero(np.hypot(*(known[:, :2] - pose[:2]).T) < _NEAR_REACHES * vehicle.reach)
    skews = np.array([0, _SKEW, -_SKEW]) / (2 if vehicle.easing_m else 1)
    poses = np.concatenate([known[near], pose + np.outer(skews, (0, 0, 1))])
    heads, tails = (each.ravel() for each in np.meshgrid(np.arange(2 * len(near)), 2 * (len(near) + np.arange(3))))
    wishes = vehicle.wishes(tails, heads, np.hypot(*(poses[heads >> 1, :2] - pose[:2]).T))
    wishes["may_back"] = not is_over_crop
    turns = vehicle.turns(fence, poses, wishes)
    turns = turns[(turns["effort"] + math.pi * vehicle.bend_m * (turns["tail"] > 2 * len(near))).argsort(kind="stable")]
    best = turns[np.unique(turns["head"], return_index=True)[1]][["tail", "head", "backs_up"]].tolist()
    paths = (vehicle.granted_turn(fence, poses, *each) for each in best)
    return [
        Drawn(node, 2 * int(near[head >> 1]) + (head & 1), path, is_over_crop)
        for (_, head, _), path in zip(best, paths, strict=True)
        if len(path)
    ]

"""Guesses a layout's idle driving by one round trip through its tracks, before any entrance or path is known.

Turns between near ends are real ones. The way between far ends is taken to follow the edge of the crop.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.poses import ahead, along
from ..geometry.shapes import rings_of
from ..model import ROUND_TRIP, Track
from ..solver import round_trip
from ..support.compiled import kernel
from ..vehicle.links import Linker, Role
from .ground import Ground, IdleGround
from .passes.headland import Headland
from .tracks.bands import LOST_GROUND_PRICE

_CUT_BENDS = np.array([1, 2, 4, 8, 14, 24]) / 6
_CUT_OFF_SHARE = 0.6
"""The share of its swath that the cut-off end of a track would have newly worked."""
_LANE_STEPS_PER_REACH = 3
_TURNING_ROUND_RADII = 20
_SHUNTING_ROUND_RADII = 6
_TURNS_TO_A_SIDE = 2
_FAR_SURCHARGE = 2.0
"""Ways between far ends come out longer than the edge of the crop suggests, most of all in a tight headland."""
_DETOUR = 1.4
"""From one edge of the crop to another, over the straight distance."""
MOST_ROUTED = 200
"""With more tracks, chance evens out and each end is simply given its best turns."""


class Trial(NamedTuple):
    idle_m: float = 0.0
    """Its price, in working metres."""
    loss_m: float = 0.0
    """The price of the ends that have no room to turn."""
    round_trip: np.ndarray = np.empty(0, ROUND_TRIP)


def trial_of(ground: Ground, headland: Headland, tracks: Sequence[Track]) -> Trial:
    if not tracks or not headland.lanes:
        return Trial()
    vehicle, is_strict = ground.vehicle, ground.options.spares_headland
    idle = IdleGround(ground, ground.left_to(tracks, headland.inner) if is_strict else headland.inner, is_strict)
    planned_m, tracks = shapely.length([track.line for track in tracks]), ground.with_leads(tracks)
    ends, lengths = vehicle.ends_of(tracks), shapely.length([track.line for track in tracks])
    lanes = _lane_poses(ground, idle, headland.lanes)
    linker = _linker(ground, idle, ends, lanes)
    turns = linker.between_ports(linker.ports)
    a, b = turns["tail"] >> 1, turns["head"] >> 1
    joining_m = _joining_m(linker.easiest_onto_lanes(linker.ports, _TURNS_TO_A_SIDE), ends, lanes)
    is_stuck = np.isinf(joining_m).all(axis=1)
    is_stuck[a] = is_stuck[b] = False
    cut_m = np.zeros(len(ends))
    if is_stuck.any():
        lenient = IdleGround(ground, headland.inner, is_strict=False) if is_strict else idle
        cut_m[is_stuck] = _cuts_m(ground, lenient, ends[is_stuck], lanes)
        joining_m[is_stuck] = math.pi * vehicle.radius
    kept_m = (lengths - 2 * vehicle.lead_m - cut_m[::2] - cut_m[1::2]).clip(0)
    loss_m = float((planned_m - kept_m).sum()) * (_CUT_OFF_SHARE * LOST_GROUND_PRICE - 1)
    leads_m = 2 * vehicle.lead_m * np.count_nonzero(kept_m)
    if len(tracks) > MOST_ROUTED:
        return Trial(vehicle.idle_price * (leads_m + _best_turns_m(ground, len(ends), a, b, turns["price"])), loss_m)
    metres = _FAR_SURCHARGE * _along_the_crop(ground, headland.inner, ends, joining_m)
    metres[a, b] = metres[b, a] = np.minimum(turns["price"], metres[a, b] + vehicle.radius)
    if ground.options.crop_rule == "spray":
        _allow_ways_along_tracks(metres, np.where(kept_m > 0, kept_m, math.inf))
    kept = np.flatnonzero(kept_m.repeat(2))
    if not len(kept):
        return Trial(loss_m=loss_m)
    entered = kept[round_trip(metres[np.ix_(kept, kept)])]
    trip = np.empty(len(entered), ROUND_TRIP)
    trip["left"], trip["entered"] = np.roll(entered, 1) ^ 1, entered
    trip["metres"] = metres[trip["left"], entered]
    return Trial(vehicle.idle_price * (leads_m + float(trip["metres"].sum())), loss_m, trip)


def _lane_poses(ground: Ground, idle: IdleGround, passes: Sequence[Track]) -> np.ndarray:
    """On those that the machine can stay on for ever, if there are any."""
    vehicle, found = ground.vehicle, []
    step_m = vehicle.reach / _LANE_STEPS_PER_REACH
    for lane in [each for each in passes if vehicle.may_reverse or vehicle.can_circle(each)] or passes:
        poses = vehicle.poses_of(lane)
        metres = along(poses)
        found.append([np.interp(np.arange(0, metres[-1], step_m), metres, column) for column in poses.T])
    poses = np.concatenate(found, axis=1).T
    return poses[idle.holds(poses)]


def _linker(ground: Ground, idle: IdleGround, ends: np.ndarray, lanes: np.ndarray) -> Linker:
    roles = np.append(np.where(idle.holds(ends), Role.PORT, Role.IN_CROP), np.full(len(lanes), Role.JUNCTION))
    return Linker(ground.vehicle, idle.fence, np.concatenate([ends, lanes]), roles)


def _joining_m(turns: np.ndarray, ends: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """For each end, what it adds to a drive along the headland to set out to the right, and to the left."""
    end, lane = ends[turns["tail"] >> 1], lanes[(turns["head"] >> 1) - len(ends)]
    heading = lane[:, 2] + math.pi * (turns["head"] & 1)
    gained_m = (lane[:, 0] - end[:, 0]) * np.cos(heading) + (lane[:, 1] - end[:, 1]) * np.sin(heading)
    least = np.full(2 * len(ends), math.inf)
    np.minimum.at(least, turns["group"], turns["price"] - gained_m)
    return least.reshape(-1, 2)


def _cuts_m(ground: Ground, idle: IdleGround, ends: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """How far each end has to be cut back, for the machine to get onto a lane."""
    cuts, least = _CUT_BENDS * ground.vehicle.bend_m, np.full(len(ends), math.inf)
    linker = _linker(ground, idle, ahead(ends[:, None], -cuts).reshape(-1, 3), lanes)
    end, cut = np.divmod(linker.have_way_out(), len(cuts))
    np.minimum.at(least, end, cuts[cut])
    return least


def _along_the_crop(ground: Ground, crop: Geometry, ends: np.ndarray, joining_m: np.ndarray) -> np.ndarray:
    radius, leftwards_m = ground.vehicle.radius, _leftwards_m(ground, crop, ends)
    # An end that faces the wrong way, or is too near to get on and off a lane, has to go somewhere to turn round.
    turning_m = radius * (_SHUNTING_ROUND_RADII if ground.vehicle.may_reverse else _TURNING_ROUND_RADII)
    right_m, left_m = np.minimum(joining_m, joining_m[:, ::-1] + turning_m).clip(max=ground.field.shape.length).T
    leftwards_m[leftwards_m < 2 * radius] = turning_m
    # Round a corner of the crop, the machine's way is longer than the edge.
    metres = left_m[:, None] + leftwards_m + right_m + radius * (1 - np.cos(ends[:, 2:] - ends[:, 2]))
    return np.minimum(metres, metres.T)


def _leftwards_m(ground: Ground, crop: Geometry, ends: np.ndarray) -> np.ndarray:
    """From each end to each other, along the edge of the crop that both lie on."""
    vehicle, points = ground.vehicle, shapely.points(ends[:, :2])
    outlines = rings_of(crop.simplify(vehicle.width / 2, preserve_topology=False)) or rings_of(ground.field.shape)
    rings = np.array([shapely.linestrings(outline) for outline in outlines])
    ring = shapely.distance(points[:, None], rings).argmin(axis=1) if len(rings) > 1 else np.zeros(len(ends), int)
    at = shapely.line_locate_point(rings[ring], points)
    across_m = _DETOUR * np.hypot(ends[:, :1] - ends[:, 0], ends[:, 1:2] - ends[:, 1]) + math.pi * vehicle.radius
    return np.where(ring[:, None] == ring, (at - at[:, None]) % shapely.length(rings)[ring], across_m)


@kernel
def _allow_ways_along_tracks(metres: np.ndarray, lengths: np.ndarray) -> None:
    for entered in range(len(metres)):
        for a in range(len(metres)):
            through = metres[a, entered] + lengths[entered >> 1]
            for b in range(len(metres)):
                metres[a, b] = min(metres[a, b], through + metres[entered ^ 1, b])


def _best_turns_m(ground: Ground, ends: int, a: np.ndarray, b: np.ndarray, metres: np.ndarray) -> float:
    """As if each end turned as often into the best track on one side as into the best on the other."""
    best = np.full((2, ends), math.inf)
    np.minimum.at(best[0], a[a != b], metres[a != b])
    np.minimum.at(best[1], b[a != b], metres[a != b])
    least = best.min(axis=0).clip(max=4 * ground.vehicle.reach)
    return float((least + best.max(axis=0).clip(max=least + 4 * ground.vehicle.radius)).sum()) / 4

"""The user's own tracks as a layout. A line that cannot be driven as it is, is named."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from ...geometry.curves import is_closed
from ...geometry.poses import along, flipped, with_points_at, wrapped
from ...model import RING, Layout, Track
from ...support.progress import Advance
from ...support.wording import Message, listing, option, size
from ...vehicle import Vehicle
from ..chains import JOINT_KINK, JOINT_M, chained
from ..ground import Ground
from ..tracks.straight import clear_of_obstacles
from .around import layout_around
from .steerable import AS_IT_IS_M, MOST_MOVED_WIDTHS, apart_m, nudged, opened, steerable

_LOOP = math.radians(300)


def given_layout(ground: Ground, advance: Advance) -> Layout:
    tracks: list[Track] = []
    told: dict[str, list[str]] = defaultdict(list)
    steered = _steered_together(ground.vehicle, [each for each in ground.field.given if each.kind == "headland"])
    for given in ground.field.given:
        parts, why = _as_driven(ground, given, *steered.get(id(given)) or steerable(ground.vehicle, given.line))
        tracks += [replace(part, number=0 if k else part.number) for k, part in enumerate(parts)]
        told[why].append(given.name)
    layout = layout_around(ground, tracks, advance)
    return replace(layout, warnings=tuple(Message(f"{why}: {listing(names)}") for why, names in told.items() if why))


def _steered_together(vehicle: Vehicle, passes: Sequence[Track]) -> dict[int, tuple[np.ndarray, float]]:
    """Passes that go on from one another, such as the parts of one, must still do so afterwards. By their `id`."""
    lines, found = [vehicle.poses_of(each) for each in passes], {}
    for chain in (each for each in chained(lines, JOINT_M * vehicle.scale, JOINT_KINK) if each.parts[1:]):
        points = chain.poses[:, :2]
        points = shapely.get_coordinates(shapely.remove_repeated_points(LineString(points)))
        # A ring could get another start.
        poses, moved_m = steerable(vehicle, LineString(opened(points) if is_closed(points) else points))
        if poses is not None and moved_m <= MOST_MOVED_WIDTHS * vehicle.width:
            ends_m = np.cumsum([0, *(along(part)[-1] for part in chain.parts)])
            poses, cuts = with_points_at(poses, ends_m * along(poses)[-1] / ends_m[-1])
            for member, part, (first, last) in zip(chain.members, chain.parts, pairwise(cuts), strict=True):
                if last > first:
                    own = poses[first : last + 1]
                    found[id(passes[member])] = (own if part is lines[member] else flipped(own)), moved_m
    return found


def _as_driven(ground: Ground, given: Track, poses: np.ndarray | None, moved_m: float) -> tuple[list[Track], str]:
    """Its parts, and what was done to it."""
    vehicle = ground.vehicle
    if given.kind == "headland" and not ground.works_headland:
        return [], f"left out, as passes, since {option('headland_work')} is none"
    if poses is None or moved_m > MOST_MOVED_WIDTHS * vehicle.width:
        return [], f"left out, as too sharply bent to steer with a radius of {size(vehicle.stated_radius)}"
    if not ground.drivable.contains(LineString(poses[:, :2])) and (clear := nudged(ground, poses)) is not None:
        poses, moved_m = clear, max(moved_m, apart_m(clear, poses))
    parts = clear_of_obstacles(ground, poses)
    kinds = [RING if given.kind == "track" and _is_loop(vehicle, part) else given.kind for part in parts]
    kept = [
        replace(each, number=given.number, name=given.name, is_tramline=given.is_tramline)
        for each in map(ground.track, kinds, parts)
    ]
    if len(parts) != 1 or parts[0] is not poses:
        what = "cut short or bent" if parts else "left out"
        return kept, f"{what}, to keep {size(vehicle.clearance)} from edges and obstacles"
    if not moved_m:
        return [replace(kept[0], line=given.line)], ""
    return kept, "moved a little, where too sharply bent or too near an edge" * (moved_m > AS_IT_IS_M * vehicle.scale)


def _is_loop(vehicle: Vehicle, poses: np.ndarray) -> bool:
    """A circle, with or without the way onto it; or a spiral."""
    is_round = abs(wrapped(np.diff(poses[:, 2])).sum()) > _LOOP
    ends = shapely.points(poses[[0, -1], :2])
    halves = np.array_split(poses[:, :2], 2)
    if not is_round or min(map(len, halves)) < 2:
        return False
    return bool(shapely.dwithin(ends, [LineString(half) for half in halves[::-1]], 1.5 * vehicle.width).any())

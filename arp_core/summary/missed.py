"""Names the user's lines and rows that a plan does not work, or not all of."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..geometry.curves import beside, smoothed
from ..lines.given.alleys import ROW_REACH_M
from ..lines.ground import Ground
from ..model import Layout, Track
from ..support.wording import Message, length, listing

_ON_THE_LINE_M = 0.1
_STEP_M = 0.5
_WORTH_NAMING_STEPS = 3


def missed_lines(ground: Ground, layout: Layout, worked: Sequence[Track]) -> list[str]:
    vehicle, lines = ground.vehicle, shapely.STRtree([each.line for each in worked])
    step_m = _STEP_M * vehicle.scale

    def missed(points: np.ndarray, within_m: float) -> int:
        places = shapely.points(points[:, :2])
        places = places[~shapely.dwithin(ground.field.passable, places, vehicle.lead_m + vehicle.slack)]
        return len(places) - len(set(lines.query(places, "dwithin", within_m)[0]))

    left_out, cut_short, unserved = [], [], []
    worked_m = {each.number: each.line.length for each in worked}
    for track in (
        each for each in layout.tracks if each.name and worked_m.get(each.number, 0) < each.line.length - step_m
    ):
        shares = np.linspace(0, 1, math.ceil(track.line.length / step_m) + 1)
        points = shapely.get_coordinates(shapely.line_interpolate_point(track.line, shares, normalized=True))
        count = missed(points, _ON_THE_LINE_M * vehicle.scale + 2 * vehicle.sag_m)
        if count > 0.9 * len(points):
            left_out.append(track.name)
        elif count >= _WORTH_NAMING_STEPS:
            cut_short.append(f"{track.name} by {length(count * step_m)}")
    for row in ground.field.rows:
        poses = smoothed(shapely.get_coordinates(row.line), 2 * step_m, 0)
        sides = np.concatenate([beside(poses, side * ROW_REACH_M * vehicle.scale) for side in (1, -1)])
        # The axle's line is shifted along the row by the implement.
        most = _WORTH_NAMING_STEPS + abs(vehicle.behind_m) / step_m
        if missed(sides, max(vehicle.implement_width / 2, vehicle.clearance)) >= most:
            unserved.append(row.name)
    told = {
        "left out, since the machine has no room to turn onto them or no way there": left_out,
        "cut short, to leave room to turn": cut_short,
        "no alley serves all of both sides of these. It may be narrower than twice the clearance, "
        "or have no room to turn at its ends": unserved,
    }
    return [Message(f"{why}: {listing(names)}") for why, names in told.items() if names]

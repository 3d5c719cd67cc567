"""For a field that a driver has begun without a plan: lines that go on from those, and what a layout leaves to do."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ..geometry.poses import parted
from ..geometry.shapes import edges_of
from ..model import GuidanceLine, Layout
from .ground import Ground
from .left import driving_m, left_of_pass, left_of_track
from .tracks.bands import LOST_GROUND_PRICE

_MOST_LINES = 3
_SHORTEST_WIDTHS = 4
_WOBBLE_WIDTHS = 0.12


def lines_beside_the_done(ground: Ground) -> list[GuidanceLine]:
    """The next track beside each of the longest straight edges of the worked ground."""
    width, options = ground.vehicle.width, ground.options
    if ground.field.done.is_empty or options.tramlines:
        return []
    wide = ground.to_do.buffer(-width / 4, join_style="mitre").buffer(width / 4, join_style="mitre")
    edges = edges_of(wide.simplify(_WOBBLE_WIDTHS * width)).reshape(-1, 2, 2)
    lines = shapely.linestrings(
        edges[~shapely.dwithin(ground.field.shape.boundary, shapely.points(edges.mean(axis=1)), width / 2)]
    )
    longest = sorted((line for line in lines if line.length > _SHORTEST_WIDTHS * width), key=lambda line: -line.length)
    return [GuidanceLine("", line, options.overlap - options.width / 2) for line in longest[:_MOST_LINES]]


def price_of_the_rest_m(ground: Ground, layout: Layout) -> float:
    """The driving that is left, and the ground that it would not reach."""
    vehicle, worked, price_m = ground.vehicle, [], 0.0
    for track in layout.tracks:
        poses = vehicle.poses_of(track)
        left = left_of_pass(ground, poses) if track.is_pass else left_of_track(ground, poses, False)
        worked += [ground.track(track.kind, parted(poses, *each)[1]) for each in left]
        if left:
            price_m += float(np.diff(left).sum()) if track.is_pass else driving_m(ground, track.line.length, left)
            price_m += math.pi * vehicle.radius + vehicle.width
    return float(
        price_m + LOST_GROUND_PRICE * (ground.to_do - vehicle.swath(worked, roughly=True)).area / vehicle.width
    )

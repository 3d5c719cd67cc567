"""Marks the passes and tracks of a sowing layout on which the sprayer will drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely
from shapely import Geometry, MultiLineString
from shapely.ops import substring

from ..model import Layout, Track
from .ground import Ground
from .tracks.bands import LOST_GROUND_PRICE


def with_tramlines(ground: Ground, layout: Layout, sets: Sequence[Sequence[Track]]) -> Layout:
    """In each set of parallel tracks, every so many: those that leave least unsprayed for the least driving."""
    every, width = ground.options.tracks_a_tramline, float(ground.options.tramlines or 0)

    def sprayed(lines: Sequence[Track]) -> Geometry:
        return MultiLineString([each.line for each in lines]).buffer(width / 2, cap_style="flat")

    passes = (each for each in layout.tracks if each.kind == "headland" and each.band is not None)
    marked = [each for each in passes if ((each.band or 0) - (ground.tramline_round or 0)) % every == 0]
    left = ground.field.shape - sprayed(marked) - ground.field.passable
    lines = list(marked)
    for tracks in sets:
        wanted, best, least_m = left & ground.vehicle.under_curves(tracks), list[Track](), math.inf
        for first in range(every):
            own = [each for each in tracks if each.band is not None and each.band % every == first]
            own = [each for each in own if _pays(ground, each, (sprayed([each]) & wanted).area / width)]
            price_m = sum(each.line.length for each in own) + LOST_GROUND_PRICE * (wanted - sprayed(own)).area / width
            best, least_m = (own, price_m) if price_m < least_m else (best, least_m)
        marked += best
        lines += [_needed_part(each, sprayed([each]) & wanted) for each in best]
        left -= sprayed(best)
    flagged = {id(each): replace(each, is_tramline=True) for each in marked}
    tracks, lanes = (tuple(flagged.get(id(each), each) for each in own) for own in (layout.tracks, layout.lanes))
    return replace(layout, tracks=tracks, lanes=lanes, tramlines=tuple(lines))


def _needed_part(track: Track, sprayed: Geometry) -> Track:
    """The boom reaches further from the headland's tramline than the drill's passes do."""
    if track.is_pass:
        return track
    metres = shapely.line_locate_point(track.line, shapely.points(shapely.get_coordinates(sprayed)))
    return replace(track, line=substring(track.line, metres.min(), metres.max()), poses=None)


def _pays(ground: Ground, track: Track, new_m: float) -> bool:
    is_clear = (track.line & ground.under_the_boom.drivable).length > track.line.length / 2
    return bool(is_clear and LOST_GROUND_PRICE * new_m > track.line.length + math.pi * ground.vehicle.radius)

"""The entrances that a plan lists."""

from __future__ import annotations

from collections.abc import Sequence

import shapely
from shapely import Point

from ..farm.gate import Gate
from ..model import SAME_PLACE_M, Entrance, Job, Segment

_ON_BOUNDARY_M = 0.4


def entrances_at(
    job: Job, gates: Sequence[Sequence[Gate]], route: Sequence[Segment], stations: Sequence[Point]
) -> tuple[Entrance, ...]:
    """Where two fields overlap, the way across lies on the boundary of only one of them, and is that one's entrance."""
    lines = [segment.line for segment in route if segment.kind == "transfer"]
    joints = shapely.STRtree([*shapely.get_point(lines, 0), *shapely.get_point(lines, -1), *stations])
    used: dict[tuple[int, float, float], Entrance] = {}
    for field, own in zip(job.fields, gates, strict=True):
        for gate in own:
            places = [(field, gate.point)]
            if gate.crossing:
                places += [(job.fields[gate.crossing.field], place) for place in gate.crossing[1:]]
            for land, point in ((land, Point(place)) for land, place in places):
                if len(joints.query(point, "dwithin", SAME_PLACE_M)) and land.shape.boundary.dwithin(
                    point, _ON_BOUNDARY_M
                ):
                    used[land.number, point.x, point.y] = Entrance(land.number, point)
    return tuple(used.values())

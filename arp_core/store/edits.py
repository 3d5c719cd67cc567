"""Squares a saved plan with what its user has since done to its layers, and says what no longer fits."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

from ..model import Plan
from .views import number_ranges, with_day

OUT_OF_DATE = "The route is out of date"
"""Each warning about an edited plan has it, and the printed maps know them by it."""
_PLAN_AGAIN = f"{OUT_OF_DATE}: plan again to get one that fits."


def as_edited(plan: Plan, warn: Callable[[str], None]) -> Plan:
    """The tracks layer says what is to be worked. Where the route drives a deleted track, the implement stays up."""
    if not plan.day.route:
        return plan
    driven = {row.track for row in plan.day.route if row.track is not None}
    told = []
    if deleted := driven - {track.number for track in plan.tracks}:
        told.append(
            f"{_tracks(deleted)} deleted from the plan's tracks, and left out of the guidance lines. The route still "
            f"drives there, with the implement up. {_PLAN_AGAIN}"
        )
        plan = _without_work(plan, deleted)
    if changed := [track.number for track in plan.tracks if track.is_edited]:
        told.append(
            f"{_tracks(changed)} changed or added since the route was planned. The guidance lines follow the edit, "
            f"and the route does not. {_PLAN_AGAIN}"
        )
    if broken := [
        tour.number for tour in plan.day.tours if any(b.seq != a.seq + 1 for a, b in pairwise(tour.segments))
    ]:
        told.append(f"Rows were deleted from the route, so it has gaps in tour {number_ranges(broken)}. {_PLAN_AGAIN}")
    for message in told:
        warn(message)
    return replace(plan, warnings=(*told, *plan.warnings))


def _tracks(numbers: Iterable[int]) -> str:
    listed = sorted(numbers)
    return f"Tracks {number_ranges(listed)} were" if listed[1:] else f"Track {listed[0]} was"


def _without_work(plan: Plan, deleted: set[int]) -> Plan:
    route = tuple(replace(row, kind="transfer", track=None) if row.track in deleted else row for row in plan.day.route)
    return with_day(plan, replace(plan.day, route=route))

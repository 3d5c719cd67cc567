"""What several formats want to know of a plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import shapely
from shapely import Polygon

from ..geometry.shapes import polygons_of
from ..model import Day, FieldOutcome, Plan, Tour, accounts_of, summed
from ..read.shapes import repaired


def inside_of_headland(outcome: FieldOutcome) -> Polygon | None:
    """The largest part of the crop within the headland, for a terminal that holds one headland line."""
    if outcome.headland.is_empty:
        return None
    crop = polygons_of((repaired(outcome.field.shape) - repaired(outcome.headland)).buffer(-0.05).buffer(0.05))
    return shapely.orient_polygons(max(crop, key=lambda part: part.area).simplify(0.01)) if crop else None


def track_name(kind: str, number: int) -> str:
    """A track has one number wherever it is shown: that of its row in the tracks layer."""
    return f"{'Headland' if kind == 'headland' else 'Track'} {number}"


def tour_name(plan: Plan, tour: Tour) -> str:
    return f"Tour {tour.number}, {plan.job.machines[tour.machine - 1].name}"


def track_label(kind: str, number: int | None) -> str:
    """What a map calls a track."""
    return f"{'H' if kind == 'headland' else ''}{number}"


def number_ranges(numbers: Iterable[int]) -> str:
    """Numbers as a short text, such as 3-7, 9, 12-13."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def with_day(plan: Plan, day: Day) -> Plan:
    """The plan with another day, and the totals that follow from that."""
    spent = summed(accounts_of(plan.job, day).values())
    totals = replace(
        plan.totals,
        tracks=len(plan.tracks),
        tours=len(day.tours),
        working_m=day.working_m,
        non_working_m=day.non_working_m,
        total_m=day.working_m + day.non_working_m,
        duration_s=day.duration_s,
        machine_s=spent.machine_s,
        fuel_l=spent.fuel_l,
        cost=spent.cost,
    )
    return replace(plan, day=day, totals=totals)


def station_name(plan: Plan, station: int | None) -> str:
    if station is None:
        return "Depot"
    point = plan.day.stations[station - 1]
    return f"Station {station}, by {min(plan.job.fields, key=lambda field: field.shape.distance(point)).name}"

"""What several formats want to know of a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby

import shapely
from shapely import Point, Polygon

from ..geometry.shapes import polygons_of
from ..model import FieldOutcome, Plan
from ..read.shapes import repaired


def inside_of_headland(outcome: FieldOutcome) -> Polygon | None:
    """For a terminal that holds one headland line: where the headland parts the crop, the largest part."""
    if outcome.headland.is_empty:
        return None
    crop = polygons_of((repaired(outcome.field.shape) - repaired(outcome.headland)).buffer(-0.05).buffer(0.05))
    return shapely.orient_polygons(max(crop, key=lambda part: part.area).simplify(0.01)) if crop else None


def track_name(kind: str, number: int) -> str:
    """A track has one number wherever it is shown: that of its row in the tracks layer."""
    return f"{'Headland' if kind == 'headland' else 'Track'} {number}"


def track_label(kind: str, number: int | None) -> str:
    """On a map."""
    return f"{'H' if kind == 'headland' else ''}{number}"


def number_ranges(numbers: Iterable[int]) -> str:
    """As in 3-7, 9, 12-13."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def savings_of(plan: Plan, metres: Callable[[float], str]) -> list[tuple[str, str, str]]:
    """A label, a share and the rest of its sentence; the fairest figure first."""
    totals, asked, rows = plan.totals, plan.job.options.pattern, []
    by_pattern = totals.by_pattern
    best_m = by_pattern.pop("best", 0.0)
    if asked in by_pattern and best_m:
        change = by_pattern[asked] / best_m - 1
        way = "more" if change >= 0 else "less"
        more = f"{way} non-working with {asked} than the {metres(best_m)} of the searched order"
        rows.append(("Pattern", f"{abs(change):.1%}", more))
    elif by_pattern and totals.pattern_saving is not None:
        name = min(by_pattern, key=by_pattern.__getitem__)
        against = f"of the {metres(by_pattern[name])} non-working with {name}, the best of a driver's patterns"
        rows.append(("Saving", f"{totals.pattern_saving:.1%}", against))
    against = f"of the {metres(totals.conventional_non_working_m)} non-working when driven track after track"
    return [*rows, ("" if rows and rows[0][0] == "Saving" else "Saving", f"{totals.saving:.1%}", against)]


def marks_of(plan: Plan) -> dict[str, list[Point]]:
    """The places that a map marks, the most important last."""
    return {
        "Entrance": [each.point for each in plan.entrances],
        "Station": list(plan.day.stations),
        "Start": [each.point for each in plan.job.positions],
        "Depot": [plan.day.depot] if plan.day.depot else [],
    }


def station_name(plan: Plan, station: int | None) -> str:
    if station is None:
        return "Depot"
    point = plan.day.stations[station - 1]
    return f"Station {station}, by {min(plan.job.fields, key=lambda field: field.shape.distance(point)).name}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"

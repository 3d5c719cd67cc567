"""What several formats want to know of a plan."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

import shapely
from shapely import Polygon

from ..geometry.shapes import polygons_of
from ..model import FieldOutcome
from ..read.shapes import repaired

TOUR_COLOURS = (
    "#1f6fb2", "#e0701a", "#2a9147", "#8d4fb3", "#0f9aa6", "#c2408f",
    "#8a5a2b", "#a39a12", "#3d479b", "#5f9e1f", "#b8532f", "#56758a",
)  # fmt: skip


def tour_colour(tour: int) -> str:
    return TOUR_COLOURS[(tour - 1) % len(TOUR_COLOURS)]


def inside_of_headland(outcome: FieldOutcome) -> Polygon | None:
    """For a terminal that holds one headland line: where the headland parts the crop, the largest part."""
    if outcome.headland.is_empty:
        return None
    crop = polygons_of((repaired(outcome.field.shape) - repaired(outcome.headland)).buffer(-0.05).buffer(0.05))
    return shapely.orient_polygons(max(crop, key=lambda part: part.area).simplify(0.01)) if crop else None


def track_name(kind: str, number: int) -> str:
    """A track has one number wherever it is shown: that of its row in the tracks layer."""
    return f"{'Headland' if kind == 'headland' else 'Track'} {number}"


def number_ranges(numbers: Iterable[int]) -> str:
    """As in 3-7, 9, 12-13."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def area_text(hectares: float) -> str:
    return f"{hectares:,.1f} ha" if hectares >= 0.5 else f"{hectares * 1e4:,.0f} m²"


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.1f} km"


def duration_text(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"

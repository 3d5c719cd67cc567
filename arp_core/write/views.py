"""What several formats want to know of a plan."""

from __future__ import annotations

from ..model import Plan, Segment

TOUR_COLOURS = (
    "#1f6fb2", "#e0701a", "#2a9147", "#8d4fb3", "#0f9aa6", "#c2408f",
    "#8a5a2b", "#a39a12", "#3d479b", "#5f9e1f", "#b8532f", "#56758a",
)  # fmt: skip


def tour_colour(tour: int) -> str:
    return TOUR_COLOURS[(tour - 1) % len(TOUR_COLOURS)]


def segments_by_tour(plan: Plan) -> dict[int, list[Segment]]:
    tours: dict[int, list[Segment]] = {}
    for segment in sorted(plan.route, key=lambda segment: (segment.tour, segment.seq)):
        tours.setdefault(segment.tour, []).append(segment)
    return tours


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.1f} km"


def duration_text(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"

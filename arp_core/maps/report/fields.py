"""The table of fields: what each takes, and when it is done."""

from __future__ import annotations

from collections import Counter

from ...model import Plan
from ...store.bill import bill_of
from ...support.units import Units
from .table import table


def fields(plan: Plan) -> str:
    """A column in which nothing is known is left out."""
    units, calendar, bill = Units(plan.job.options.units), plan.job.calendar, bill_of(plan)
    tracks = Counter(track.field for track in plan.tracks)

    def figures(name: str, digits: int) -> list[str]:
        return ["" if (value := getattr(item, name)) is None else f"{value:,.{digits}f}" for item in bill]

    areas, planned = figures("area", 2), figures("planned", 2)
    columns = {
        "No.": [*(str(each.field.number) for each in plan.fields), ""],
        "Field": [*(each.field.name for each in plan.fields), "Total"],
        f"Area, {units.land}": areas,
        f"Planned, {units.land}": planned * (planned != areas),
        f"Amount, {plan.job.rate and plan.job.rate.unit}": figures("amount", int((bill[-1].amount or 0) < 10_000)),
        "Hours": figures("hours", 2),
        f"Diesel, {units.tank}": figures("fuel", 1),
        "Cost": figures("cost", 2),
        "Done": [calendar.when(item.finished_s) if item.finished_s else "" for item in bill],
        "Tracks": [
            *(each.status if each.reason else f"{tracks[each.field.number]:,}" for each in plan.fields),
            f"{tracks.total():,}",
        ],
        f"Headland, {units.short}": [
            *("" if each.reason else f"{each.layout.headland_m / units.short_m:.1f}" for each in plan.fields),
            "",
        ],
    }
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    *rows, total = zip(*shown.values(), strict=True)
    return table([*shown], rows, numeric={0, *range(2, len(shown))}, total=total)

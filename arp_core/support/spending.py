"""The hours, diesel and money with which every account of a plan begins. QGIS imports this file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .units import Units, duration_text, money_text
from .workdays import Calendar

_PHRASES = {"Time": "{}", "Machine time": "{} of machine time", "Diesel": "{} of diesel", "Cost": "cost {}"}


def spending(totals: Mapping[str, Any], units: Units) -> dict[str, str]:
    """The known times, diesel and cost, by label. The machines' time is left out where it is the job's."""
    time, machine_time = (totals.get(name) and duration_text(totals[name]) for name in ("duration_s", "machine_s"))
    fuel_l, cost = totals.get("fuel_l"), totals.get("cost")
    texts = (
        time,
        machine_time != time and machine_time,
        fuel_l is not None and units.fuel(fuel_l),
        cost is not None and money_text(cost),
    )
    return {label: text for label, text in zip(_PHRASES, texts) if text}


def spending_text(totals: Mapping[str, Any], units: Units, calendar: Calendar | None = None) -> str:
    """The known times, diesel and cost, as part of a sentence."""
    figures = spending(totals, units)
    if calendar and calendar.has_days and "Time" in figures:
        figures["Time"] += f" ({calendar.span(0, totals['duration_s'])})"
    return ", ".join(_PHRASES[label].format(text) for label, text in figures.items())

"""A plan's totals in words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..arp_core.options import PATTERNS
from ..arp_core.support.spending import spending_text
from ..arp_core.support.units import HECTARE_M2, Units, duration_text
from .plan_file import calendar_in

# The planner's totals: each one's label, and how the log shows it.
TOTALS = {
    "duration_s": ("Duration (s)", "{:,.0f}"),
    "machine_s": ("Machine time (s)", "{:,.0f}"),
    "fuel_l": ("Diesel (l)", "{:,.1f}"),
    "cost": ("Cost", "{:,.2f}"),
    "fields": ("Fields", "{}"),
    "skipped": ("Skipped fields", "{}"),
    "tracks": ("Tracks", "{}"),
    "area_ha": ("Area (ha)", "{:,.2f}"),
    "coverage": ("Coverage", "{:.1%}"),
    "working_m": ("Working distance (m)", "{:,.0f}"),
    "tours": ("Tours", "{}"),
    "non_working_m": ("Non-working distance (m)", "{:,.0f}"),
    "total_m": ("Total distance (m)", "{:,.0f}"),
    "conventional_non_working_m": ("Conventional non-working distance (m)", "{:,.0f}"),
    "pattern_saving": ("Saved against a driver's best pattern", "{:.1%}"),
    "saving": ("Saved against track after track", "{:.1%}"),
    **{f"{name}_non_working_m": (f"Non-working distance with {name} (m)", "{:,.0f}") for name in ("best", *PATTERNS)},
    "done_ha": ("Done before (ha)", "{:,.2f}"),
    "grade": ("Grade while working", "{:.1%}"),
    "side_slope": ("Steepest side slope", "{:.1%}"),
}
_COMPARED = ("conventional_non_working_m", "saving")


def lines_of(totals: dict[str, Any], names: Iterable[str], units: Units) -> Iterator[str]:
    """For the log, those of the names that are known."""
    sizes = {"(m)": (units.short, units.short_m), "(l)": (units.tank, units.tank_l)}
    sizes["(ha)"] = (units.land, units.land_m2 / HECTARE_M2)
    for name in names:
        if name in totals and (name not in _COMPARED or "conventional_price" in totals):
            label, form = TOTALS[name]
            what, _, metric = label.rpartition(" ")
            if metric == "(s)":
                yield f"{what}: {duration_text(totals[name])}"
            elif metric in sizes:
                yield f"{what} ({sizes[metric][0]}): {form.format(totals[name] / sizes[metric][1])}"
            else:
                yield f"{label}: {form.format(totals[name])}"


def headline(facts: dict[str, Any]) -> str:
    """From a plan's `about`, for the panel and the message bar: in the log, the totals scroll away."""
    totals, units = facts["totals"], Units(facts["options"].get("units", "metric"))
    working, idle = (f"{totals[name] / units.long_m:,.1f} {units.long}" for name in ("working_m", "non_working_m"))
    parts = [f"{totals['coverage']:.1%} of {units.area(totals['area_ha'] * HECTARE_M2)} covered", f"{working} working"]
    if totals["tours"]:
        parts = [f"{spending_text(totals, units, calendar_in(facts))}; {parts[0]}", parts[1], f"{idle} idle"]
    if totals["skipped"]:
        parts.append(f"{totals['skipped']} of {totals['fields']} fields skipped (the warnings say why)")
    return ", ".join(parts) + "."

"""A plan's totals in words."""

from __future__ import annotations

from typing import Any

from ..arp_core.options import PATTERNS
from ..arp_core.support.units import HECTARE_M2, Units, duration_text

# The planner's totals: each one's label, and how the log shows it.
TOTALS = {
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
    "duration_s": ("Duration (s)", "{:,.0f}"),
    "grade": ("Grade while working", "{:.1%}"),
    "side_slope": ("Steepest side slope", "{:.1%}"),
}


def line_of(name: str, value: float, units: Units) -> str:
    label, form = TOTALS[name]
    for metric, unit, factor in (
        ("(m)", units.short, 1 / units.short_m),
        ("(ha)", units.land, HECTARE_M2 / units.land_m2),
    ):
        if label.endswith(metric):
            label, value = f"{label[: -len(metric)]}({unit})", value * factor
    return f"{label}: {form.format(value)}"


def headline(totals: dict[str, Any], units: Units) -> str:
    """For the panel and the message bar: in the log, the totals scroll away behind Processing's own listing."""
    working, idle = (f"{totals[name] / units.long_m:,.1f} {units.long}" for name in ("working_m", "non_working_m"))
    parts = [f"{totals['coverage']:.1%} of {units.area(totals['area_ha'] * HECTARE_M2)} covered", f"{working} working"]
    if totals["tours"]:
        parts += [f"{idle} idle", duration_text(totals["duration_s"])]
    if totals["skipped"]:
        parts.append(f"{totals['skipped']} of {totals['fields']} fields skipped (the warnings say why)")
    return ", ".join(parts) + "."

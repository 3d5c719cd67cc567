"""Saved plans side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import shapely

from ..maps.report.side_by_side import side_by_side
from ..model import Plan
from ..store.edits import as_edited
from ..store.geopackage import plain
from ..store.saved_plan import load_plan
from ..store.whole import check_target, write_files
from ..support.errors import FieldrouteError
from ..support.units import HECTARE_M2, Units, duration_text, money_text

_SAME_WORK = 0.01
_DISTANCES = {
    "Working": "working_m",
    "Non-working": "non_working_m",
    "  in fields": "idle_in_fields_m",
    "  on roads": "road_m",
    "Total": "total_m",
}


class Comparison:
    """Each plan is held against the first."""

    def __init__(self, paths: Sequence[Path], warn: Callable[[str], None], units: str | None = None) -> None:
        self.paths = paths
        is_clear = len({path.name for path in paths}) == len(paths)
        self.names = [path.name if is_clear else str(path) for path in paths]
        self.plans = [_loaded(path, name, warn) for path, name in zip(paths, self.names, strict=True)]
        self.units = Units(units or self.plans[0].job.options.units)
        worked_m2 = [_worked_m2(plan) for plan in self.plans]
        self.warnings = [
            f"{name} works {self.units.area(own)}, and {self.names[0]} {self.units.area(worked_m2[0])}, so their "
            "distances and times are not for the same job."
            for name, own in zip(self.names, worked_m2, strict=True)
            if abs(own - worked_m2[0]) > _SAME_WORK * worked_m2[0]
        ]
        for warning in self.warnings:
            warn(warning)

    def figures(self) -> list[dict[str, Any]]:
        """Each plan's figures in metric units, for JSON."""
        return [
            plain({"plan": str(path), **plan.totals.known(), **_more(plan)})
            for path, plan in zip(self.paths, self.plans, strict=True)
        ]

    def rows(self) -> list[tuple[str, ...]]:
        """A label, and a text for each plan."""
        units, figures, options = self.units, self.figures(), [plan.job.options for plan in self.plans]

        def row(
            label: str, key: str, text: Callable[[Any], str] = "{:,}".format, has_change: bool = False
        ) -> tuple[str, ...]:
            values, cells = [each.get(key) for each in figures], []
            for k, value in enumerate(values):
                change = f" ({value / values[0] - 1:+.1%})" if has_change and k and value and values[0] else ""
                cells.append("" if value is None else text(value) + change)
            return label, *cells

        def area(hectares: float) -> str:
            return units.area(hectares * HECTARE_M2)

        rows = [
            row("Time", "duration_s", duration_text, True),
            ("Finished", *(_finish(plan) for plan in self.plans)),
            row("Machine time", "machine_s", duration_text, True),
            row("Diesel", "fuel_l", units.fuel, True),
            row("Cost", "cost", money_text, True),
            ("Operation", *(str(each.operation) for each in options)),
            ("Width", *(units.size(each.width) for each in options)),
            ("Radius", *(units.size(each.radius) for each in options)),
            ("Pattern", *(each.pattern for each in options)),
            ("Objective", *(each.objective for each in options)),
            row("Fields", "fields"),
            row("Skipped", "skipped"),
            row("Area", "area_ha", area),
            row("Done before", "done_ha", area),
            row("Coverage", "coverage", "{:.1%}".format),
            *(row(label, label.lower()) for label in ("Machines", "Stations", "Tracks", "Tours")),
            *(row(label, key, units.distance, True) for label, key in _DISTANCES.items()),
            row("Saving on a pattern", "pattern_saving", "{:.1%}".format),
        ]
        return [each for each in rows if any(each[1:])]


def _loaded(path: Path, name: str, warn: Callable[[str], None]) -> Plan:
    return as_edited(load_plan(path), lambda text: warn(f"{name}: {text}"))


def _finish(plan: Plan) -> str:
    return plan.job.calendar.when(plan.day.duration_s) if plan.job.calendar.has_days and plan.day.route else ""


def _worked_m2(plan: Plan) -> float:
    return (plan.totals.area_ha * plan.totals.coverage - (plan.totals.done_ha or 0)) * HECTARE_M2


def _more(plan: Plan) -> dict[str, float]:
    road_m = float(shapely.length([row.line for row in plan.day.route if row.kind == "road"]).sum())
    return {
        "machines": len({tour.machine for tour in plan.day.tours}),
        "stations": len(plan.day.stations),
        "road_m": road_m,
        "idle_in_fields_m": max(plan.totals.non_working_m - road_m, 0.0),
    }


def compare(paths: Sequence[Path], warn: Callable[[str], None], units: str | None, report: Path | None) -> Comparison:
    """Writes the report too, if one is named."""
    if not paths:
        raise FieldrouteError("There is no plan to compare. Name two or more.")
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise FieldrouteError(f"{report} must end in .html, since a comparison is written as a report.")
    comparison = Comparison(paths, warn, units)
    if report:
        check_target(report, [path for plan in comparison.plans for path in plan.job.inputs])
        write_files({report: side_by_side(comparison.names, comparison.plans, comparison.rows(), comparison.warnings)})
    return comparison

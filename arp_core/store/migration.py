"""Brings a plan of an earlier release up to what this one writes. No other reader need know of those releases."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from typing import Any

from ..model import FieldOutcome, Plan, summed
from ..options import OPTIONS, Options
from ..support.amounts import readings, split_amount, written

LATER_LAYERS = (
    *("guidance", "crop", "lanes", "swept", "passable", "rows", "tramlines"),
    *("stations", "positions", "done", "laid_out", "drawn", "obstacles", "roads"),
)
"""A plan without one of these has no such rows."""
_LATER_KEYS: dict[str, Any] = {
    "rate": None,
    "load_factors": [],
    "stations": [],
    "edited_fields": [],
    "numbers_taken": 0,
    "elapsed_s": 0.0,
    "field_columns": {},
}


def upgraded_about(about: dict[str, Any]) -> dict[str, Any]:
    """A plan's own table with every key, and with its options as they are given today."""
    options = {name: value for name, value in about["options"].items() if name in OPTIONS}
    options["capacity"] = list(map(_unambiguous, options["capacity"]))
    options |= {name: _unambiguous(options.get(name)) for name in ("rate", "crop_yield")}
    return _LATER_KEYS | about | {"options": options}


def upgraded_plan(plan: Plan, about: dict[str, Any], layers: Container[str]) -> Plan:
    """The plan with what its file lacks and can be worked out."""
    if "crop" not in layers:
        plan = replace(plan, fields=tuple(_with_crop(each, plan.job.options) for each in plan.fields))
    return _priced(plan) if plan.day.route and "machine_s" not in about["totals"] else plan


def _unambiguous(amount: Any) -> Any:
    """A plan may hold a text such as 1,500 kg/ha, from a release in which every such mark was a decimal one."""
    found = split_amount(amount)
    return f"{written(readings(found[0])[0])} {found[1]}" if found and found[1] and readings(found[0])[1:] else amount


def _with_crop(outcome: FieldOutcome, options: Options) -> FieldOutcome:
    from ..lines.ground import Ground  # It loads numba, which an export needs for nothing else.

    if outcome.reason:
        return outcome
    layout, passes = outcome.layout, [each for each in outcome.layout.tracks if each.kind == "headland"]
    return replace(outcome, layout=replace(layout, crop=Ground(layout.field, options).crop(layout.headland_m, passes)))


def _priced(plan: Plan) -> Plan:
    """Earlier releases counted no hours, and saved non-working metres whatever the objective."""
    prices: dict[str, Any] = {
        name.replace("non_working_m", "price"): metres
        for name, metres in plan.totals.known().items()
        if name.endswith("non_working_m")
    }
    totals = replace(plan.totals, **prices, machine_s=summed(plan.accounts.values()).machine_s)
    return replace(plan, totals=totals, is_priced_in_metres=True)

"""The machines, with capacities in working metres whichever way they were given."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..model import Field, Machine, Rate
from ..options import Options, checked, replaced_by
from ..support.amounts import AmbiguousAmount, decimal_marks_in, split_amount
from ..support.errors import FieldrouteError
from ..support.option_values import rate_in, split_rate
from ..support.units import MOST_A_SQUARE_METRE, MOST_HELD, RATE_EXAMPLES, Unit, load_unit, rate_unit
from ..support.wording import example, length, option, setting
from . import limits
from .capacity import METRES
from .columns import column_named
from .layer import Hints
from .machine_table import Hold, MachineTable

_PER_AREA = ("volume", "mass")


class _Rate(NamedTuple):
    name: str
    """That of its option."""
    amount: float | str
    """Or the column that holds it."""
    unit: str


class Fleet(NamedTuple):
    machines: tuple[Machine, ...]
    load_factors: list[float]
    """Each field's."""
    rate: Rate | None


def _rate_of(options: Options) -> _Rate | None:
    if options.rate:
        return _Rate("rate", *split_rate(options.rate))
    if (given := options.crop_yield) is None:
        return None
    amount, unit = split_rate(given) if isinstance(given, str) else (given, "")
    return _Rate("crop_yield", amount, unit or "t/ha")


def with_the_tables_settings(given: Mapping[str, Any], encoding: str | None) -> dict[str, Any]:
    """The options that were given, and those that only their table of machines states, such as a width."""
    stated = {name: value for name, value in given.items() if value is not None}
    if "machines" not in stated:
        return stated
    path: Path = checked("machines", stated["machines"])
    settings = MachineTable(path, Hints(lambda _: None, encoding=encoding)).settings()
    return {name: each.value for name, each in settings.items() if name not in replaced_by(stated)} | stated


def holds_of(options: Options, hints: Hints) -> list[Hold]:
    """A capacity that names no unit is in that of the rate, if there is one."""
    units = (rate := _rate_of(options)) and rate_unit(rate.unit)
    usual = units[0] if units else METRES
    if options.machines:
        table = MachineTable(options.machines, hints)
        table.check_against(options)
        return table.holds(usual.symbol)
    holds, kind = [], options.machine_name
    for number, capacity in enumerate(options.capacity or (math.inf,), 1):
        amount, _, symbol = str(capacity).partition(" ")
        name = kind if kind and not options.capacity[1:] else f"{kind or 'Machine'} {number}"
        holds.append(Hold(name, float(amount), load_unit(symbol) or usual))
    return holds


def held_by(machine: Machine) -> Hold:
    return Hold(machine.name, machine.capacity_m * machine.unit_per_m, load_unit(machine.unit) or METRES, machine.own)


def fleet_of(options: Options, holds: Sequence[Hold], fields: Sequence[Field], hints: Hints) -> Fleet:
    """Where rates differ, capacities are stated for the highest."""
    if len(holds) > limits.MOST_MACHINES:
        raise FieldrouteError(f"The fleet has {len(holds):,} machines, and the limit is {limits.MOST_MACHINES:,}.")
    rate, limited = _rate_of(options), [hold for hold in holds if hold.amount < math.inf]
    filled, rates = [hold for hold in limited if hold.unit.kind in _PER_AREA], [1.0] * len(fields)
    if filled and rate is None:
        raise _lacks_rate(filled[0])
    # Overlap holds no more crop, but takes seed and spray all the same.
    width_m, stated = options.pitch_m if options.operation == "harvest" else options.width, None
    if rate:
        cells = [_cell_of(field, rate) for field in fields]
        marks = decimal_marks_in(cells)
        rates = [_per_square_metre(*own, marks, rate, filled) for own in zip(fields, cells, strict=True)]
        unit = filled[0].unit if filled else (rate_unit(rate.unit) or rate_unit(_unit_in(cells)) or (METRES,))[0]
        stated = Rate(width_m * max(rates) / unit.size, unit.symbol)
        if len(set(rates)) > 1 and len(filled) < len(limited):
            raise FieldrouteError(
                f"With a rate for each field, every capacity must be in {unit.symbol} or the like, "
                "but some are in metres or by area."
            )
    machines = []
    for name, amount, unit, own in holds:
        a_metre = {"length": 1.0, "area": options.pitch_m}.get(unit.kind, width_m * max(rates)) / unit.size
        is_limited = amount < math.inf
        machines.append(
            Machine(name, amount / a_metre, unit.symbol, a_metre, own) if is_limited else Machine(name, own=own)
        )
    factors = [each / max(rates) for each in rates]
    _check_loads(max(machines, key=lambda each: each.capacity_m), fields, factors, options.pitch_m)
    return Fleet(tuple(machines), factors, stated)


def _unit_in(cells: Sequence[Any]) -> str:
    """The unit of a column whose cells each name their own."""
    return (split_amount(str(cells[0])) or ("", ""))[1]


def _check_loads(largest: Machine, fields: Sequence[Field], factors: Sequence[float], pitch_m: float) -> None:
    work_m = sum(field.shape.area * factor for field, factor in zip(fields, factors, strict=True)) / pitch_m
    if (loads := work_m / largest.capacity_m) > limits.MOST_LOADS:
        held = held_by(largest)
        amount = (
            f"{held.amount:,.10g} working metres"
            if held.unit.kind == "length"
            else f"{held.amount:,.10g} {held.unit.name}"
        )
        lasts = "" if held.unit.kind == "length" else f", which last for {length(largest.capacity_m)}"
        raise FieldrouteError(
            f"The job would take about {loads:,.0f} loads, and the limit is {limits.MOST_LOADS:,}: "
            f"{largest.name} holds {amount}{lasts}. Check the units: a tank is given as in "
            f"{example('capacity', '3000l')}, with "
            f"{example('rate', '200l/ha')}. If they are right, plan fewer fields at once."
        )


def _lacks_rate(hold: Hold) -> FieldrouteError:
    if hold.unit.symbol == "t":
        return FieldrouteError(
            f"The machines' capacities are in tonnes. {setting('crop_yield', starts_sentence=True)}, in t/ha, "
            "as a number or a column."
        )
    return FieldrouteError(
        f"{hold.name} holds {hold.amount:,.10g} {hold.unit.name}, so the planner needs the {hold.unit.name} that a "
        f"hectare or an acre takes. {setting('rate', starts_sentence=True)}, as in 200{_usual_unit(hold)}."
    )


def _usual_unit(hold: Hold) -> str:
    """The unit of a rate that fits what the machine holds."""
    return f"{hold.unit.symbol}/{'ac' if hold.unit.symbol in ('gal', 'bu', 'lb') else 'ha'}"


def _cell_of(field: Field, rate: _Rate) -> Any:
    """The field's own rate as its row has it, or else the job's."""
    if isinstance(rate.amount, str):
        return field.attributes[column_named(field.attributes, rate.amount, rate.name)]
    return rate.amount


def _per_square_metre(field: Field, cell: Any, decimal_marks: str, rate: _Rate, holds: Sequence[Hold]) -> float:
    """A field's rate, in kilograms or litres a square metre."""
    unit, given = rate.unit, f"{option(rate.name)} {rate.amount}"
    if cell is None or isinstance(cell, (int, float)) or not str(cell).strip():
        amount = float(cell) if isinstance(cell, (int, float)) else math.nan
    elif (found := split_amount(str(cell))) and (not found[1] or rate_unit(found[1])):
        unit = found[1] or unit
        try:
            amount = rate_in(found[0], unit, decimal_marks)
        except AmbiguousAmount as error:
            raise FieldrouteError(f"{given}: for {field.name}, {error}") from None
    else:
        raise FieldrouteError(f"{given}: {field.name} has {cell!r} there. Put a number in its place.")
    if not (units := rate_unit(unit)):
        raise FieldrouteError(
            f"{given}: the column's unit is not known. "
            f"Add it, as in {rate.amount}:{_usual_unit(holds[0]) if holds else 't/ha'}."
        )
    _check_units(holds, rate, units[0])
    if not 0 < (metric := amount * units[0].size / units[1].size) <= MOST_A_SQUARE_METRE:
        what = "yield" if rate.name == "crop_yield" else "rate"
        has = f"no {what}" if math.isnan(amount) else f"a {what} of {amount:g}"
        raise FieldrouteError(f"{given}: {field.name} has {has}. Give every field its own, in {unit}.")
    return metric


def _check_units(holds: Sequence[Hold], rate: _Rate, unit: Unit) -> None:
    for hold in holds:
        if hold.unit.kind != unit.kind:
            raise FieldrouteError(
                f"{hold.name} holds {hold.unit.name}, and {option(rate.name)} is in {unit.name}. What a litre weighs "
                f"is not known, so give both by volume or both by weight. A rate can be {RATE_EXAMPLES}."
            )
        if hold.unit.symbol == "t" and hold.amount * hold.unit.size > MOST_HELD["mass"]:
            raise FieldrouteError(
                f"With {option(rate.name)}, capacities are in tonnes, and {hold.name} would hold {hold.amount:,.0f} t. "
                f"Give tonnes, or leave out {option(rate.name)} if these are metres."
            )

"""The machines, with capacities in working metres whichever way they were given."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model import Field, Machine
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.option_values import split_rate
from ..support.units import RATE_EXAMPLES, Unit, load_unit, rate_unit
from ..support.wording import option, setting
from . import limits
from .capacity import METRES
from .columns import column_named
from .layer import Hints
from .machine_table import Hold, read_machine_table

_MOST_TONNES = 500
_MOST_A_SQUARE_METRE = 100
"""Kilograms or litres."""
_PER_AREA = ("volume", "mass")


class _Rate(NamedTuple):
    name: str
    """That of its option."""
    amount: float | str
    """Or the column that holds it."""
    unit: str


def _rate_of(options: Options) -> _Rate | None:
    if options.rate:
        return _Rate("rate", *split_rate(options.rate))
    if options.crop_yield is None:
        return None
    amount, unit = split_rate(str(options.crop_yield))
    return _Rate("crop_yield", amount, unit or "t/ha")


def holds_of(options: Options, hints: Hints) -> list[Hold]:
    """A capacity that names no unit is in that of the rate, if there is one."""
    units = (rate := _rate_of(options)) and rate_unit(rate.unit)
    usual = units[0] if units else METRES
    if options.machines:
        return read_machine_table(options.machines, usual.symbol, hints)
    holds, kind = [], options.machine_name
    for number, capacity in enumerate(options.capacity or (math.inf,), 1):
        amount, _, symbol = str(capacity).partition(" ")
        name = kind if kind and not options.capacity[1:] else f"{kind or 'Machine'} {number}"
        holds.append(Hold(name, float(amount), load_unit(symbol) or usual))
    return holds


def held_by(machine: Machine) -> Hold:
    return Hold(machine.name, machine.capacity_m * machine.unit_per_m, load_unit(machine.unit) or METRES)


def fleet_of(
    options: Options, holds: Sequence[Hold], fields: Sequence[Field], hints: Hints
) -> tuple[tuple[Machine, ...], list[float]]:
    """The machines, and each field's load factor. Where rates differ, capacities are stated for the highest."""
    if len(holds) > limits.MOST_MACHINES:
        raise FieldrouteError(f"The fleet has {len(holds):,} machines, and the limit is {limits.MOST_MACHINES:,}.")
    rate, limited = _rate_of(options), [hold for hold in holds if hold.amount < math.inf]
    filled, rates = [hold for hold in limited if hold.unit.kind in _PER_AREA], [1.0] * len(fields)
    if rate and not filled:
        hints.warn(
            f"{option(rate.name)} has no effect, because no machine has a capacity in tonnes, litres or the like."
        )
    if filled:
        if rate is None:
            raise _lacks_rate(filled[0])
        rates = [_per_square_metre(field, rate, filled) for field in fields]
        if len(set(rates)) > 1 and len(filled) < len(limited):
            raise FieldrouteError(
                f"With a rate for each field, every capacity must be in {filled[0].unit.symbol} or the like, "
                "but some are in metres or by area."
            )
    machines = []
    for name, amount, unit in holds:
        a_metre = {"length": 1.0, "area": options.pitch_m}.get(unit.kind, options.pitch_m * max(rates)) / unit.size
        machines.append(Machine(name, amount / a_metre, unit.symbol, a_metre) if amount < math.inf else Machine(name))
    return tuple(machines), [each / max(rates) for each in rates]


def _lacks_rate(hold: Hold) -> FieldrouteError:
    if hold.unit.symbol == "t":
        return FieldrouteError(
            f"The machines' capacities are in tonnes. {setting('crop_yield', starts_sentence=True)}, in t/ha, "
            "as a number or a column."
        )
    return FieldrouteError(
        f"{hold.name} holds {hold.amount:,.10g} {hold.unit.name}, so the planner needs the {hold.unit.name} that a "
        f"hectare or an acre takes. {setting('rate', starts_sentence=True)}, as in 200{hold.unit.symbol}/ha."
    )


def _per_square_metre(field: Field, rate: _Rate, holds: Sequence[Hold]) -> float:
    """In kilograms or litres."""
    amount, unit, given = rate.amount, rate.unit, f"{option(rate.name)} {rate.amount}"
    if isinstance(amount, str):
        cell = field.attributes[column_named(field.attributes, amount, rate.name)]
        amount, own = split_rate(text) if (text := "" if cell is None else str(cell).strip()) else (math.nan, "")
        if isinstance(amount, str):
            raise FieldrouteError(f"{given}: {field.name} has {cell!r} there. Put a number in its place.")
        unit = own or unit
    if not (units := rate_unit(unit)):
        raise FieldrouteError(f"{given}: the column's unit is not known. Add it, as in {rate.amount}:l/ha.")
    _check_units(holds, rate, units[0])
    if not 0 < (metric := amount * units[0].size / units[1].size) <= _MOST_A_SQUARE_METRE:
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
        if hold.unit.symbol == "t" and hold.amount > _MOST_TONNES:
            raise FieldrouteError(
                f"With {option(rate.name)}, capacities are in tonnes, and {hold.name} would hold {hold.amount:,.0f} t. "
                f"Give tonnes, or leave out {option(rate.name)} if these are metres."
            )

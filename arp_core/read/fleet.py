"""The machines, with capacities in working metres whichever way they were given."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..model import Field, Machine
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.wording import option, setting
from . import limits
from .guidance import number_in
from .layer import Hints
from .machine_table import Hold, read_machine_table

_MOST_TONNES = 500


def fleet_of(options: Options, fields: Sequence[Field], hints: Hints) -> tuple[tuple[Machine, ...], list[float]]:
    """The machines, and each field's load factor. Where yields differ, capacities are stated for the highest."""
    in_tonnes = options.crop_yield is not None
    if options.machines:
        holds = read_machine_table(options.machines, in_tonnes, hints)
    else:
        amounts = options.capacity or (math.inf,)
        holds = [Hold(f"Machine {number}", amount, in_tonnes) for number, amount in enumerate(amounts, 1)]
    if len(holds) > limits.MOST_MACHINES:
        raise FieldrouteError(f"The fleet has {len(holds):,} machines, and the limit is {limits.MOST_MACHINES:,}.")
    limited = [hold for hold in holds if hold.amount < math.inf]
    if not any(hold.in_tonnes for hold in limited):
        if in_tonnes:
            hints.warn(f"{option('crop_yield')} has no effect, because no machine has a capacity in tonnes.")
        return tuple(Machine(hold.name, hold.amount) for hold in holds), [1.0] * len(fields)
    for hold in limited:
        if hold.in_tonnes and hold.amount > _MOST_TONNES:
            raise FieldrouteError(
                f"With {option('crop_yield')}, capacities are in tonnes, "
                f"and {hold.name} would hold {hold.amount:,.0f} t. "
                f"Give tonnes, or leave out {option('crop_yield')} if these are metres."
            )
    yields = [_yield_of(field, options) for field in fields]
    if len(set(yields)) > 1 and not all(hold.in_tonnes for hold in limited):
        raise FieldrouteError("With a yield for each field, every capacity must be in tonnes, but some are in metres.")
    metres_in_tonne = 1e4 / (max(yields) * options.pitch_m)
    machines = tuple(Machine(hold.name, hold.amount * (metres_in_tonne if hold.in_tonnes else 1)) for hold in holds)
    return machines, [each / max(yields) for each in yields]


def _yield_of(field: Field, options: Options) -> float:
    given = options.crop_yield
    if given is None:
        raise FieldrouteError(
            f"The machines' capacities are in tonnes. {setting('crop_yield', starts_sentence=True)}, in t/ha, "
            "as a number or a column."
        )
    amount = number_in(field.attributes, given, "crop_yield", field.name) if isinstance(given, str) else given
    if amount is None or not 0 < amount <= 1000:
        has = "no yield" if amount is None else f"a yield of {amount:g}"
        raise FieldrouteError(
            f"{option('crop_yield')} {given}: {field.name} has {has}. Give every field its tonnes per hectare."
        )
    return amount

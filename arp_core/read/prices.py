"""Whether a fleet's running costs add up to a price."""

from __future__ import annotations

from collections.abc import Sequence

from ..model import Machine, Pace
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.wording import listing, option, setting
from .layer import Hints
from .machine_table import Hold


def check_prices(options: Options, machines: Sequence[Machine | Hold], hints: Hints) -> None:
    """A total that left some machines out would be too low, and the search would give those all the work."""
    paces = [(each.name, Pace.of(options, each.own)) for each in machines]
    if any(pace.fuel_working is None and pace.fuel_idle is not None for _, pace in paces):
        raise FieldrouteError(
            f"{option('fuel_idle')} is only a part of what a machine burns. Give each {option('fuel_working')} too."
        )
    for name, what, lacking in (
        ("hourly_cost", "an hourly cost", [own for own, pace in paces if pace.hourly_cost is None]),
        ("fuel_working", "a fuel consumption", [own for own, pace in paces if pace.fuel_working is None]),
        ("hourly_cost", "a cost above 0", [own for own, pace in paces if not pace.counts_money]),
    ):
        if 0 < len(lacking) < len(paces):
            raise FieldrouteError(
                f"Only some machines have {what}, and not {listing(lacking)}. Fill in the table for all, or "
                f"{setting(name)} for its empty cells."
            )
    if options.fuel_price is not None and paces[0][1].fuel_working is None:
        hints.warn(
            f"{option('fuel_price')} has no effect, since no fuel is counted. Give {option('fuel_working')} too."
        )

"""A machine's capacity, as a table gives it: a number, with a unit in its cell or its heading."""

from __future__ import annotations

import re

from ..support.amounts import AmbiguousAmount, split_amount
from ..support.errors import FieldrouteError
from ..support.option_values import amount_held
from ..support.units import Unit, load_unit
from .sheets import word_of

_HEADING = re.compile(
    r"(?:tank|hopper|load)?(?:capacity|kapazitat|kapazitaet|capacite|capacidad|capacita|capaciteit|kapacitet)(?:in(?=.))?(.*)"
)
_TONS = r"tons?"
METRES = Unit("m", "metres", "length", 1.0)


def unit_in_heading(heading: str) -> str | None:
    """The unit that the capacity's heading names, which may be empty. None for any other heading."""
    if not (found := _HEADING.fullmatch(word_of(heading))):
        return None
    return found[1] if not found[1] or load_unit(found[1]) or re.fullmatch(_TONS, found[1]) else None


def capacity_in(cell: str, unit: str, where: str, decimal_marks: str = "") -> tuple[float, Unit]:
    """`unit` holds unless the cell names its own. Lengths come as metres."""
    digits, own = split_amount(cell) or ("", "")
    if digits and re.fullmatch(_TONS, word_of(own) or unit):
        raise FieldrouteError(
            f"{where}: the capacity {cell!r} is in tons, which are not the same everywhere. Give it in t, kg or lb."
        )
    known = load_unit(word_of(own) or own or unit)
    try:
        amount = amount_held(digits, known, decimal_marks) if digits and known else 0.0
    except AmbiguousAmount as error:
        raise FieldrouteError(f"{where}: {error}") from None
    if amount <= 0 or not known:
        raise FieldrouteError(
            f"{where}: the capacity must be a number above 0, such as 9000, 8.5 t or 3000 l, not {cell!r}."
        )
    return (amount * known.size, METRES) if known.kind == "length" else (amount, known)

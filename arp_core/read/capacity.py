"""A machine's capacity, as a table gives it: a number, with a unit in its cell or its heading."""

from __future__ import annotations

import math
import re

from ..support.errors import FieldrouteError
from ..support.units import Unit, load_unit
from .layer import Hints
from .sheets import word_of

_HEADING = re.compile(
    r"(?:tank|hopper|load)?(?:capacity|kapazitat|kapazitaet|capacite|capacidad|capacita|capaciteit|kapacitet)(?:in(?=.))?(.*)"
)
_LARGE_UNITS = ("t", "km", "mi", "m³", "ha", "ac")
"""Nobody gives thousands of these."""
_TONS = r"tons?"
METRES = Unit("m", "metres", "length", 1.0)


def unit_in_heading(heading: str) -> str | None:
    """None for a heading that is not the capacity's; empty for one that names no unit."""
    if not (found := _HEADING.fullmatch(word_of(heading))):
        return None
    return found[1] if not found[1] or load_unit(found[1]) or re.fullmatch(_TONS, found[1]) else None


def capacity_in(cell: str, unit: str, where: str, hints: Hints) -> tuple[float, Unit]:
    """`unit` holds unless the cell names its own. Lengths come as metres."""
    if cell.casefold() in ("", "inf", "unlimited"):
        if not cell:
            hints.warn(f"{where} gives no capacity, so that machine never fills up.")
        return math.inf, METRES
    found = re.fullmatch(r"\+?([\d.,][\d.,'\u2019\s]*?(?:e[+-]?\d{1,2})?)\s*([a-z]*|m[3³])", cell.casefold())
    unit = (found and word_of(found[2])) or unit
    if found and re.fullmatch(_TONS, unit):
        raise FieldrouteError(
            f"{where}: the capacity {cell!r} is in tons, which are not the same everywhere. Give it in t, kg or lb."
        )
    known = load_unit(unit)
    amount = _amount(found[1], known.symbol in _LARGE_UNITS, where, hints) if found and known else None
    if not amount or not known:
        raise FieldrouteError(
            f"{where}: the capacity must be a number above 0, such as 9000, 8.5 t or 3000 l, not {cell!r}."
        )
    return (amount * known.size, METRES) if known.kind == "length" else (amount, known)


def _amount(digits: str, large_unit: bool, where: str, hints: Hints) -> float | None:
    """Reads 9000.5, 9000,5, 9,000.5, 9.000,5 and 9 000,5. The unit settles 9.000: nine tonnes, but 9000 metres."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        amount = float(re.sub(r"[.,]", "." if large_unit else "", digits))
        hints.warn(
            f"{where}: {digits} was read as {amount:g}. Write it without a thousands separator if that is wrong."
        )
        return amount
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", digits)
    plain = re.sub(r"\D", "", grouped[1]) + "." + (grouped[3] or "") if grouped else digits.replace(",", ".")
    try:
        return float(plain)
    except ValueError:
        return None

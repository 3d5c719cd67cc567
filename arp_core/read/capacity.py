"""A machine's capacity, as a table gives it: a number, with a unit in its cell or its heading."""

from __future__ import annotations

import math
import re

from ..support.errors import FieldrouteError
from ..support.option_values import METRES_IN
from ..support.wording import option
from .layer import Hints
from .sheets import word_of

_HEADING = re.compile(
    r"(?:tank|hopper|load)?(?:capacity|kapazitat|kapazitaet|capacite|capacidad|capacita|capaciteit|kapacitet)(?:in(?=.))?(.*)"
)
_TONNES_IN = {"t": 1.0, "tonne": 1.0, "tonnes": 1.0, "kg": 0.001}
_METRES_IN = {**METRES_IN, "metres": 1.0, "meters": 1.0, "workingmetres": 1.0, "workingmeters": 1.0}
_RATE = "the {0} that a hectare takes: the working metres are {0} ÷ {0} per hectare \u00d7 10,000 ÷ the width in metres"
_OTHER_UNITS = {
    r"l|lt|ltr|litres?|liters?": ("litres", _RATE.format("litres")),
    r"(us)?gal(lons?)?": ("gallons", _RATE.format("gallons")),
    r"bu|bushels?": ("bushels", _RATE.format("bushels")),
    r"m3|cbm|cubicmet(re|er)s": ("cubic metres", _RATE.format("cubic metres")),
    r"ha|hectares?": ("hectares", "the width: the working metres are hectares \u00d7 10,000 ÷ the width in metres"),
    r"ac|acres?": ("acres", "the width: the working metres are acres \u00d7 4,047 ÷ the width in metres"),
    r"lbs?|pounds?": ("pounds", f"it in kg or t, with {option('crop_yield')}"),
    r"tons?": ("tons", f"it in kg or t, with {option('crop_yield')}: a ton is not the same everywhere"),
}


def unit_in_heading(heading: str) -> str | None:
    """None for a heading that is not the capacity's; empty for one that names no unit."""
    if not (found := _HEADING.fullmatch(word_of(heading))):
        return None
    is_unit = found[1] in _TONNES_IN or found[1] in _METRES_IN or _other_unit(found[1])
    return found[1] if is_unit else None


def _other_unit(unit: str) -> tuple[str, str] | None:
    return next((about for pattern, about in _OTHER_UNITS.items() if re.fullmatch(pattern, unit)), None)


def capacity_in(cell: str, unit: str, where: str, hints: Hints) -> tuple[float, bool]:
    """Working metres or tonnes, and whether it is tonnes. `unit` holds unless the cell names its own."""
    if cell.casefold() in ("", "inf", "unlimited"):
        if not cell:
            hints.warn(f"{where} gives no capacity, so that machine never fills up.")
        return math.inf, False
    found = re.fullmatch(r"\+?([\d.,][\d.,'\u2019\s]*?(?:e[+-]?\d{1,2})?)\s*([a-z]*|m[3³])", cell.casefold())
    unit = (found and word_of(found[2])) or unit
    if found and (other := _other_unit(unit)):
        raise FieldrouteError(
            f"{where}: the capacity {cell!r} is in {other[0]}, and Fieldroute counts in working metres or tonnes. "
            f"To convert it you need {other[1]}."
        )
    factor = _TONNES_IN.get(unit) or _METRES_IN.get(unit)
    amount = _amount(found[1], unit in ("t", "tonne", "tonnes", "km", "mi"), where, hints) if found else None
    if not amount or not factor:
        raise FieldrouteError(f"{where}: the capacity must be a number above 0, such as 9000 or 8.5 t, not {cell!r}.")
    return amount * factor, unit in _TONNES_IN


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

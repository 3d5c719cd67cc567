"""Turns what a user typed, or passed from Python, into an option's value. Standard library only, as `options` is.

Each parser raises ValueError with the rest of a sentence that starts with the option's name.
"""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from .units import METRES_IN, RATE_EXAMPLES, load_unit, rate_unit
from .wording import example

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_QUANTITY = re.compile(rf"\s*({_NUMBER})\s*(\S*)\s*")
_PAIR = re.compile(r"\s*\(?\s*([+-]?[\d.]+)\s*[,; ]\s*([+-]?[\d.]+)\s*\)?\s*")


def number(value: Any, units: Mapping[str, float] | None = None, example: str = "a number") -> float:
    """A finite number. Text may have a decimal comma, and end in one of `units`."""
    units = units or {"": 1.0}
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    found = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    if found and found[2].lower() in units and math.isfinite(amount := float(found[1].replace(",", "."))):
        return amount * units[found[2].lower()]
    raise ValueError(f"must be {example}, not {value!r}.")


def length(value: Any) -> float:
    return number(value, METRES_IN, "a length such as 6, 4.5m or 30ft")


def duration(value: Any) -> float:
    """In seconds. Hours and minutes may be given as a driver's sheet has them."""
    example = "the seconds since the start, or a time since then such as 90min, 1.5h or 2:30"
    if isinstance(value, str) and (clock := re.fullmatch(r"\s*(\d{1,6}):([0-5]\d)(?::([0-5]\d))?\s*", value)):
        return float(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0))
    if (seconds := number(value, {"": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}, example)) < 0:
        raise ValueError(f"must be {example}, not {value!r}.")
    return seconds


def _whole(value: Any) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    amount = number(value, example="a whole number")
    if not amount.is_integer():
        raise ValueError(f"must be a whole number, not {value!r}.")
    return int(amount)


def _capacity(value: Any) -> float | str:
    """A number, or text such as "3000 l" where the unit is no length."""
    if str(value).strip().lower() in ("inf", "unlimited"):
        return math.inf
    found = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    if found and (unit := load_unit(found[2])) and unit.kind != "length":
        if (amount := number(found[1])) <= 0:
            raise ValueError(f"must be above 0, not {value!r}.")
        return f"{amount:.12g} {unit.symbol}"
    return number(value, METRES_IN, "working metres such as 9000, or an amount such as 3000l, 8t, 1500kg or 300bu")


def _capacities(value: Any) -> tuple[float | str, ...]:
    if isinstance(value, str):
        if re.search(r"\d,0\d", value):
            raise ValueError(f"{value} looks as if it had a thousands separator. Commas part the machines: 9000,7000.")
        value = re.split(r"[,;]", value) if value.strip() else ()
    elif not isinstance(value, Iterable):
        value = (value,)
    return tuple(map(_capacity, value))


def _number_or_column(value: Any) -> float | str:
    if not isinstance(value, str):
        return number(value, example="a number or the name of a column")
    try:
        return number(value, {"": 1.0, "°": 1.0, "t/ha": 1.0})
    except ValueError:
        return _text(value)


def split_rate(text: str) -> tuple[float | str, str]:
    """The amount or the name of its column, and the unit, which is empty if none is given."""
    if (found := _QUANTITY.fullmatch(text)) and (not found[2] or rate_unit(found[2])):
        return number(found[1]), found[2]
    column, _, unit = text.rpartition(":")
    return (column.strip(), unit.strip()) if column and rate_unit(unit) else (text, "")


def _rate(value: Any) -> str:
    amount, unit = split_rate(text := _text(str(value)))
    if not unit and (isinstance(amount, float) or "/" in text):
        raise ValueError(f"needs an amount and a unit that is known, such as {RATE_EXAMPLES}, not {value!r}.")
    return text


def _stations(value: Any) -> Path | str:
    return "entrances" if isinstance(value, str) and value.strip().lower() == "entrances" else _file(value)


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"must be yes or no (in Python, True or False), not {value!r}.")
    return bool(value)


def _text(value: Any) -> str:
    if not isinstance(value, (str, int)) and not hasattr(value, "to_wkt"):
        raise ValueError(f"must be text, not {value!r}.")
    if not str(value).strip():
        raise ValueError("is empty. Give it a value, or leave it out.")
    return str(value)


def _file(value: Any) -> Path:
    if not isinstance(value, (str, os.PathLike)) or not os.fspath(value):
        raise ValueError(f"must be the path of a file, not {value!r}.")
    return Path(value)


def _place(value: Any) -> tuple[float, float] | Path:
    if isinstance(value, str) and (pair := _PAIR.fullmatch(value)):
        value = pair.groups()
    elif isinstance(value, str) and re.fullmatch(r"[-+\d.,; °NSEW'\"]+", value) and not Path(value).exists():
        raise ValueError(f"must be LON,LAT in degrees with decimal points, such as 9.51,55.72, not {value!r}.")
    if isinstance(value, (str, os.PathLike)):
        return _file(value)
    if not isinstance(value, Iterable) or len(both := list(value)) != 2:
        raise ValueError(f"must be a longitude and a latitude, or the path of a file, not {value!r}.")
    return number(both[0]), number(both[1])


def check_degrees(lon: float, lat: float) -> None:
    if abs(lon) <= 90 < abs(lat) <= 180:
        swapped = example("depot", f"{lat},{lon}")
        raise ValueError(f"{lon},{lat} looks like latitude first. Put the longitude first: {swapped}.")
    if abs(lon) > 360 or abs(lat) > 90:
        raise ValueError(f"{lon},{lat} is not in degrees. Give LON,LAT in WGS 84, or a file with one point in any CRS.")


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "length": length,
    "lengths": _capacities,
    "number": number,
    "number_or_column": _number_or_column,
    "count": _whole,
    "integer": _whole,
    "flag": _flag,
    "text": _text,
    "place": _place,
    "rate": _rate,
    "stations": _stations,
    **dict.fromkeys(("points", "lines", "areas", "shapes", "log", "raster", "table", "profile"), _file),
}


def parse(value: Any, about: Mapping[str, Any]) -> Any:
    """The value in its plain form, checked against the option's `choices` or `limits`."""
    if about["kind"] == "choice":
        if str(value).lower() not in about["choices"]:
            raise ValueError(f"must be one of {', '.join(about['choices'])}, not {value!r}.")
        return str(value).lower()
    parsed = _PARSERS[about["kind"]](value)
    least, most = about.get("limits", (-math.inf, math.inf))
    for amount in parsed if isinstance(parsed, tuple) else (parsed,):
        if isinstance(amount, (int, float)) and not least <= amount <= most:
            allowed = f"at least {least}" if most == math.inf else f"between {least} and {most}"
            raise ValueError(f"must be {allowed} {about.get('unit', '')}".rstrip() + f", not {amount:.12g}.")
    return parsed

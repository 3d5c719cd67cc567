"""Turns what a user typed, or passed from Python, into an option's value. Standard library only, as `options` is.

Each parser raises ValueError with the rest of a sentence that starts with the option's name.
"""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Mapping

from .amounts import ANY, AmbiguousAmount, amount_of, number, readings, split_amount, written
from .long_paths import usable
from .units import (
    METRES_IN,
    MOST_A_SQUARE_METRE,
    MOST_HELD,
    RATE_EXAMPLES,
    SECONDS_IN,
    SIZES,
    Unit,
    load_unit,
    rate_unit,
)
from .wording import example

About = Mapping[str, Any]
"""An option's kind, unit, limits and so on."""

_PAIR = re.compile(r"\s*\(?\s*([+-]?[\d.]+)\s*[,; ]\s*([+-]?[\d.]+)\s*\)?\s*")
_COMMA_IN_DIGITS = re.compile(r"(?<![\d.])(?=((\d[\d.]*),(\d[\d.]*)\s*([^\s\d,;][^\s,;]*)?))")
_MOMENT = re.compile(
    r"(2\d{3})-(\d\d?)-(\d\d?)(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?:Z|[+-][\d:]{2,5})?", re.I
)
_EXAMPLES = {"m": "a length such as 6, 4.5m or 30ft", "h": "hours such as 10 or 9.5"}


def _number(value: Any, about: About) -> float:
    unit = about.get("unit", "")
    return number(
        value,
        SIZES.get(unit),
        _EXAMPLES.get(unit, "a number"),
        about.get("limits", ANY),
        about.get("decimal_marks", ""),
    )


def duration(value: Any) -> float:
    """A time in seconds. Hours and minutes may be given as in 2:30, and seconds as a plan has them: 963.125."""
    example = "the seconds since the start, or a time since then such as 90min, 1.5h or 2:30"
    if isinstance(value, str) and (clock := re.fullmatch(r"\s*(\d{1,6}):([0-5]\d)(?::([0-5]\d))?\s*", value)):
        return float(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0))
    if (seconds := number(value, SECONDS_IN, example, decimal_marks=".")) < 0:
        raise ValueError(f"must be {example}, not {value!r}.")
    return seconds


def moment(value: Any) -> datetime:
    """A date and time as the clock shows it: a time zone is dropped."""
    if found := _MOMENT.fullmatch(str(value).strip()):
        year, month, day, hour, minute, second = map(int, found.groups("0"))
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second)
    raise ValueError(f"must be a date, with the year first, and a time, as in 2027-08-02T07:00, not {str(value)!r}.")


def _whole(value: Any, about: About) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    amount = number(value, example="a whole number", possible=about.get("limits", ANY))
    if not amount.is_integer():
        raise ValueError(f"must be a whole number, not {value!r}.")
    return int(amount)


def amount_held(digits: str, unit: Unit, decimal_marks: str = "") -> float:
    """What a machine holds, in that unit."""
    return amount_of(digits, unit.symbol, (0, MOST_HELD[unit.kind] / unit.size), decimal_marks)


def _capacity(value: Any) -> float | str:
    """A number, or text such as "3000 l" where the unit is no length."""
    if str(value).strip().lower() in ("inf", "unlimited"):
        return math.inf
    digits, symbol = split_amount(value) or ("", "")
    if (unit := load_unit(symbol)) and unit.kind != "length":
        if (amount := amount_held(digits, unit)) <= 0:
            raise ValueError(f"must be above 0, not {value!r}.")
        return f"{written(amount)} {unit.symbol}"
    example = "working metres such as 9000, or an amount such as 3000l, 8t, 1500kg or 300bu"
    return number(value, METRES_IN, example, (0, MOST_HELD["length"]))


def check_commas(capacities: str, usually_one: bool = False) -> None:
    """Refuses a comma that may stand in a number as well as between two machines.

    Like numbers without a unit, such as 9000,7000 or 9,7, are machines, unless the text is `usually_one` machine's.
    """
    if spaced := re.search(r"\d{3,}\s+\d+", capacities):
        raise AmbiguousAmount(
            f"{spaced[0]} could be one machine or two. Leave out the space, or put a comma before it."
        )
    for typed, left, right, symbol in _COMMA_IN_DIGITS.findall(capacities):
        unit = load_unit(symbol)
        most = MOST_HELD[unit.kind] / unit.size if unit else math.inf
        as_one = [f"{written(each)} {symbol}".strip() for each in readings(f"{left},{right}") if each < most]
        before, after = len(left), len(right.partition(".")[0])
        are_unlike = (before < 3 and after == 3) or (before > 2 and after == 1) or re.match(r"0\d", right)
        if as_one and (usually_one or are_unlike or (unit and after <= 3)):
            raise AmbiguousAmount(
                f"{typed.strip()} could be one machine's or two: {' or '.join(as_one)}, or else {left} and "
                f"{f'{right} {symbol}'.strip()}. Write one as in {as_one[-1]}, without a thousands separator, and two "
                "with a space after the comma."
            )


def _capacities(value: Any) -> tuple[float | str, ...]:
    if isinstance(value, str):
        check_commas(value)
        value = re.split(r"[,;]", value) if value.strip() else ()
    elif not isinstance(value, Iterable):
        value = (value,)
    return tuple(map(_capacity, value))


def capacities_text(capacities: Iterable[Any]) -> str:
    """Capacities as they would be typed."""
    return ", ".join(written(each) if isinstance(each, float) else str(each) for each in capacities)


def _number_or_column(value: Any, about: About) -> float | str:
    """A yield in a unit of its own stays text, as a rate does."""
    if not isinstance(value, str):
        return number(value, example="a number or the name of a column")
    if (found := split_amount(value)) and found[1].lower() in SIZES[about["unit"]]:
        return _number(value, about)
    split_rate(value)
    return _text(value)


def rate_in(digits: str, unit: str, decimal_marks: str = "") -> float:
    units = rate_unit(unit)
    most = MOST_A_SQUARE_METRE * units[1].size / units[0].size if units else math.inf
    return amount_of(digits, unit, (0, most), decimal_marks)


def split_rate(text: str) -> tuple[float | str, str]:
    """The amount or the name of its column, and the unit, which is empty if none is given."""
    if (found := split_amount(text)) and (not found[1] or rate_unit(found[1])):
        return rate_in(*found), found[1]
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
    return usable(value)


def _place(value: Any) -> tuple[float, float] | Path:
    if isinstance(value, str) and (pair := _PAIR.fullmatch(value)):
        value = pair.groups()
    elif isinstance(value, str) and re.fullmatch(r"[-+\d.,; °NSEW'\"]+", value) and not Path(value).exists():
        raise ValueError(f"must be LON,LAT in degrees with decimal points, such as 9.51,55.72, not {value!r}.")
    if isinstance(value, (str, os.PathLike)):
        return _file(value)
    if not isinstance(value, Iterable) or len(both := list(value)) != 2:
        raise ValueError(f"must be a longitude and a latitude, or the path of a file, not {value!r}.")
    return number(both[0], decimal_marks=".,"), number(both[1], decimal_marks=".,")


def check_degrees(lon: float, lat: float) -> None:
    if abs(lon) <= 90 < abs(lat) <= 180:
        swapped = example("depot", f"{lat},{lon}")
        raise ValueError(f"{lon},{lat} looks like latitude first. Put the longitude first: {swapped}.")
    if abs(lon) > 360 or abs(lat) > 90:
        raise ValueError(f"{lon},{lat} is not in degrees. Give LON,LAT in WGS 84, or a file with one point in any CRS.")


_NUMERIC: dict[str, Callable[[Any, About], Any]] = {
    "length": _number,
    "number": _number,
    "number_or_column": _number_or_column,
    "count": _whole,
    "integer": _whole,
}
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "lengths": _capacities,
    "flag": _flag,
    "text": _text,
    "place": _place,
    "moment": lambda value: moment(value).isoformat(),
    "rate": _rate,
    "stations": _stations,
    **dict.fromkeys(("points", "lines", "areas", "shapes", "log", "raster", "table", "profile"), _file),
}


def parse(value: Any, about: About) -> Any:
    """The value in its plain form, checked against the option's `choices` or `limits`."""
    if about["kind"] == "choice":
        if str(value).lower() not in about["choices"]:
            raise ValueError(f"must be one of {', '.join(about['choices'])}, not {value!r}.")
        return str(value).lower()
    kind = about["kind"]
    parsed = _NUMERIC[kind](value, about) if kind in _NUMERIC else _PARSERS[kind](value)
    least, most = about.get("limits", ANY)
    for amount in parsed if isinstance(parsed, tuple) else (parsed,):
        if isinstance(amount, (int, float)) and not least <= amount <= most:
            allowed = f"at least {least}" if most == math.inf else f"between {least} and {most}"
            raise ValueError(f"must be {allowed} {about.get('unit', '')}".rstrip() + f", not {amount:.12g}.")
    return parsed

"""The one reader of numbers as people write them. QGIS imports this file, so it needs only the standard library.

It takes either decimal mark, and thousands parted by a point, a comma, a space or an apostrophe. So 1,500 and 1.500
each have two readings. Where both are possible, neither is taken.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

ANY = (-math.inf, math.inf)

_AMOUNT = re.compile(r"\s*([+-]?[.,]?\d(?:[\d.,]|['\u2019\s](?=\d))*(?:[eE][+-]?\d+)?)\s*(\S*)\s*")
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")


class AmbiguousAmount(ValueError):
    """Its text is the rest of a sentence that starts with what the amount is of."""


def readings(digits: str) -> list[float]:
    """What the digits may stand for: none, one or two numbers. That with a decimal mark comes first."""
    found = [float(digits.replace(",", "."))] if _DECIMAL.fullmatch(digits) else []
    if grouped := _GROUPED.fullmatch(digits):
        found.append(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    return [each for each in found if math.isfinite(each)]


def split_amount(value: Any) -> tuple[str, str] | None:
    """The digits and the unit of a text such as 1,500 kg. None for anything else."""
    found = _AMOUNT.fullmatch(value.replace("\u2212", "-")) if isinstance(value, str) else None
    return (found[1], found[2]) if found and readings(found[1]) else None


def amount_of(digits: str, unit: str = "", possible: tuple[float, float] = ANY, decimal_marks: str = "") -> float:
    """The number meant. Of two readings, one is ruled out if it is not `possible`, or by a known decimal mark."""
    fraction, *thousands = readings(digits)
    least, most = possible
    if not (thousands and least <= thousands[0] < most):
        return fraction
    if not least <= fraction <= most:
        return thousands[0]
    if digits[-4] in decimal_marks:
        return fraction
    typed, small, large = (f"{each} {unit}".strip() for each in (digits, written(fraction), written(thousands[0])))
    raise AmbiguousAmount(f"{typed} could be {small} or {large}. Write it as one of those.")


def number(
    value: Any,
    units: Mapping[str, float] | None = None,
    example: str = "a number",
    possible: tuple[float, float] = ANY,
    decimal_marks: str = "",
) -> float:
    """A finite number, from a number or a text. That may end in one of `units`, which give their sizes."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    digits, unit = split_amount(value) or ("", "")
    if not digits or (size := (units or {"": 1.0}).get(unit.lower())) is None:
        raise ValueError(f"must be {example}, not {value!r}.")
    return size * amount_of(digits, unit, (possible[0] / size, possible[1] / size), decimal_marks)


def decimal_marks_in(cells: Iterable[Any]) -> str:
    """The mark that a column's cells show to be its decimal one, as 9,5 or 1.200,0 does. Empty where they do not."""
    texts = (found[0] for cell in cells if (found := split_amount(cell)))
    clear = (re.findall(r"[.,]", digits) for digits in texts if len(readings(digits)) == 1)
    marks = {own[-1] for own in clear if own and own.count(own[-1]) == 1}
    return marks.pop() if len(marks) == 1 else ""


def written(amount: float) -> str:
    """A text that has only this reading: 1.125 gets a zero after it."""
    text = f"{amount:.15g}"
    return text + "0" * (len(readings(text)) > 1)

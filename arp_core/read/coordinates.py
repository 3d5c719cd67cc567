"""Coordinates as people type them into a table."""

from __future__ import annotations

import re
from collections.abc import Sequence

_PART = r"\d+(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"([NSEW+-]?)\s*({_PART})\s*(?:[°º:d]\s*|\s+|(?=[NSEW]?$))"
    rf"(?:({_PART})\s*(?:['\u2032\u2019:m]\s*|\s+|(?=[NSEW]?$)))?"
    rf"(?:({_PART})\s*(?:[\"\u2033\u201d]|'')?\s*)?([NSEW]?)",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)


def degrees_in(cell: str, hemispheres: str) -> float | None:
    """Reads 52.5, 52,5, 52.5 N and 52°30'00"N. `hemispheres` is NS or EW."""
    cell = cell.replace("\u2212", "-")
    if _DECIMAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    if not (found := _DEGREES.fullmatch(cell)):
        return None
    side = (found[1] + found[5]).upper()
    parts = [part.replace(",", ".") for part in found.group(2, 3, 4) if part]
    if side not in ("", "+", "-", *hemispheres) or any("." in part for part in parts[:-1]):
        return None
    if any(float(part) >= 60 for part in parts[1:]):
        return None
    amount = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -amount if side in ("-", hemispheres[1]) else amount


def grouping_in(cells: Sequence[str]) -> str:
    """The mark that parts thousands, where any cell gives it away: by having it twice, or before the other mark."""
    for cell in cells:
        if len(marks := re.findall(r"[.,]", cell)) > 1:
            return str(marks[0])
    return ""


def metres_in(cell: str, grouping: str) -> float | None:
    plain = re.sub(r"\s*m$", "", cell.replace("\u2212", "-"))
    plain = re.sub(rf"(?<=\d)[\s'\u2019{grouping}](?=\d{{3}}(?!\d))", "", plain)
    return float(plain.replace(",", ".")) if _DECIMAL.fullmatch(plain) else None

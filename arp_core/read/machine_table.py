"""The table of machines, as spreadsheets save it."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from ..errors import FieldrouteError
from ..option_values import METRES_IN
from . import limits
from .formats import main_file
from .layer import Hints
from .text import decode

_MOST_BYTES = 1_000_000
_HEADINGS = {
    "name": ("name", "machine", "machinename", "machines"),
    "count": ("count", "number", "quantity", "qty"),
    "capacity": ("capacity",),
}
_TONNES_IN = {"t": 1.0, "tonne": 1.0, "tonnes": 1.0, "kg": 0.001}
_METRES_IN = {**METRES_IN, "metres": 1.0, "meters": 1.0}
_EXAMPLE = "Its header should be name,count,capacity, with a row such as Combine,2,9000 for each kind of machine."


class Hold(NamedTuple):
    """What one machine holds, in working metres or in tonnes."""

    name: str
    amount: float
    in_tonnes: bool


class _Table(NamedTuple):
    columns: dict[str, int]
    unit: str
    width: int
    rows: list[tuple[int, list[str]]]


def read_machine_table(path: Path, in_tonnes: bool, hints: Hints) -> list[Hold]:
    """`in_tonnes` holds for the capacities that name no unit, in their cell or their heading."""
    table = _table(path, hints)
    holds: list[Hold] = []
    for line, cells in table.rows:
        where = f"{path.name}, line {line}"
        if any(cells[table.width :]):
            raise FieldrouteError(
                f"{where} has more cells than the header. Put quotes round a value with a comma, or use semicolons."
            )
        row = {heading: cells[at] if at < len(cells) else "" for heading, at in table.columns.items()}
        if len(cells) <= table.columns["capacity"]:
            raise FieldrouteError(f"{where} ends before its capacity. Give one, write unlimited, or remove the line.")
        if row.get("name", "").casefold() in ("total", "sum"):
            hints.warn(f"{where} was taken for a total, not a machine.")
            continue
        count = _count(row.get("count", ""), where)
        amount, tonnes = _capacity(row["capacity"], table.unit or ("t" if in_tonnes else "m"), where, hints)
        for copy in range(1, count + 1):
            name = row.get("name") and (f"{row['name']} {copy}" if count > 1 else row["name"])
            holds.append(Hold(name or f"Machine {len(holds) + 1}", amount, tonnes))
        if len(holds) > limits.MOST_MACHINES:
            break
    if not holds:
        raise FieldrouteError(f"{path.name} lists no machines. {_EXAMPLE}")
    return holds


def _table(path: Path, hints: Hints) -> _Table:
    try:
        limits.check_size(path.name, main_file(path).stat().st_size, _MOST_BYTES)
        data = path.read_bytes()
    except OSError as fault:
        raise FieldrouteError(f"{path} cannot be read: {fault.strerror}.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FieldrouteError(f"{path.name} is a workbook. Save it as CSV.")
    text = decode(data, path.name, hints).replace("\0", "").rstrip("\x1a")
    tables = [table for delimiter in ",;\t|" if (table := _split(text, delimiter))]
    if not tables:
        raise FieldrouteError(f"{path.name} has no column called capacity. {_EXAMPLE}")
    return max(tables, key=lambda table: len(table.columns))


def _split(text: str, delimiter: str) -> _Table | None:
    """The table under the row that names most of the columns; what stands above it is a title."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error:
        return None
    rows = [(line, cells) for line, cells in rows if any(cells)]
    best = None
    for index, (_, header) in enumerate(rows[:20]):
        columns, unit = {}, ""
        for at, cell in reversed(list(enumerate(header))):
            word = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell)).casefold()
            rest = re.sub(r"^capacity(in(?=.))?", "", word)
            if word.startswith("capacity") and (rest in _TONNES_IN or rest in _METRES_IN):
                word, unit = "capacity", rest
            columns.update({heading: at for heading, words in _HEADINGS.items() if word in words})
        if "capacity" in columns and (best is None or len(columns) > len(best.columns)):
            body = [row for row in rows[index + 1 :] if row[1] != header and not _is_comment(row[1])]
            best = _Table(columns, unit, max(at for at, cell in enumerate(header, 1) if cell), body)
    return best


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])


def _count(cell: str, where: str) -> int:
    found = re.fullmatch(r"\+?(\d{1,9})([.,]0{1,2})?", cell or "1")
    if not found or int(found[1]) > limits.MOST_MACHINES:
        raise FieldrouteError(f"{where}: the count must be a whole number up to {limits.MOST_MACHINES}, not {cell!r}.")
    return int(found[1])


def _capacity(cell: str, unit: str, where: str, hints: Hints) -> tuple[float, bool]:
    if cell.casefold() in ("", "inf", "unlimited"):
        if not cell:
            hints.warn(f"{where} gives no capacity, so that machine never fills up.")
        return math.inf, False
    found = re.fullmatch(r"\+?([\d.,][\d.,'\u2019\s]*?(?:e[+-]?\d{1,2})?)\s*([a-z]*)", cell.casefold())
    unit = (found and found[2]) or unit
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

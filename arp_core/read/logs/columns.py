"""A log as rows of points: which columns hold the time, the width, the machine and whether it works."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from ...support.amounts import number, split_amount
from ...support.errors import FieldrouteError
from ...support.units import METRES_IN
from ...support.wording import size
from ...support.workdays import DAY_S
from ..layer import Feature
from ..sheets import word_of
from .sections import sections_named, sections_unnamed, widths_by_spacing
from .trail import Trail

_TIMES = r"(iso|gps|utc|local|unix)?(time|timestamp|datetime|zeit|zeitstempel|seconds)(utc|s)?|t"
_WIDTHS = r"(work(ing)?|actual|implement|header|swath|swth)?(width|wdth|swath|breite|arbeitsbreite)(m|cm|mm|ft|in)?"
_DATES = r"(iso|gps|utc|local)?(date|datum|day)"
_SECTIONS = r"(section|sect|row|rowunit|nozzle|reihe|teilbreite)(id|no|nr|num|number|index)?"
_MACHINES = r"(machine|vehicle|device|tractor)(id|name|no)?"
_FLAGS = (
    r"(is|actual)?(work|working|worked|active|applying|recording|engaged|down|on)(state|status|flag)?"
    r"|(implement|header|area)(s|state|status|down|on|count)?|(section|row)(s|state|status|down|on|count|son)"
    r"|section|state|status|onoff|arbeitsstatus|kind"
)
_ON = ("true", "t", "yes", "y", "on", "down", "work", "working", "active", "engaged", "ein", "ja", "track", "headland")
_OFF = ("false", "f", "no", "n", "off", "up", "idle", "inactive", "aus", "nein", "turn", "transfer", "road", "")
_LIKE_THE_WIDTH, _UNLIKE_THE_WIDTH = 1.7, 100
_UNDERSTOOD = 0.9
"""The share of its cells that makes a column a flag. The others, such as n/a, are no work."""
_IN_ORDER = 0.9
_METRES_IN = {**{unit: METRES_IN[unit] for unit in ("m", "ft", "cm", "in")}, "mm": 0.001}


def _columns(rows: Sequence[Feature], pattern: str) -> list[str]:
    """A heading may go on in brackets, with a unit or an example."""
    return [
        name
        for name in rows[0].attributes
        if not name.startswith("\0")
        and any(re.fullmatch(pattern, word_of(each)) for each in (name, re.split(r"[(\[]", name)[0]))
    ]


def _cells(rows: Sequence[Feature], column: str) -> list[Any]:
    return [row.attributes.get(column) for row in rows]


def _number(cell: Any) -> float:
    try:
        return number(cell, decimal_marks=".,")
    except ValueError:
        return math.nan


def _flag(cell: Any) -> bool | None:
    word = word_of("" if cell is None else str(cell))
    if word in _ON or word in _OFF:
        return word in _ON
    return None if math.isnan(amount := _number(cell)) else amount > 0


def _numbers(cells: Sequence[Any]) -> np.ndarray:
    meanings = {cell: _number(cell) for cell in set(map(str, cells))}
    return np.array([meanings[str(cell)] for cell in cells])


def flags_of(rows: Sequence[Feature], but: str | None = None) -> np.ndarray | None:
    """The best column for the whole implement, and the best for its sections: work needs both.

    One that says "work" is best. One that is never on was never set, unless all are so.
    """
    found: dict[bool, np.ndarray] = {}
    unset = None
    for column in sorted(_columns(rows, _FLAGS), key=lambda name: "work" not in name.lower()):
        cells = _cells(rows, column)
        meanings = {cell: _flag(cell) for cell in set(map(str, filter(lambda each: each is not None, cells)))}
        understood = [meanings[str(cell)] is not None for cell in cells if cell is not None]
        if understood and np.mean(understood) >= _UNDERSTOOD and column != but:
            flags = np.array([bool(meanings.get(str(cell))) for cell in cells])
            if flags.any():
                found.setdefault(word_of(column).startswith(("section", "row")), flags)
            else:
                unset = flags
    return np.all(list(found.values()), axis=0) if found else unset


def _stated_widths(rows: Sequence[Feature]) -> tuple[np.ndarray, str]:
    """The rows' widths, and their unit if the cells or the heading name one. A cell that is no number gives NaN."""
    for column in _columns(rows, _WIDTHS):
        cells = list(map(str, _cells(rows, column)))
        amounts = {cell: split_amount(cell) or ("", "") for cell in set(cells)}
        heading = re.search(r"(?<=[he])(m|cm|mm|ft|in)$", word_of(column))
        unit = heading[1] if heading else "m" * any(own for _, own in amounts.values())
        sizes = {own: metres / _METRES_IN[unit or "m"] for own, metres in (METRES_IN | _METRES_IN).items()} | {"": 1.0}
        meanings = {cell: _number(digits) * sizes.get(own.lower(), math.nan) for cell, (digits, own) in amounts.items()}
        if ((widths := np.array([meanings[cell] for cell in cells])) > 0).any():
            return widths, unit
    return np.full(len(rows), math.nan), ""


def widths_of(rows: Sequence[Feature], width_m: float) -> np.ndarray:
    """The rows' widths in metres. A column without a unit is in the one that makes it most like the machine's width."""
    widths, unit = _stated_widths(rows)
    if not (widest := np.nan_to_num(widths).max()):
        return widths
    if not unit and 1 / _LIKE_THE_WIDTH < widest / width_m < _LIKE_THE_WIDTH:
        unit = "m"
    unit = unit or min(_METRES_IN, key=lambda each: abs(math.log(widest * _METRES_IN[each] / width_m)))
    if not 1 / _UNLIKE_THE_WIDTH < widest * _METRES_IN[unit] / width_m < _UNLIKE_THE_WIDTH:
        raise FieldrouteError(
            f"The log's width is {widest:g} {unit}, which cannot be right for a machine of {size(width_m)}. "
            "Correct the column's unit, or write its numbers without a mark between thousands."
        )
    return widths * _METRES_IN[unit]


def seconds_in(cells: Sequence[Any]) -> np.ndarray:
    """The cells' times in seconds; NaN throughout, unless all are times."""
    if math.isnan(_number(cells[0] if len(cells) else None)) or np.isnan(seconds := _numbers(cells)).any():
        import pandas as pd  # It is slow to load, and only a log needs it.

        times = pd.to_datetime(pd.Series(cells, dtype=object).astype(str), format="mixed", errors="coerce", utc=True)
        seconds = (times - times.min()).dt.total_seconds().to_numpy(float)
    return np.full(len(cells), math.nan) if np.isnan(seconds).any() else seconds


def _seconds_of(rows: Sequence[Feature]) -> np.ndarray:
    """The rows' times by the finest clock. With the date in a column of its own, each new one is a day later."""
    times = (seconds_in(_cells(rows, column)) for column in _columns(rows, _TIMES))
    seconds = max(times, key=lambda each: len(np.unique(each)), default=np.full(len(rows), math.nan))
    if np.ptp(seconds) < DAY_S:
        for column in _columns(rows, _DATES)[:1]:
            dates = list(map(str, _cells(rows, column)))
            days = {date: day for day, date in enumerate(dict.fromkeys(dates))}
            if len(days) < len(rows) / 2:
                seconds = seconds + DAY_S * np.array([days[date] for date in dates])
    return seconds


def trails_in(rows: Sequence[Feature], width_m: float) -> list[Trail]:
    """A trail for each machine, or for each of its sections where those have points of their own."""
    by_machine, named = defaultdict(list), _columns(rows, _MACHINES)[:1]
    for row in rows:
        by_machine[tuple(str(row.attributes.get(column)) for column in named)].append(row)
    return [trail for own in by_machine.values() for trail in _trails_of_one(own, width_m)]


def _trails_of_one(rows: Sequence[Feature], width_m: float) -> Iterator[Trail]:
    """Rows that are out of order are sorted by their times."""
    points, seconds = shapely.get_coordinates([row.shape for row in rows]), _seconds_of(rows)
    named = ((column, sections_named(_cells(rows, column), seconds)) for column in _columns(rows, _SECTIONS))
    column, sections = next((each for each in named if each[1] is not None), (None, None))
    sections = sections_unnamed(points, seconds) if sections is None else sections
    widths = (
        None if sections is None else widths_by_spacing(points, seconds, sections, _stated_widths(rows)[0], width_m)
    )
    whole = Trail(points, seconds, widths_of(rows, width_m) if widths is None else widths, flags_of(rows, but=column))
    sections = np.zeros(len(rows)) if sections is None else sections
    for section in np.unique(sections):
        own = np.flatnonzero(sections == section)
        if len(own) > 1 and (np.diff(seconds[own]) < 0).mean() > 1 - _IN_ORDER:
            own = own[seconds[own].argsort(kind="stable")]
        yield whole.only(own)

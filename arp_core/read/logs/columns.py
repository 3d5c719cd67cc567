"""A log as rows of points: which columns hold the time, the width, the machine and whether it works."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ...support.amounts import number
from ...support.units import METRES_IN
from ..layer import Feature
from ..sheets import word_of
from .trail import Trail

_TIMES = r"(iso|gps|utc|local|unix)?(time|timestamp|datetime|zeit|zeitstempel|seconds)(utc|s)?|t"
_WIDTHS = r"(work(ing)?|actual|implement|header|swath|swth)?(width|wdth|swath|breite|arbeitsbreite)(m|cm|mm|ft|in)?"
_MACHINES = r"(machine|vehicle|device|tractor)(id|name|no)?"
_FLAGS = (
    r"(is|actual)?(work|working|worked|active|applying|recording|engaged|down|on)(state|status|flag)?"
    r"|(implement|header|section|area)(s|state|status|down|on|count|son)?|state|status|arbeitsstatus|kind"
)
_ON = ("true", "t", "yes", "y", "on", "down", "work", "working", "active", "engaged", "ein", "ja", "track", "headland")
_OFF = ("false", "f", "no", "n", "off", "up", "idle", "inactive", "aus", "nein", "turn", "transfer", "road", "")
_LIKE_THE_WIDTH = 1.7
_IN_ORDER = 0.9


def _columns(rows: Sequence[Feature], pattern: str) -> list[str]:
    return [name for name in rows[0].attributes if re.fullmatch(pattern, word_of(name)) and not name.startswith("\0")]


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


def flags_of(rows: Sequence[Feature]) -> np.ndarray | None:
    """From the first column that can be read as one. A column that says "work" goes before the others."""
    for column in sorted(_columns(rows, _FLAGS), key=lambda name: "work" not in name.lower()):
        cells = _cells(rows, column)
        meanings = {cell: _flag(cell) for cell in set(map(str, filter(lambda each: each is not None, cells)))}
        if meanings and None not in meanings.values():
            return np.array([bool(meanings.get(str(cell))) for cell in cells])
    return None


def widths_of(rows: Sequence[Feature], width_m: float) -> np.ndarray:
    """In metres. A column that names no unit is in the one that makes it most like the machine's own width."""
    for column in _columns(rows, _WIDTHS):
        widths = np.array([_number(cell) for cell in _cells(rows, column)])
        if (widest := np.nan_to_num(widths).max()) > 0:
            stated = re.search(r"(?<=[he])(m|cm|mm|ft|in)$", word_of(column))
            units = [stated[1]] if stated else ["m"] if 1 / _LIKE_THE_WIDTH < widest / width_m < _LIKE_THE_WIDTH else []
            sizes: Mapping[str, float] = {**METRES_IN, "mm": 0.001}
            unit = min(
                units or ["m", "ft", "cm", "in", "mm"], key=lambda each: abs(math.log(widest * sizes[each] / width_m))
            )
            return widths * sizes[unit]
    return np.full(len(rows), math.nan)


def seconds_in(cells: Sequence[Any]) -> np.ndarray:
    """NaN throughout, unless all are times."""
    seconds = np.array([_number(cell) for cell in cells])
    if np.isnan(seconds).any():
        import pandas as pd  # It is slow to load, and only a log needs it.

        times = pd.to_datetime(pd.Series(cells, dtype=object).astype(str), format="mixed", errors="coerce", utc=True)
        seconds = (times - times.min()).dt.total_seconds().to_numpy(float)
    return np.full(len(cells), math.nan) if np.isnan(seconds).any() else seconds


def trails_in(rows: Sequence[Feature], width_m: float) -> list[Trail]:
    """One for each machine. Rows that are out of order are sorted by their times."""
    points, widths, flags = (
        shapely.get_coordinates([row.shape for row in rows]),
        widths_of(rows, width_m),
        flags_of(rows),
    )
    times = (seconds_in(_cells(rows, column)) for column in _columns(rows, _TIMES))
    seconds = max(times, key=lambda each: len(np.unique(each)), default=np.full(len(rows), math.nan))
    by_machine, named = defaultdict(list), _columns(rows, _MACHINES)[:1]
    for k, row in enumerate(rows):
        by_machine[tuple(str(row.attributes.get(column)) for column in named)].append(k)
    trails = []
    for own in map(np.array, by_machine.values()):
        if len(own) > 1 and (np.diff(seconds[own]) < 0).mean() > 1 - _IN_ORDER:
            own = own[seconds[own].argsort(kind="stable")]
        trails.append(Trail(points[own], seconds[own], widths[own], None if flags is None else flags[own]))
    return trails

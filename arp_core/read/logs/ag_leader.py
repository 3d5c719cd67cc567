"""Ag Leader's advanced text export: a row for each point, and no header."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np

from ...support.amounts import number, split_amount
from ...support.errors import FieldrouteError
from ...support.units import METRES_IN
from ...support.wording import line_of
from .. import limits
from ..formats import AG_LEADER_ROW
from ..layer import Hints
from ..projection import EARTH
from ..sheets import rows_in
from ..text import text_of
from .trail import Trail

_LON, _LAT, _SECOND, _DISTANCE, _SWATH, _HEADER, _MONITOR = 0, 1, 3, 5, 6, 8, 10
_UNITS_M = np.array([METRES_IN["in"], METRES_IN["cm"]])


def ag_leader_trails(path: Path, hints: Hints) -> list[Trail]:
    """A trail for each monitor, in longitude and latitude. The last row may break off."""
    text = text_of(path, path.name, hints)
    first = AG_LEADER_ROW.search(text)
    rows = [row for row in rows_in(text, first["separator"] if first else ",") if any(row.cells)]
    limits.check_rows(path.name, len(rows))
    by_monitor = defaultdict(list)
    for row in rows:
        if split_amount(row.cells[0]) and (row.cell(_MONITOR) or row is not rows[-1]):
            try:
                cells = (row.cell(at) for at in (_LON, _LAT, _SECOND, _DISTANCE, _SWATH, _HEADER))
                by_monitor[row.cell(_MONITOR)].append([number(cell, decimal_marks=".,") for cell in cells])
            except ValueError:
                raise FieldrouteError(
                    f"{line_of(path.name, row.line)} is no row of Ag Leader's advanced export. Export the file again."
                ) from None
    return [_trail(np.array(own)) for own in by_monitor.values()]


def _trail(rows: np.ndarray) -> Trail:
    """The lowest bit of the header's status says that it is down.

    Lengths are in inches or in centimetres, and the distance logged for each step shows which.
    """
    rows = rows[(np.abs(rows[:, :2]) <= (180, 90)).all(axis=1) & rows[:, :2].any(axis=1)]
    lon, lat, seconds, distances, swaths, header = rows[rows[:, 2].argsort(kind="stable")].T
    steps_m, is_moving = EARTH.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2], distances[1:] > 0
    unit_m = np.median(steps_m[is_moving] / distances[1:][is_moving]) if is_moving.any() else _UNITS_M[0]
    widths_m = swaths * _UNITS_M[np.abs(_UNITS_M - unit_m).argmin()]
    return Trail(np.column_stack([lon, lat]), seconds, widths_m, header % 2 == 1)

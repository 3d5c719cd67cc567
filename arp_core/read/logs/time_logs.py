"""The time logs of ISOXML (ISO 11783-10): for each, an XML file that says what the records of a binary one hold."""

from __future__ import annotations

import math
import re
import struct
from array import array
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from ...support.errors import FieldrouteError
from ...support.long_paths import real
from ...support.workdays import DAY_S
from .. import limits
from ..formats import beside
from ..layer import Hints
from ..programs.isoxml import TaskData
from ..safe_xml import Element, parse_xml
from .implement import TELLING, Values, strips_of, tells_of_work
from .trail import Trail

_POSITION = {"A": "i", "B": "i", "C": "i", "D": "B", "E": "H", "F": "H", "G": "B", "H": "I", "I": "H"}
"""An attribute that the template leaves empty stands in each record: north, east, height, the fix, and so on."""
_VALUE = struct.Struct("<Bi")
_DEGREE = 1e-7
_NO_FIX = (0, 14)


def is_time_log(path: Path) -> bool:
    return bool(re.fullmatch(r"TLG\w*\.(BIN|XML)", path.name.upper()))


def time_logs_in(folder: Path) -> list[Path]:
    """The binary files. A link that leads elsewhere is not among them."""
    found = (each for each in folder.iterdir() if is_time_log(each) and each.suffix.upper() == ".BIN")
    return sorted(each for each in found if each.is_file() and real(each).parent == real(folder))


def time_logs(paths: Sequence[Path], hints: Hints, width_m: float) -> Iterator[list[Trail]]:
    """For each log, a trail in longitude and latitude for each strip that the implement works."""
    for _, own in groupby(paths, key=lambda path: path.parent):
        logs, devices, tasks = list(own), [], []
        if about := beside(logs[0], "TASKDATA.XML"):
            data = TaskData(about, about.name, hints)
            devices, tasks = (list(data.elements(tag, is_needed=False)) for tag in ("DVC", "TSK"))
        for log in logs:
            couplings = [each for task in tasks if _has_log(task, log.stem) for each in task.iter("CNN")]
            yield _trails(log, devices, couplings, hints, width_m)


def _trails(path: Path, devices: list[Element], couplings: list[Element], hints: Hints, width_m: float) -> list[Trail]:
    """A log that breaks off is read as far as it goes."""
    binary, about = beside(path, f"{path.stem}.BIN"), beside(path, f"{path.stem}.XML")
    if binary is None or about is None:
        missing = f"{path.stem}.{'XML' if binary else 'BIN'}"
        raise FieldrouteError(f"{path.name} needs {missing}, which is missing. Copy the whole TASKDATA folder.")
    limits.check_size(binary.name, binary.stat().st_size, limits.MOST_TEXT_BYTES)
    template = parse_xml(about, about.name, hints)
    try:
        fixes, moments, values = _records(template, binary.read_bytes())
        if not len(fixes):
            return []
        strips = strips_of(devices, couplings, values, moments[-1] + 1, width_m)
    except (KeyError, ValueError, IndexError, RecursionError):
        raise FieldrouteError(f"{binary.name} does not fit {about.name}. Export the task again.") from None
    return [
        Trail(
            fixes[:, :2],
            fixes[:, 2],
            strip.widths_m[moments],
            strip.is_on[moments] if tells_of_work(values) else None,
            (strip.ahead_m - 1j * strip.right_m)[moments],
        )
        for strip in strips
    ]


def _has_log(task: Element, name: str) -> bool:
    return any(each.get("A", "").upper() == name.upper() for each in task.iter("TLG"))


def _records(template: Element, data: bytes) -> tuple[np.ndarray, np.ndarray, Values]:
    """Each fix's longitude, latitude and second; the moment of each; and the values at each moment.

    A record lists only the values that have changed. A moment lasts until one changes that tells of the worked ground.
    """
    place = template.find("PTN")
    columns = [name for name in _POSITION if place is not None and place.get(name) == ""]
    has_time = template.get("A") == ""
    head = struct.Struct("<" + "IH" * has_time + "".join(_POSITION[name] for name in columns) + "B")
    listed = list(template.iter("DLV"))
    names = [(each.get("C", ""), int(each.attrib["A"], 16)) for each in listed]
    telling = {name: column for column, name in enumerate(dict.fromkeys(each for each in names if each[1] in TELLING))}
    column_of = [telling.get(name, -1) for name in names]
    now = [math.nan] * len(telling)
    for column, each in zip(column_of, listed, strict=True):
        if column >= 0 and each.get("B"):
            now[column] = int(each.attrib["B"])
    fixes, moments, states = [], [], array("d")
    at, moment, has_changed = 0, -1, True
    while at + head.size <= len(data):
        *numbers, count = head.unpack_from(data, at)
        first, at = at + head.size, at + head.size + count * _VALUE.size
        if at > len(data):
            break
        for k, value in _VALUE.iter_unpack(data[first:at]):
            if (column := column_of[k]) >= 0 and now[column] != value:
                now[column], has_changed = value, True
        fix = dict(zip(columns, numbers[2 * has_time :], strict=True))
        lon, lat = fix.get("B", 0) * _DEGREE, fix.get("A", 0) * _DEGREE
        if fix.get("D") not in _NO_FIX and (lon or lat) and abs(lon) <= 180 and abs(lat) <= 90:
            if has_changed:
                states.extend(now)
                moment, has_changed = moment + 1, False
            fixes.append((lon, lat, numbers[0] / 1000 + numbers[1] * DAY_S if has_time else math.nan))
            moments.append(moment)
    table = np.reshape(states, (moment + 1, len(telling)))
    return np.array(fixes), np.array(moments), dict(zip(telling, table.T, strict=True))

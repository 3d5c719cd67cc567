"""The time logs of ISOXML (ISO 11783-10): for each, an XML file that says what the records of a binary one hold."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...support.errors import FieldrouteError
from .. import limits
from ..formats import beside
from ..layer import Hints
from ..safe_xml import Element, parse_xml
from .trail import Trail

_POSITION = {"A": "i", "B": "i", "C": "i", "D": "B", "E": "H", "F": "H", "G": "B", "H": "I", "I": "H"}
"""An attribute that the template leaves empty stands in each record: north, east, height, the fix, and so on."""
_VALUE = struct.Struct("<Bi")
_DEGREE = 1e-7
_NO_FIX = (0, 14)
_WIDTH_MM, _WORK_STATE, _SECTION_STATES = 67, 141, range(161, 177)
_DAY_S = 86400


def is_time_log(path: Path) -> bool:
    return bool(re.fullmatch(r"TLG\w*\.(BIN|XML)", path.name.upper()))


def time_logs_in(folder: Path) -> list[Path]:
    """The binary files. A link that leads elsewhere is not among them."""
    found = (each for each in folder.iterdir() if is_time_log(each) and each.suffix.upper() == ".BIN")
    return sorted(each for each in found if each.is_file() and each.resolve().parent == folder.resolve())


def time_log(path: Path, hints: Hints) -> Trail:
    """In longitude and latitude. A log that breaks off is read as far as it goes."""
    binary, about = beside(path, f"{path.stem}.BIN"), beside(path, f"{path.stem}.XML")
    if binary is None or about is None:
        missing = f"{path.stem}.{'XML' if binary else 'BIN'}"
        raise FieldrouteError(f"{path.name} needs {missing}, which is missing. Copy the whole TASKDATA folder.")
    limits.check_size(binary.name, binary.stat().st_size, limits.MOST_TEXT_BYTES)
    template = parse_xml(about, about.name, hints)
    try:
        kinds = [int(each.attrib["A"], 16) for each in template.iter("DLV")]
        rows = np.array(list(_records(template, kinds, binary.read_bytes())), float).reshape(-1, 5)
    except (KeyError, ValueError, IndexError):
        raise FieldrouteError(f"{binary.name} does not fit {about.name}. Export the task again.") from None
    has_state = any(kind == _WORK_STATE or kind in _SECTION_STATES for kind in kinds)
    return Trail(rows[:, :2], rows[:, 2], rows[:, 3], rows[:, 4] > 0 if has_state else None)


def _records(template: Element, kinds: list[int], data: bytes) -> Iterator[tuple[float, ...]]:
    """Longitude, latitude, second, width and work. A record lists only the values that have changed."""
    place = template.find("PTN")
    columns = [name for name in _POSITION if place is not None and place.get(name) == ""]
    has_time = template.get("A") == ""
    head = struct.Struct("<" + "IH" * has_time + "".join(_POSITION[name] for name in columns) + "B")
    values = {k: int(each.attrib["B"]) for k, each in enumerate(template.iter("DLV")) if each.get("B")}
    widths, states, sections = (
        [k for k, kind in enumerate(kinds) if kind in own] for own in ((_WIDTH_MM,), (_WORK_STATE,), _SECTION_STATES)
    )
    at = 0
    while at + head.size <= len(data):
        *numbers, count = head.unpack_from(data, at)
        first, at = at + head.size, at + head.size + count * _VALUE.size
        if at > len(data):
            return
        values.update(_VALUE.iter_unpack(data[first:at]))
        if max(values, default=-1) >= len(kinds):
            raise ValueError(values)
        fix = dict(zip(columns, numbers[2 * has_time :], strict=True))
        lon, lat = fix.get("B", 0) * _DEGREE, fix.get("A", 0) * _DEGREE
        if fix.get("D") not in _NO_FIX and (lon or lat) and abs(lon) <= 180 and abs(lat) <= 90:
            is_on = not states or any(values.get(k, 0) & 3 == 1 for k in states)
            known = [values[k] for k in sections if k in values]
            is_on &= (
                any(bits >> shift & 3 == 1 for bits in known for shift in range(0, 32, 2)) if known else bool(states)
            )
            width_m = max((values[k] / 1000 for k in widths if k in values), default=math.nan)
            yield lon, lat, numbers[0] / 1000 + numbers[1] * _DAY_S if has_time else math.nan, width_m, is_on

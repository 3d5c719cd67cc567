"""CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

_BEFORE_A_FORMULA = re.compile(r"^(?= *[-=+@\t\r])|(?<=;)(?= *[-=+@])")
"""Where the comma is the decimal mark, a spreadsheet starts a cell after each semicolon."""


def csv_lines(header: Sequence[str], rows: Iterable[Iterable[Any]], quotes_text: bool = False) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # Without it, Excel garbles accents.
    for row in chain([header], rows):
        line = io.StringIO()
        csv.writer(line, quoting=csv.QUOTE_NONNUMERIC if quotes_text else csv.QUOTE_MINIMAL).writerow(map(_cell, row))
        yield line.getvalue().encode(errors="replace")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return _BEFORE_A_FORMULA.sub("'", value)
    return round(value, 4) if isinstance(value, float) else value

"""How much room a text takes. The font is the reader's, so widths are those of a wide one, DejaVu Sans."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_EMS = {"ijlI'": 0.3, " .,:;·/|": 0.34, "frt()[]!-": 0.42, "mwMW%@…": 1.0, "↑↗→↘↓↙←↖": 0.84}
_BOLDER = 1.12


@lru_cache(maxsize=4096)
def _ems(letter: str) -> float:
    if listed := [ems for letters, ems in _EMS.items() if letter in letters]:
        return listed[0]
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0.0
    if ord(letter) >= 0x400:
        return 1.05 if letter.isupper() or ord(letter) >= 0x530 else 0.75
    return 0.78 if letter.isupper() else 0.64 if letter.isalnum() else 0.84


def width_mm(text: str, size_mm: float, is_bold: bool = False) -> float:
    return sum(map(_ems, text)) * size_mm * (_BOLDER if is_bold else 1)


def one_line(text: str) -> str:
    return " ".join("".join(" " if unicodedata.category(each) == "Cc" else each for each in text).split())


def shortened(text: str, size_mm: float, most_mm: float, is_bold: bool = False) -> str:
    text = one_line(text)
    if width_mm(text, size_mm, is_bold) <= most_mm:
        return text
    return rows_of(text, "", size_mm * (_BOLDER if is_bold else 1), most_mm - 1.2 * size_mm)[0].rstrip() + "…"


def rows_of(words: Iterable[str], between: str, size_mm: float, most_mm: float) -> list[str]:
    return [between.join(row) for row in filled(words, between, size_mm, most_mm)]


def filled(words: Iterable[str], between: str, size_mm: float, most_mm: float) -> list[list[str]]:
    rows: list[list[str]] = []
    used_mm = gap_mm = width_mm(between, size_mm)
    for word in words:
        word_mm = width_mm(word, size_mm)
        used_mm += gap_mm + word_mm
        if not rows or used_mm > most_mm:
            rows.append([])
            used_mm = word_mm
        rows[-1].append(word)
    return rows


def wrapped(text: str, size_mm: float, most_mm: float) -> list[str]:
    """A word that is longer than a line is broken too."""
    if width_mm(text, size_mm) <= most_mm + 1e-6:
        return [text]
    words = [piece for word in text.split() for piece in rows_of(word, "", size_mm, most_mm)]
    return rows_of(words, " ", size_mm, most_mm)

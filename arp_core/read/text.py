"""Bytes to text, by what the file marks or the user says; a guess is always announced."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from ..support.errors import FieldrouteError
from ..support.wording import example, option, setting
from . import limits
from .layer import Hints

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = {
    "cp1252": "äöüßé åäöé æøåé àâçèéêëîïôùûœ áéíñóúü ãáàâçéêíõóôú àèéìòù",
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "cp850": "äöüßé åäöé æøåé àâçèéêëîïôùû",
}


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[1] == head[3] == 0 and head[0] and head[2]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 and head[1] and head[3]:
        return "utf-16-be"
    return None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def known_encoding(name: str) -> str | None:
    try:
        b"a".decode(name, errors="replace")
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def _likeliest(data: bytes) -> str:
    """The code page in which the accented letters best fit one language's alphabet."""
    runs = [found[0] for found in islice(re.finditer(rb"[\x80-\xff]{1,99}", data), 10_000)]
    high = b"".join(runs)
    if sum(len(run) for run in runs if is_utf8(run)) > len(high) / 2:  # but for a stray byte
        return "utf-8"
    if sum(len(run) for run in runs if len(run) > 3) > len(high) / 2:  # Whole words of high bytes are Cyrillic.
        return "cp1251"
    letters = {page: Counter(high.decode(page, errors="replace").lower()) for page in _ALPHABETS}
    fits = {
        page: max(sum(letters[page][letter] for letter in alphabet) for alphabet in alphabets.split())
        for page, alphabets in _ALPHABETS.items()
    }
    return max(fits, key=fits.__getitem__)


def code_page(data: bytes, file: str, hints: Hints) -> str:
    """For text that is not UTF-8 and does not say what it is."""
    if hints.encoding:
        if encoding := known_encoding(hints.encoding):
            return encoding
        raise FieldrouteError(
            f"{option('encoding')} {hints.encoding} is no known code page. Try one such as cp1250 or cp1251."
        )
    guess = _likeliest(data)
    word = re.search(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}", data)
    shown = word[0].decode(guess, errors="replace") if word else ""
    hints.warn(
        f'{file} does not state its code page, and was read as {guess}: "{shown}". '
        f"If that looks wrong, {setting('encoding')}, for example {example('encoding', 'cp1250')}."
    )
    return guess


def encoding_of(path: Path, file: str, hints: Hints) -> str:
    with path.open("rb") as stream:
        if marked := marked_encoding(stream.read(4)):
            return marked
    try:
        with path.open(encoding="utf-8") as text:
            while text.read(1 << 16):
                pass
    except UnicodeDecodeError:
        return code_page(path.read_bytes(), file, hints)
    return "utf-8"


def decode(data: bytes, file: str, hints: Hints, declared: str | None = None) -> str:
    encoding = marked_encoding(data) or ("utf-8" if is_utf8(data) else declared or code_page(data, file, hints))
    return data.decode(encoding, errors="replace").lstrip("\ufeff")


def text_of(path: Path, file: str, hints: Hints) -> str:
    limits.check_size(file, path.stat().st_size, limits.MOST_TEXT_BYTES)
    return decode(path.read_bytes(), file, hints).rstrip("\0\x1a")

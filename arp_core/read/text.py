"""Bytes to text. Where the code page is a guess, the user's word comes first, and a guess is announced."""

from __future__ import annotations

import re
from pathlib import Path

import chardet

from ..support.errors import FieldrouteError
from ..support.wording import example, option, setting
from . import limits
from .layer import Hints

UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_CODE_PAGES = ("cp1250", "cp1251", "cp1252", "cp1257", "cp850")
"""A few names of fields are too little to tell more than these apart."""
_PLAIN_WORDS = re.compile(rb"(?<![A-Za-z\0\x80-\xff])[\t-\r\x1a\x1e -~]{2,}(?![A-Za-z\0\x80-\xff])")
"""Coordinates and markup, which would drown the few accented words that these files have."""


def encoding_of(data: bytes) -> str:
    """Python's name for it, as chardet finds it."""
    words = _PLAIN_WORDS.sub(b"", data)
    found = chardet.detect(words, max_bytes=len(words) + 1, include_encodings=UNICODE + _CODE_PAGES, compat_names=False)
    return found["encoding"] or UNICODE[0]


def is_encoding(name: str) -> bool:
    try:
        b"a".decode(name, errors="replace")
    except (LookupError, ValueError):
        return False
    return True


def given_encoding(hints: Hints) -> str | None:
    if hints.encoding and not is_encoding(hints.encoding):
        raise FieldrouteError(
            f"{option('encoding')} {hints.encoding} is no known code page. Try one such as cp1250 or cp1251."
        )
    return hints.encoding


def encoding_for(data: bytes, file: str, hints: Hints, stated: str | None = None) -> str:
    """`stated` is the code page that the file names for itself."""
    if (found := encoding_of(data)) in UNICODE:
        return found
    if known := stated or given_encoding(hints):
        return known
    word = re.search(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}", data)
    shown = word[0].decode(found, errors="replace") if word else ""
    hints.warn(
        f'{file} does not state its code page, and was read as {found}: "{shown}". '
        f"If that looks wrong, {setting('encoding')}, for example {example('encoding', 'cp1250')}."
    )
    return found


def decode(data: bytes, file: str, hints: Hints, stated: str | None = None) -> str:
    """The text, without a byte-order mark or the padding that a terminal leaves at the end."""
    return data.decode(encoding_for(data, file, hints, stated), errors="replace").lstrip("\ufeff").rstrip("\0\x1a")


def text_of(path: Path, file: str, hints: Hints) -> str:
    limits.check_size(file, path.stat().st_size, limits.MOST_TEXT_BYTES)
    return decode(path.read_bytes(), file, hints)

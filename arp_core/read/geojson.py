"""GeoJSON, a feature at a time.

GDAL is not used for it: it drops a feature with a misspelt type in silence, and fiona fails on a column that mixes
numbers and text.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from pyproj import CRS
from shapely.errors import ShapelyError

from ..support.errors import FieldrouteError
from . import limits
from .layer import Feature, Hints, Layer
from .projection import WGS84, parse_crs
from .shapes import shape_from
from .text import encoding_for

_CHUNK = 1 << 16
_MOST_CHARACTERS_IN_VERTEX = 100
_LONGEST_TOKEN = 64
_BLANK = re.compile(r"[\s\ufeff\x00\x1a\x1e]*")


def geojson_layer(path: Path, file: str, hints: Hints) -> Layer:
    limits.check_size(file, path.stat().st_size, limits.MOST_TEXT_BYTES)
    encoding, members = encoding_for(path.read_bytes(), file, hints), {"crs": None}
    count = sum(1 for _ in _objects(path, encoding, file, members))
    return Layer(path.stem, file, _crs(members["crs"]), partial(_features, path, encoding, file), count)


def _crs(stated: Any) -> CRS | None:
    """Before RFC 7946 a file could name its CRS. A link to one is not followed."""
    if not stated:
        return WGS84
    about = stated.get("properties") if isinstance(stated, dict) else {"name": stated}
    name = str(about.get("name") or about.get("code") or "") if isinstance(about, dict) else ""
    return WGS84 if name.upper().endswith("CRS84") else parse_crs(name)


def _features(path: Path, encoding: str, file: str) -> Iterator[Feature]:
    for row, found in enumerate(_objects(path, encoding, file, {}), 1):
        try:
            found = found or {}
            is_bare_shape = "coordinates" in found or "geometries" in found
            attributes = dict(found.get("properties") or {})
            if "id" in found:
                attributes.setdefault("id", found["id"])
            shape = shape_from(found if is_bare_shape else found.get("geometry"))
        except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError, ShapelyError):
            raise FieldrouteError(f"{file}: row {row} is not a proper GeoJSON feature. Save the file again.") from None
        yield Feature(shape, attributes)


def _objects(path: Path, encoding: str, file: str, members: dict[str, Any]) -> Iterator[Any]:
    """The features of a collection, or features that stand alone. What else the file says lands in `members`."""
    with path.open(encoding=encoding, errors="replace") as text:
        stream = _Stream(text, file)
        while stream.peek():
            own = {}
            for _ in stream.items("{}"):
                key = str(stream.value()).strip().lower()
                stream.take(":")
                if key == "features" and stream.peek() == "[":
                    yield from (stream.value() for _ in stream.items("[]"))
                else:
                    own[key] = stream.value()
            if own.keys() & {"geometry", "coordinates", "geometries"}:
                yield own
            members.update(own)


class _Stream:
    """Lets the standard parser work on a window that moves through the text."""

    def __init__(self, text: TextIO, file: str) -> None:
        self.text, self.file = text, file
        self.window, self.at, self.lines_before = "", 0, 0
        self.decode = json.JSONDecoder(strict=False).raw_decode

    def _widen(self) -> bool:
        limits.check_shape(self.file, (len(self.window) - self.at) // _MOST_CHARACTERS_IN_VERTEX)
        if more := self.text.read(max(_CHUNK, len(self.window) - self.at)):
            self.lines_before += self.window.count("\n", 0, self.at)
            self.window, self.at = self.window[self.at :] + more, 0
        return bool(more)

    def _malformed(self, cause: str, at: int) -> FieldrouteError:
        line = self.lines_before + self.window.count("\n", 0, at) + 1
        return FieldrouteError(
            f"{self.file} cannot be read as GeoJSON: {cause} on line {line}. "
            "It may be damaged or incomplete: save or download it again."
        )

    def peek(self) -> str:
        """The next character that is not blank; empty at the end."""
        while True:
            blank = _BLANK.match(self.window, self.at)
            self.at = blank.end() if blank else self.at
            if self.at < len(self.window) or not self._widen():
                return self.window[self.at : self.at + 1]

    def take(self, character: str) -> None:
        if self.peek() != character:
            raise self._malformed(f"expecting '{character}'", self.at)
        self.at += 1

    def items(self, brackets: str) -> Iterator[None]:
        """Stops at the start of each item, for the caller to read it."""
        self.take(brackets[0])
        while self.peek() != brackets[1]:
            yield
            if self.peek() != brackets[1]:
                self.take(",")
        self.take(brackets[1])

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = self.decode(self.window, self.at)
            except json.JSONDecodeError as error:
                cut_off = error.pos > len(self.window) - _LONGEST_TOKEN or error.msg.startswith("Unterminated")
                if not (cut_off and self._widen()):
                    raise self._malformed(error.msg.lower().removesuffix(" at"), error.pos) from None
            except (RecursionError, ValueError):
                raise self._malformed("a value is too deep or too long", self.at) from None
            else:  # A number at the window's edge may go on beyond it.
                if end < len(self.window) - _LONGEST_TOKEN or not self._widen():
                    self.at = end
                    return value

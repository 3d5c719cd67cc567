"""XML from strangers: decoded in one place, with no entities, and of bounded size."""

from __future__ import annotations

import io
import re
from pathlib import Path
from xml.etree import ElementTree  # nosec B405  # `_text` refuses entities and bounds the size before any parsing
from xml.parsers import expat

from ..support.errors import FieldrouteError
from . import limits
from .layer import Hints
from .text import decode, is_encoding

Element = ElementTree.Element

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")


def _text(path: Path, file: str, hints: Hints) -> str:
    """The file's text without its declaration, so that a parser sees exactly what was checked here."""
    limits.check_size(file, path.stat().st_size, limits.MOST_TEXT_BYTES)
    data = path.read_bytes()
    if data.count(b"<") - data.count(b"</") > limits.MOST_XML_ELEMENTS:
        raise FieldrouteError(f"{file} has more than {limits.MOST_XML_ELEMENTS:,} XML elements, the limit. Split it.")
    stated = re.search(rb"""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data[:200])
    named = stated[1].decode() if stated else ""
    text = decode(data, file, hints, named if is_encoding(named) and "utf" not in named.lower() else None)
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise FieldrouteError(f"{file} declares XML entities, which are never expanded. Save it without its DOCTYPE.")
    if "\0" in text:
        raise _malformed(file, "it holds zero bytes")
    found = _DECLARATION.match(text)
    return text[found.end() :] if found else text


def well_formed_xml(path: Path, file: str, hints: Hints) -> str:
    """The file's text, checked for GDAL, which takes a file that breaks off for one without rows."""
    text = _text(path, file, hints)
    try:
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        raise _malformed(file, error) from None
    return '<?xml version="1.0" encoding="UTF-8"?>' + text


def _malformed(file: str, cause: object) -> FieldrouteError:
    return FieldrouteError(f"{file} is not well-formed XML: {cause}. Save or export it again.")


def parse_xml(path: Path, file: str, hints: Hints) -> Element:
    """Tags come without their namespaces."""
    depth, text = 0, io.StringIO(_text(path, file, hints))
    try:
        for event, element in ElementTree.iterparse(text, ("start", "end")):  # nosec B314  # it has no entities
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > limits.MOST_XML_DEPTH:
                raise FieldrouteError(f"{file} nests elements over {limits.MOST_XML_DEPTH} deep, the limit.")
    except ElementTree.ParseError as error:
        raise _malformed(file, error) from None
    root: Element = element
    return root

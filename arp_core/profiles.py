"""Saved machines: plain files of options. QGIS imports this file, so it needs only the standard library."""

from __future__ import annotations

import codecs
import configparser
import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .options import OPTIONS, PACE_OPTIONS, Options, checked, replaced_by
from .support.errors import FieldrouteError
from .support.option_values import check_commas, parse
from .support.wording import flag_for, option

FORMAT_VERSION = 1
SUFFIX = ".ini"
EXAMPLES = Path(__file__).with_name("machines")
MACHINE_OPTIONS = (
    *("machine_name", "operation", "width", "overlap", "radius", "steering_distance", "implement_offset"),
    *("trailer_length", "clearance", "reverse", "capacity", "rate"),
    *PACE_OPTIONS,
)
"""What a saved machine may hold, in the order in which it is written."""
TRACKS_OPTIONS = tuple(
    name
    for name, each in OPTIONS.items()
    if each.metadata.get("layout") or name in (*MACHINE_OPTIONS, "machines", "crop_yield", "fuel_price", "threads")
)
"""Those of a job without a route. Which layout is cheapest depends on the whole machine."""

_KEYS = {**{name: flag_for(name)[2:] for name in MACHINE_OPTIONS}, "machine_name": "name"}
_NAMES = {**{key: name for name, key in _KEYS.items()}, "machine-name": "machine_name"}
_VERSION_KEY = "format-version"
_SECTION = "[machine]"
_MOST_BYTES = 100_000
_FORM = "Each line should be like width = 6."


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob(f"*{SUFFIX}"))


def profile_path(given: Path) -> Path:
    """A file, or else the name of an example."""
    if not given.is_file() and str(given) in example_names():
        return EXAMPLES / f"{given}{SUFFIX}"
    return given


def read_profile(path: Path) -> dict[str, str]:
    """A saved machine's values as they were typed, once each is known to be right."""
    texts = texts_in(path)
    for name, text in texts.items():
        typed_value(name, text, f"{path.name}: {_KEYS[name]}")
    return texts


def texts_in(path: Path) -> dict[str, str]:
    """Each option's value as it was typed. The name is the file's, if it states none."""
    entries = _entries(path)
    version = entries.pop(_VERSION_KEY, "1")
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        raise FieldrouteError(
            f"{path.name} is in format {version}, and this Fieldroute reads up to {FORMAT_VERSION}. Update Fieldroute."
        )
    texts = {"machine_name": path.stem}
    for key, text in entries.items():
        if key not in _NAMES:
            near = difflib.get_close_matches(key, list(_KEYS.values()), 1)
            way_out = f"Did you mean {near[0]}?" if near else f"It may have {', '.join(_KEYS.values())}."
            raise FieldrouteError(f"{path.name}: a saved machine has no {key!r}. {way_out}")
        if text:
            texts[_NAMES[key]] = text
    return texts


def profile_text(texts: Mapping[str, str]) -> str:
    lines = [f"{key} = {' '.join(texts[name].split())}" for name, key in _KEYS.items() if texts.get(name)]
    return "\n".join([_SECTION, f"{_VERSION_KEY} = {FORMAT_VERSION}", *lines, ""])


def machine_of(texts: Mapping[str, str]) -> Options:
    """Raises FieldrouteError for a machine that cannot be."""
    for name, text in texts.items():
        typed_value(name, text, str(option(name)))
    return options_of({name: _value(name, text) for name, text in texts.items()})


def options_of(given: Mapping[str, Any]) -> Options:
    """What is given overrules the saved machine. None stands for not given."""
    values = {name: value for name, value in given.items() if value is not None}
    if "profile" in values:
        values["profile"] = path = profile_path(checked("profile", values["profile"]))
        replaced = replaced_by(values)
        saved = {name: text for name, text in read_profile(path).items() if name not in replaced}
        values = {**{name: _value(name, text) for name, text in saved.items()}, **values}
    return Options(values.pop("width", None), values.pop("radius", None), **values)


def is_yes(text: str) -> bool:
    return _value("reverse", text) is True


def typed_value(name: str, text: str, called: str) -> Any:
    """An option's value as a file has it. A refusal starts with `called`."""
    try:
        if name == "capacity":
            check_commas(text, usually_one=True)
        return parse(_value(name, text), OPTIONS[name].metadata)
    except ValueError as error:
        raise FieldrouteError(f"{called} {error}") from None


def _value(name: str, text: str) -> Any:
    if OPTIONS[name].metadata["kind"] != "flag":
        return text
    return configparser.ConfigParser.BOOLEAN_STATES.get(text.lower(), text)


def _entries(path: Path) -> dict[str, str]:
    lines = [line.strip() for line in _text(path).splitlines()]  # An indented line would continue the one before.
    lines = [_SECTION, *("" if line.lower() == _SECTION else line for line in lines)]
    parser = configparser.ConfigParser(interpolation=None)
    parser.optionxform = lambda key: "-".join(key.lower().strip("-").replace("_", " ").split())  # type: ignore[method-assign, assignment]
    try:
        parser.read_string("\n".join(lines))
    except configparser.DuplicateOptionError as error:
        raise FieldrouteError(f"{path.name} gives {error.option} twice. Keep one of them.") from None
    except configparser.Error as error:
        where = f", line {error.errors[0][0] - 1}," if isinstance(error, configparser.ParsingError) else ""
        raise FieldrouteError(f"{path.name}{where} is not that of a saved machine. {_FORM}") from None
    if parser.sections()[1:]:
        raise FieldrouteError(
            f"{path.name} has a part called [{parser.sections()[1]}]. A file holds one machine, under {_SECTION}."
        )
    return {key: _bare(key, text) for key, text in parser["machine"].items()}


def _bare(key: str, text: str) -> str:
    """A value without its quotes, or a comment after it. A name has no comment, since it may be Combine #2."""
    text = text if _NAMES.get(key) == "machine_name" else re.sub(r"\s+#.*", "", text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' and '"' not in text[1:-1] else text


def _text(path: Path) -> str:
    """The format allows UTF-8, UTF-16 and cp1252. QGIS reads it too, and has no library to tell them apart."""
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise FieldrouteError(
            f"{option('profile')} {path} cannot be read: {error.strerror}. "
            f"Name a saved machine's file, or one of the examples: {', '.join(example_names())}."
        ) from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:  # As older editors on Windows save it. Only the name can hold such a letter.
            text = data.decode("cp1252", errors="replace")
    if len(data) > _MOST_BYTES or "\0" in text:
        raise FieldrouteError(f"{path.name} is no saved machine, which is a short text. {_FORM}")
    return text

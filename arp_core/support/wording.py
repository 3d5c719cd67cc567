"""Messages that mention options by name, so that each front end can put them in its own words. QGIS imports this file.

Write a mention into the text, as in `f"{option('width')} is too small"`, and make a `Message` or an error of that.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from .long_paths import unextended
from .units import Units

MACHINE_TABLE = "machine-table.csv"
"""The file that a dialog's table of machines is handed over in."""

_MARK = "\ufdd0"
"""Sets a mention off from the text. Unicode reserves it for a program's own use."""
_KINDS = ("option", "setting", "first_setting", "example", "command", "line", "measure")
_MEASURES = ("size", "length", "far", "patch", "area")
_MOST_LISTED = 40
_NAMELESS_FILES = ("field", "boundary", "taskdata")
_IRREGULAR_FLAGS = {"crop_yield": "--yield", "output": "-o"}


class Mention(NamedTuple):
    how: str
    """The method of `Words` that words it."""
    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"{_MARK}{json.dumps(self)}{_MARK}"


def option(name: str, value: object = "") -> Mention:
    return Mention("option", name, str(value))


def setting(name: str, value: object = "", starts_sentence: bool = False) -> Mention:
    """Advice to use it, with its verb."""
    return Mention("first_setting" if starts_sentence else "setting", name, str(value))


def example(name: str, value: object) -> Mention:
    return Mention("example", name, str(value))


def command(name: str, with_option: str = "") -> Mention:
    return Mention("command", name, with_option)


def line_of(file: str, number: int) -> Mention:
    return Mention("line", file, str(number))


def _measure(how: str) -> Callable[[float], Mention]:
    return lambda metric: Mention("measure", how, repr(float(metric)))


size, length, far, patch, area = map(_measure, _MEASURES)
"""Metres or square metres, to be worded by the method of `Units` that has the same name."""


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str], most: int = 5, total: int = 0) -> str:
    """The first names, and how many more there are. `total` is for a list that holds only the first."""
    more = (total or len(names)) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def listing(names: Sequence[str]) -> str:
    return first_few(list(dict.fromkeys(names)), _MOST_LISTED)


def field_labels(names: Sequence[str]) -> list[str]:
    """What messages call each of a job's fields: its name. Only fields that share one need their numbers too."""
    uses = Counter(names)
    return [
        "Field " * (not any(map(str.isalpha, name))) + name + f" (number {number})" * (uses[name] > 1)
        for number, name in enumerate(names, 1)
    ]


def farm_name_of(fields: Path) -> str:
    """A file that its program always calls the same is named by its folder."""
    names = (each.stem.strip() for each in (fields.absolute(), *fields.absolute().parents))
    return next((name for name in names if name and name.lower() not in _NAMELESS_FILES), "Farm")


def flag_for(name: str) -> str:
    return _IRREGULAR_FLAGS.get(name, "--" + name.replace("_", "-"))


class Words:
    """Puts a message into the words of the command line."""

    units = Units()

    def in_units(self, system: str | None) -> Words:
        words = copy(self)
        words.units = Units(str(system).lower())
        return words

    def measure(self, how: str, metric: str) -> str:
        return str(getattr(self.units, how)(float(metric))) if how in _MEASURES else metric

    def of(self, message: str) -> str:
        parts = message.parts if isinstance(message, Message) else _split(message)
        return "".join(
            self.text(part) if isinstance(part, str) else getattr(self, part.how)(*part[1:]) for part in parts
        )

    def text(self, text: str) -> str:
        return unextended(text)

    def option(self, name: str, value: str) -> str:
        return f"{flag_for(name)} {value}".rstrip()

    def setting(self, name: str, value: str) -> str:
        return f"pass {self.option(name, value)}"

    def first_setting(self, name: str, value: str) -> str:
        words = self.setting(name, value)
        return words[0].upper() + words[1:]

    def example(self, name: str, value: str) -> str:
        return self.option(name, value)

    def command(self, name: str, with_option: str) -> str:
        return f"`fieldroute {name}{with_option and ' ' + flag_for(with_option)}`"

    def line(self, file: str, number: str) -> str:
        return f"{self.text(file)}, line {number}"


class PythonWords(Words):
    def option(self, name: str, value: str) -> str:
        return f"`{name}={value}`" if value else f"`{name}`"


class DialogWords(Words):
    def __init__(self, labels: Mapping[str, str], files: Mapping[str, str]) -> None:
        """`labels` are of options, of an option with a value, and of commands. `files` names the temporary ones."""
        self.labels, self.files = dict(labels), dict(files)

    def text(self, text: str) -> str:
        text = super().text(text)
        for file in sorted(self.files, key=len, reverse=True):
            text = text.replace(file, f"“{self.files[file]}”")
        return text

    def option(self, name: str, value: str) -> str:
        if f"{name}={value}" in self.labels:
            return f"“{self.labels[f'{name}={value}']}”"
        return f"“{self.labels[name]}” {value}".rstrip() if name in self.labels else super().option(name, value)

    def setting(self, name: str, value: str) -> str:
        if f"{name}={value}" in self.labels:
            return f"tick {self.option(name, value)}"
        return f"set {self.option(name, value and f'to {value}')}"

    def example(self, name: str, value: str) -> str:
        return value

    def command(self, name: str, with_option: str) -> str:
        return f"“{self.labels[name]}”" if name in self.labels else super().command(name, with_option)

    def line(self, file: str, number: str) -> str:
        return f"{self.text(file)}, row {int(number) - 1}" if file == MACHINE_TABLE else super().line(file, number)


class Message(str):
    """A text in the command's words that keeps its mentions, for other `Words`."""

    parts: Sequence[str | Mention]

    def __new__(cls, *texts: str) -> Message:
        """The texts are joined. Each is a `Message`, or has mentions written into it."""
        return cls.of_parts(part for text in texts for part in getattr(text, "parts", None) or _split(text))

    @property
    def options(self) -> tuple[str, ...]:
        mentions = (
            part for part in self.parts if isinstance(part, Mention) and part.how not in ("command", "line", "measure")
        )
        return tuple(dict.fromkeys(mention.name for mention in mentions))

    @classmethod
    def of_parts(cls, parts: Iterable[Any]) -> Message:
        """The message with these `parts`, as they are or as they come back from JSON."""
        draft = super().__new__(cls)
        draft.parts = [part if isinstance(part, str) else Mention(*part) for part in parts]
        message = super().__new__(cls, Words().of(draft))
        message.parts = draft.parts
        return message


def _split(text: str) -> list[str | Mention]:
    parts: list[str | Mention] = [*text.split(_MARK)]
    for k in range(1, len(parts), 2):
        with suppress(ValueError, TypeError):  # A user's own text may hold the mark too.
            mention = Mention(*map(str, json.loads(str(parts[k]))))
            parts[k] = mention if mention.how in _KINDS else parts[k]
    return [part for part in parts if part]

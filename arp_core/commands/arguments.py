"""The flags of a job's options, made from their one definition."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from ..options import OPTIONS, Options, checked
from ..profiles import options_of
from ..support.errors import FieldrouteError
from ..support.long_paths import usable
from ..support.wording import flag_for

_PLACEHOLDERS = {
    "length": "M",
    "lengths": "Q1,Q2,...",
    "count": "N",
    "integer": "N",
    "number": "NUMBER",
    "number_or_column": "NUMBER|COLUMN",
    "place": "LON,LAT|FILE",
    "moment": "DATETIME",
    "rate": "AMOUNT/AREA",
    "stations": "FILE|entrances",
    "text": "NAME",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, allow_abbrev=False)
        # Lets a value start with a minus sign, as a depot west of Greenwich does.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise FieldrouteError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def add_command(commands: Any, name: str, summary: str, usage: str, run: Any) -> Parser:
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: Parser = commands.add_parser(
        name, help=summary, description=description, usage=f"%(prog)s {usage}", prog=f"fieldroute {name}"
    )
    parser.set_defaults(run=run)
    return parser


def add_options(parser: Parser, names: Iterable[str], grouped: bool = True, shows_defaults: bool = True) -> None:
    usual: Any = parser.add_argument_group("the job (lengths are in metres, or as in 30ft)") if grouped else parser
    rarer: Any = parser.add_argument_group("less often needed") if grouped else parser
    for name in names:
        option = OPTIONS[name]
        about, default = option.metadata, option.default
        text, unit = about["help"], about.get("unit", "/")
        if about["kind"] == "number" and not unit.startswith("/"):
            text = re.sub(r"(?= \(default)|$", f", in {unit}", text, count=1)
        text = text if shows_defaults else re.sub(r" \(default: .*\)", "", text)
        settings: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if about["kind"] != "flag":
            placeholder = "|".join(about.get("choices", ())) or _PLACEHOLDERS.get(about["kind"], "FILE")
            settings = {"metavar": placeholder}
            if shows_defaults and isinstance(default, (str, int, float)):
                text += f" (default: {default if isinstance(default, str) else format(default, 'g')})"
        group = rarer if about.get("advanced") else usual
        group.add_argument(flag_for(name), dest=name, help=text.replace("%", "%%"), **settings)


def matching(paths: Iterable[Path]) -> list[Path]:
    """Windows' shells leave a name such as *.shp to the program. One that matches nothing stays as it is."""
    if sys.platform != "win32":
        return list(paths)
    return [each for path in paths for each in _matches(path) or [path]]


def _matches(path: Path) -> list[Path]:
    return sorted(map(usable, path.parent.glob(path.name.replace("[", "[[]")))) if {"*", "?"} & set(path.name) else []


def values_from(given: argparse.Namespace) -> dict[str, Any]:
    return {name: checked(name, value) for name, value in vars(given).items() if name in OPTIONS}


def options_from(given: argparse.Namespace) -> Options:
    values = {name: value for name, value in vars(given).items() if name in OPTIONS}
    if not values.get("machines"):  # Only a table needs the heavy packages, which would slow a refusal down.
        return options_of(values)
    from ..read.fleet import with_the_tables_settings

    return options_of(with_the_tables_settings(values, values["encoding"]))

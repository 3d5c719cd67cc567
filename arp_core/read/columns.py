"""Finds a column of the fields: the one that the user names, or the one with their names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..support.errors import FieldrouteError
from ..support.wording import option
from .layer import Hints

NAME_WORDS = ("name", "fieldname", "field", "feldname", "schlagname", "naam", "navn", "namn", "nom", "nombre", "nome")
FIELD_WORDS = ("fieldname", "field", "fieldid", "fieldno", "feldname", "feld", "schlagname", "schlag", "parcel", "plot")
"""Headings that cannot mean a corner's name."""
FARM_WORDS = ("farmname", "farm", "betriebsname", "betrieb", "hof", "bedrijf", "bedrift", "exploitation", "fazenda")
CUSTOMER_WORDS = (
    *("customername", "customer", "clientname", "clientnam", "client", "growername", "grower", "farmer"),
    *("kunde", "klant", "cliente"),
)
"""A shapefile cuts CLIENT_NAME short."""


def column_named(attributes: Mapping[str, Any], name: str, option_name: str) -> str:
    for column in sorted(attributes, key=lambda column: column != name):
        if column.strip().casefold() == name.strip().casefold():
            return column
    there = f"Their columns are {', '.join(attributes)}." if attributes else "They have no columns."
    raise FieldrouteError(f"{option(option_name, name)}: the fields have no such column. {there}")


def name_in(attributes: Mapping[str, Any], hints: Hints) -> str:
    """A row's name; empty where it has none."""
    if hints.name_column:
        return _as_text(attributes[column_named(attributes, hints.name_column, "name_column")])
    return text_under(attributes, NAME_WORDS)


def text_under(attributes: Mapping[str, Any], words: Sequence[str]) -> str:
    """The first filled cell under one of these headings, whatever their case and punctuation, or else empty."""
    plain = {re.sub(r"[\W_]", "", column).casefold(): column for column in reversed(list(attributes))}
    return next(filter(None, (_as_text(attributes[plain[word]]) for word in words if word in plain)), "")


def _as_text(value: Any) -> str:
    return (
        "" if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    )

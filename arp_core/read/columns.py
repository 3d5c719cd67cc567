"""Finds a column of the fields: the one that the user names, or the one with their names."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ..support.errors import FieldrouteError
from ..support.wording import option
from .layer import Hints

NAME_WORDS = ("name", "fieldname", "field", "feldname", "schlagname", "naam", "navn", "namn", "nom", "nombre", "nome")
FIELD_WORDS = ("fieldname", "field", "fieldid", "fieldno", "feldname", "feld", "schlagname", "schlag", "parcel", "plot")
"""Headings that cannot mean a corner's name."""


def column_named(attributes: Mapping[str, Any], name: str, option_name: str) -> str:
    for column in sorted(attributes, key=lambda column: column != name):
        if column.strip().casefold() == name.strip().casefold():
            return column
    there = f"Their columns are {', '.join(attributes)}." if attributes else "They have no columns."
    raise FieldrouteError(f"{option(option_name, name)}: the fields have no such column. {there}")


def name_in(attributes: Mapping[str, Any], hints: Hints) -> str:
    """Empty where the row has none."""
    if hints.name_column:
        columns = [column_named(attributes, hints.name_column, "name_column")]
    else:
        plain = {re.sub(r"[\W_]", "", column).casefold(): column for column in reversed(list(attributes))}
        columns = [plain[name] for name in NAME_WORDS if name in plain]
    for value in (attributes[column] for column in columns):
        if value is not None and str(value).strip():
            return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    return ""

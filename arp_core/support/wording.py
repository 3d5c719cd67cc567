"""Puts a message that speaks of flags and files into the words of a dialog."""

from __future__ import annotations

import re
from collections.abc import Mapping

MACHINE_TABLE = "machine-table.csv"
"""The file that a dialog's table of machines is handed over in."""


def reworded(message: str, names: Mapping[str, str]) -> str:
    """`names` has what the user calls each flag and each temporary file. Without any, nothing changes."""
    if not names:
        return message
    message = re.sub(
        r"\b([Pp])ass (--crs local)\b", lambda at: f"{'Tick' if at[1] == 'P' else 'tick'} {at[2]}", message
    )
    message = re.sub(r"\b([Pp])ass (--[\w-]+)( (?!for |or |if |and |to )(?=\w))?", _as_setting, message)
    message = re.sub(rf"({re.escape(MACHINE_TABLE)}), line (\d+)", lambda at: f"{at[1]}, row {int(at[2]) - 1}", message)
    message = re.sub(r"for example --[\w-]+ ", "for example ", message)
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(rf"(?<![\w-])(?:{known})(?![\w-])", lambda found: f"“{names[found[0]]}”", message)


def _as_setting(found: re.Match[str]) -> str:
    """A dialog's user does not "pass --overlaps trim", but sets it to trim."""
    return f"{'Set' if found[1] == 'P' else 'set'} {found[2]}{' to ' if found[3] else ''}"

"""Windows refuses a path of 260 characters or more, unless it is given in its extended form. QGIS imports this file."""

from __future__ import annotations

import ntpath
import os
import sys
from pathlib import Path

_EXTENDED, _EXTENDED_SHARE = "\\\\?\\", "\\\\?\\UNC\\"
_LONGEST_FOLDER = 247
_USUAL_ROOM = 80
"""For what lies beside or below a path: a draft, a journal, the files of a farm program."""


def usable(path: str | os.PathLike[str], room: int = _USUAL_ROOM) -> Path:
    """The path as it is, or in its extended form if `room` more characters would reach Windows' limit."""
    if sys.platform != "win32":
        return Path(path)
    given = unextended(path)
    full = ntpath.abspath(given)
    if len(full) + room <= _LONGEST_FOLDER:
        return Path(given)
    return Path(_EXTENDED_SHARE + full[2:] if full.startswith("\\\\") else _EXTENDED + full)


def unextended(text: str | os.PathLike[str]) -> str:
    """A path as people write it; or a text, with each path in it so."""
    text = os.fspath(text)
    return text.replace(_EXTENDED_SHARE, "\\\\").replace(_EXTENDED, "") if sys.platform == "win32" else text


def real(path: Path) -> Path:
    """Where links lead, in one form, so that paths can be compared."""
    try:
        return Path(unextended(os.path.realpath(usable(path))))
    except OSError:  # Some of Windows' drives cannot tell, such as those in memory.
        return Path(unextended(usable(path).absolute()))


def way_from(folder: Path, path: Path) -> str:
    """The relative path, with forward slashes. Raises ValueError if the two are on different drives."""
    return Path(os.path.relpath(unextended(path), unextended(folder))).as_posix()

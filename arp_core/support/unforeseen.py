"""An exception that nobody foresaw, as a sentence. QGIS imports this file."""

from __future__ import annotations

import errno
import os
import sqlite3
import traceback

from .errors import DiskError

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def lack_of_room(error: BaseException, what: str = "A working file") -> DiskError | None:
    """The error to show if an exception means a full disk. SQLite reports a limit on file sizes as an I/O error."""
    if isinstance(error, OSError) and (error.errno in _NO_ROOM or "No usable temporary directory" in str(error)):
        return DiskError(error.strerror or str(error), what)
    if isinstance(error, sqlite3.Error) and str(error) in ("database or disk is full", "disk I/O error"):
        return DiskError(str(error), what)
    return None


def unexpected(error: BaseException) -> str:
    if disk := lack_of_room(error):
        return str(disk)
    if os.environ.get("FIELDROUTE_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Plan fewer fields at once, or close other programs."
    cause = str(error).strip().partition("\n")[0][:300]
    return (
        f"Fieldroute met a fault of its own ({type(error).__name__}: {cause}). "
        "Set FIELDROUTE_TRACEBACK=1 to see where, and please report it."
    )

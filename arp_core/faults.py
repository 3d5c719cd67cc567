"""An exception that nobody foresaw, as a sentence. QGIS imports this file."""

from __future__ import annotations

import errno
import os
import sqlite3
import traceback

from .errors import DiskError

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def lack_of_room(fault: BaseException, what: str = "A working file") -> DiskError | None:
    """Where that is what the exception means. SQLite reports a limit on file sizes as an I/O error."""
    if isinstance(fault, OSError) and (fault.errno in _NO_ROOM or "No usable temporary directory" in str(fault)):
        return DiskError(fault.strerror or str(fault), what)
    if isinstance(fault, sqlite3.Error) and str(fault) in ("database or disk is full", "disk I/O error"):
        return DiskError(str(fault), what)
    return None


def unexpected(fault: BaseException) -> str:
    if disk := lack_of_room(fault):
        return str(disk)
    if os.environ.get("FIELDROUTE_TRACEBACK"):
        traceback.print_exception(fault)
    if isinstance(fault, MemoryError):
        return "The computer ran out of memory. Plan fewer fields at once, or close other programs."
    cause = str(fault).strip().partition("\n")[0][:300]
    return (
        f"Fieldroute met a fault of its own ({type(fault).__name__}: {cause}). "
        "Set FIELDROUTE_TRACEBACK=1 to see where, and please report it."
    )

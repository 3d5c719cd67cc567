"""An exception that nobody foresaw, as a sentence."""

from __future__ import annotations

import os
import traceback


def unexpected(fault: BaseException) -> str:
    if os.environ.get("FIELDROUTE_TRACEBACK"):
        traceback.print_exception(fault)
    if isinstance(fault, MemoryError):
        return "The computer ran out of memory. Plan fewer fields at once, or close other programs."
    cause = str(fault).strip().partition("\n")[0][:300]
    return (
        f"Fieldroute met a fault of its own ({type(fault).__name__}: {cause}). "
        "Set FIELDROUTE_TRACEBACK=1 to see where, and please report it."
    )

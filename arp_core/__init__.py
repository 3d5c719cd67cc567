"""Fieldroute's planner.

The names in `__all__` are the public API, which later releases keep. Everything else may change.
They load on first use, because QGIS imports this package without numba or geopandas.
"""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any


def _version() -> str:
    """That in metadata.txt, where QGIS needs it written out. An installed package has it in its own record."""
    about = Path(__file__).parent.with_name("metadata.txt")
    if about.is_file() and (stated := re.search(rb"(?ms)^name=Fieldroute\s.*?^version=(\S+)", about.read_bytes())):
        return stated[1].decode()
    return str(import_module("importlib.metadata").version("fieldroute"))


__version__ = _version()
__all__ = [
    "FieldrouteError",
    "Monitor",
    "Result",
    "compare_plans",
    "plan_batch",
    "plan_routes",
    "replan_routes",
    "solve_problem",
]

if TYPE_CHECKING:
    from .api import (
        FieldrouteError,
        Monitor,
        Result,
        compare_plans,
        plan_batch,
        plan_routes,
        replan_routes,
        solve_problem,
    )


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""Fieldroute's planner.

The names in `__all__` are the public API, which later releases keep. Everything else may change.
They load on first use, because QGIS imports this package without numba or geopandas.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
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

"""Two ways to GDAL behind the same functions: fiona where it is installed, and otherwise geopandas's pyogrio.

fiona has no wheel for every Python and processor.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def engine() -> ModuleType:
    try:
        return import_module(".with_fiona", __name__)
    except ImportError:
        return import_module(".with_pyogrio", __name__)

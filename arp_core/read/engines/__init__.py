"""Two ways to GDAL behind the same functions: fiona where it is installed, and otherwise geopandas's pyogrio.

fiona has no wheel for every Python and processor.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class Source(NamedTuple):
    path: Path
    driver: str
    layer: str | None
    encoding: str | None


class Contents(NamedTuple):
    has_shapes: bool
    crs: str | None
    rows: int
    columns: tuple[str, ...]


class Column(NamedTuple):
    """The type of a shapefile's column."""

    kind: type
    width: int
    decimals: int = 0


@cache
def engine() -> ModuleType:
    try:
        return import_module(".with_fiona", __name__)
    except ImportError:
        return import_module(".with_pyogrio", __name__)

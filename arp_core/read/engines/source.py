"""What both engines are asked for, and what they answer."""

from __future__ import annotations

from pathlib import Path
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
    """Of a shapefile."""

    kind: type
    width: int
    decimals: int = 0

"""What every input format is read into."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyproj import CRS
from shapely import Geometry


class Feature(NamedTuple):
    shape: Geometry | None
    attributes: dict[str, Any]


@dataclass(frozen=True)
class Layer:
    name: str
    file: str
    """What messages call the file."""
    crs: CRS | None
    features: Callable[[], Iterator[Feature]]
    """Starts at the first row each time, and holds no more than it must."""
    count: int
    role: str = ""
    """Where the format says what the layer is for: `fields`, `obstacles`, `ab_lines` or `entrances`."""
    is_folder: bool = False
    """A KML folder only tidies a list, so a file's folders are read together."""


@dataclass(frozen=True)
class Hints:
    """The user's answers to what a file may leave open, and where to tell them of a guess."""

    warn: Callable[[str], None]
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    name_column: str | None = None

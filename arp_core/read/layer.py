"""What every input format is read into."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import shapely
from pyproj import CRS
from shapely import Geometry

from ..support.wording import Message

PLACE, ROLE = "\0place", "\0role"
"""The attributes in which a feature beside the fields has its row's number, and its layer's role."""
_VERTICES_AT_ONCE = 1000


class Feature(NamedTuple):
    shape: Geometry | None
    attributes: dict[str, Any]


def in_batches(rows: Iterable[Feature]) -> Iterator[list[Feature]]:
    """The rows in lots, for work that is slow to start. A batch has few points in all, so memory stays small."""
    batch, vertices = [], 0
    for row in rows:
        batch.append(row)
        vertices += 1 + shapely.get_num_coordinates(row.shape)
        if vertices >= _VERTICES_AT_ONCE:
            yield batch
            batch, vertices = [], 0
    if batch:
        yield batch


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
    """Where the format says what the layer is for: `fields`, `other`, or the option that would give it."""
    is_folder: bool = False
    """A KML folder only tidies a list, so a file's folders are read together."""
    companions: tuple[Layer, ...] = ()
    """What came with these fields, such as obstacles. Each feature's `row` tells whose it is, if anyone's."""
    outlines: Callable[[], Layer] | None = None
    """For points that may be the corners of fields: those fields."""
    columns: tuple[str, ...] | None = None
    """Where the format lists them. Even a first row can be slow to read."""

    @classmethod
    def of(cls, name: str, file: str, crs: CRS | None, rows: Sequence[Feature], **more: Any) -> Layer:
        return cls(name, file, crs, partial(iter, rows), len(rows), **more)


@dataclass(frozen=True)
class Parcel:
    """One row of a layer of fields, as a valid polygon or multipolygon."""

    row: int
    name: str
    shape: Geometry
    attributes: Mapping[str, Any]
    crs: CRS

    @property
    def label(self) -> str:
        return row_label(self.name, self.row)


def row_label(name: str, row: int) -> str:
    """What a message calls a row that the user must mend. A field without a name is called by its row already."""
    return name if name == f"Field {row}" else f"{name} (row {row})"


@dataclass(frozen=True)
class Hints:
    """The user's answers to what a file may leave open, and where to tell them of a guess."""

    tell: Callable[[str], None]
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    name_column: str | None = None

    def warn(self, text: str) -> None:
        self.tell(Message(text))

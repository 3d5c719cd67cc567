"""A page, ready to be drawn. Its map is in millimetres of paper from the lower left; keys are those of `map_keys`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from shapely import Geometry, Polygon

from ...support.map_keys import AREAS, LINES, MARKS, Look
from .frames import Frame


class Shape(NamedTuple):
    key: str
    geometry: Geometry
    colour: str = ""
    width_mm: float = 0.0

    @property
    def look(self) -> Look:
        """The key's, with any colour and width of its own."""
        usual = AREAS.get(self.key) or LINES[self.key]
        return usual._replace(stroke=self.colour or usual.stroke, width=self.width_mm or usual.width)


class Mark(NamedTuple):
    key: str
    x: float
    y: float
    bearing_deg: float = 0.0
    colour: str = ""
    size_mm: float = 0.0

    @property
    def look(self) -> Look:
        """The key's, with any colour and size of its own."""
        usual = MARKS[self.key]
        return usual._replace(fill=self.colour or usual.fill, size=self.size_mm or usual.size)


class Tag(NamedTuple):
    """A text, and the outline that holds it."""

    key: str
    text: str
    outline: Polygon
    x: float
    y: float
    size_mm: float
    angle_deg: float = 0.0
    """Anticlockwise."""
    colour: str = ""


@dataclass
class Drawing:
    frame: Frame
    areas: list[Shape] = field(default_factory=list)
    lines: list[Shape] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)


class Step(NamedTuple):
    """A row of the order of work."""

    time: str
    text: str
    is_heading: bool = False


@dataclass(frozen=True)
class Page:
    label: str
    """As in Map 3, by which other pages refer to it."""
    title: str
    subtitle: str
    drawing: Drawing
    steps: tuple[Step, ...]
    hint: str
    """How to read it."""
    machine: int | None = None

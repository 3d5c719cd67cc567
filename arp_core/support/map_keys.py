"""How each thing on a printed map looks, in the order of drawing. No two differ in colour alone. Sizes are in mm."""

from __future__ import annotations

from typing import NamedTuple

from .colours import TOUR_COLOURS

INK, WHITE, ALARM = "#1a1a1a", "#ffffff", "#b00020"
DART, DART_WIDTH = "triangle", 0.62
"""Narrower than long, so that it points only one way."""


class Look(NamedTuple):
    legend: str
    """Empty for what explains itself."""
    fill: str = ""
    stroke: str = ""
    width: float = 0.0
    dashes: tuple[float, ...] = ()
    shape: str = ""
    """Of a mark, by QGIS's name for it."""
    size: float = 0.0
    opacity: float = 1.0
    """Below 1 only on a screen: QGIS's layout does not heed it."""


AREAS = {
    "neighbour": Look("", WHITE, "#8c8c8c", 0.2),
    "field": Look("", "#fafcf4"),
    "skipped": Look("Skipped", "#fbe4e4", ALARM, 0.3, (1.5, 1.0)),
    "headland": Look("Headland", "#f3ecd6"),
    "done": Look("Done before", "#cfcfcf"),
    "passable": Look("Passable", "#c9e8de", "#3c7a68", 0.15, (0.6, 0.6)),
    "obstacle": Look("Obstacle", "#7d7d7d"),
    "boundary": Look("", "", INK, 0.4),
}
LINES = {
    "tramline": Look("Tramline", "", "#f5d45a", 1.4),
    "row": Look("Row", "", "#4a3b22", 0.2, (2.4, 0.6, 0.3, 0.6)),
    "others": Look("Other machines", "", "#c4c4c4", 0.3),
    "work": Look("Work, by tour", "", TOUR_COLOURS[0], 0.55),
    "idle": Look("Turn or transfer", "", INK, 0.17, (0.9, 0.5)),
    "reversing": Look("Reversing", "", "#c4007f", 0.45, (0.3, 0.35)),
    "road": Look("Road", "", "#555555", 0.5, (2.4, 1.2)),
    "part": Look("", "", INK, 0.25),
    "leader": Look("", "", INK, 0.2),
}
MARKS = {
    "arrow": Look("", INK, shape=DART, size=2.2),
    "join": Look("Start of a pass", WHITE, INK, 0.25, shape="circle", size=1.3),
    "entrance": Look("Entrance", "#ffe680", INK, 0.35, shape="diamond", size=5.4),
    "station": Look("Station", "#ffa94d", INK, 0.3, shape="equilateral_triangle", size=5.0),
    "depot": Look("Depot", INK, WHITE, 0.3, shape="square", size=3.6),
    "start": Look("Start of work", INK, WHITE, 0.35, shape="circle", size=2.7),
    "position": Look("Machine at 0:00", WHITE, INK, 0.5, shape="square", size=2.8),
}
TAGS = {
    "number": Look("", WHITE, INK, 0.2),
    "first": Look("", INK, INK, 0.2),
    "place": Look("", WHITE, INK, 0.2),
    "name": Look("", WHITE),
}
BOLD_TAGS = ("first", "place")
WHITE_TAGS = ("first",)
"""Those whose text is white."""

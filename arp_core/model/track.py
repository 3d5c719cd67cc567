"""A line to work."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
from shapely import LineString

WORK_KINDS = ("track", "headland")
RING = "ring"
"""A layout's kind for a closed track. It is driven as a pass is, and a plan lists it as a `track`."""


@dataclass(frozen=True)
class Track:
    """A line to work, of kind `track` or `headland`; or in a layout, a `RING`."""

    number: int
    """0 until it is given one, which then lasts."""
    field: int
    kind: str
    line: LineString
    poses: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)
    """The line's points with their true headings, where those are known."""
    implement: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)
    """The poses of an implement that is not at the axle, once the route has settled them."""
    name: str = ""
    """What messages call a line that the user gave."""
    band: int | None = None
    """Its place among the lines parallel to it. For a pass, its round."""
    is_tramline: bool = False
    is_edited: bool = False
    """Whether the user has drawn or changed it in a saved plan."""

    @property
    def is_pass(self) -> bool:
        """Whether the machine can join and leave it anywhere."""
        return self.kind != "track"

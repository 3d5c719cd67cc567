"""Where one field is worked."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from shapely import Geometry, Polygon

from .job import Field
from .track import RING, Track

ROUND_TRIP = np.dtype([("left", np.int64), ("entered", np.int64), ("metres", np.float64)])
"""The idle drives of a round trip. The `k`th track of kind `track` has the ends `2k` and `2k + 1`."""


@dataclass(frozen=True)
class Layout:
    """Where a field is worked, whoever works it and when."""

    field: Field
    headland_m: float = 0.0
    crop: Geometry = dataclasses.field(default_factory=Polygon)
    """The ground inside the headland, which idle driving spares."""
    lanes: tuple[Track, ...] = ()
    """The whole passes and rings, and any other line that idle driving may follow."""
    tracks: tuple[Track, ...] = ()
    """The work. That which is not of kind `track` lies on the lanes."""
    round_trip: np.ndarray = dataclasses.field(
        default_factory=lambda: np.empty(0, ROUND_TRIP), compare=False, repr=False
    )
    """A good one through the tracks, if one is known. It tells where an entrance would suit them."""
    tramlines: tuple[Track, ...] = ()
    """The lines of the sprayer that will follow."""
    warnings: tuple[str, ...] = ()
    laid_out: tuple[Track, ...] = ()
    """The lines that a route was made of: each track whole, even if it is done or split, and each part of a pass.

    They have no work on the way, and are where the implement runs. Idle driving may follow those of kind `track`.
    """
    was_backwards: Mapping[int, bool] = dataclasses.field(default_factory=dict)
    """By number, for each pass that a former plan had still to work: whether it drove against the pass's line."""
    why_skipped: str = ""
    """If a former plan skipped the field."""

    @property
    def rings(self) -> list[Track]:
        return [each for each in self.lanes if each.kind == RING]

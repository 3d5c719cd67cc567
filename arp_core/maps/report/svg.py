"""Numbers and lines as SVG writes them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

_STEPS_IN_UNIT = 100


def numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.2f}".rstrip("0").rstrip(".") for value in values)


def path(line: Geometry) -> str:
    """With y turned over. Steps between rounded points are short to write, and the rounding does not add up."""
    points = np.round(shapely.get_coordinates(line) * (_STEPS_IN_UNIT, -_STEPS_IN_UNIT)) / _STEPS_IN_UNIT
    return f"M{numbers(points[0])}l{numbers(np.diff(points, axis=0).ravel().tolist())}"

"""Shapes and their looks as SVG writes them, for the screen and for paper."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ...support.map_keys import DART, DART_WIDTH, Look

_STEPS_IN_UNIT = 100
_LEGEND_MARK_MM = 3.6
_CORNERS = {
    "square": np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]),
    DART: np.array([1j, -DART_WIDTH - 1j, DART_WIDTH - 1j]),
    "diamond": np.array([-1j, 1, 1j, -1]),
    "equilateral_triangle": np.array([1j, -0.866 - 0.5j, 0.866 - 0.5j]),
    "circle": 1j ** (np.arange(16) / 4),
    "star": 1j ** (1 + np.arange(10) / 2.5) * np.tile([1, 0.4], 5),
}


def numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.2f}".rstrip("0").rstrip(".") for value in values)


def path(shape: Geometry) -> str:
    """SVG's path data, with y turned over. Steps between rounded points are short, and their errors do not add up."""
    if isinstance(shape, Polygon):
        return "".join(f"{path(ring)}z" for ring in shapely.get_rings(shape))
    points = np.round(shapely.get_coordinates(shape) * (_STEPS_IN_UNIT, -_STEPS_IN_UNIT)) / _STEPS_IN_UNIT
    return f"M{numbers(points[0])}l{numbers(np.diff(points, axis=0).ravel().tolist())}"


def mark_path(look: Look, x: float = 0.0, y: float = 0.0, bearing_deg: float = 0.0) -> str:
    points = complex(x, y) + look.size / 2 * _CORNERS[look.shape] * np.exp(-1j * math.radians(bearing_deg))
    return f"{path(shapely.linestrings(points.real, points.imag))}z"


def css(look: Look, unit: str = "") -> str:
    """`unit` is mm for a drawing whose own unit is not the millimetre."""
    dashes = " ".join(f"{dash:g}{unit}" for dash in look.dashes)
    return (
        f"fill:{look.fill or 'none'}"
        + f";stroke:{look.stroke};stroke-width:{numbers([look.width])}{unit}" * bool(look.stroke)
        + f";stroke-dasharray:{dashes}" * bool(dashes)
        + f";fill-opacity:{look.opacity};stroke-opacity:{look.opacity}" * (look.opacity < 1)
    )


def legend(looks: Iterable[Look]) -> str:
    """The items of a list. A look that explains itself has none."""
    return "".join(
        f'<li><svg viewBox="0 -2 8 4"><path style="{css(look)}" d="{_sample(look)}"/></svg>{look.legend}</li>'
        for look in looks
        if look.legend
    )


def _sample(look: Look) -> str:
    if look.shape:
        return mark_path(look._replace(size=min(look.size, _LEGEND_MARK_MM)), x=4)
    return path(shapely.box(0.5, -1.3, 7.5, 1.3) if look.fill else LineString([(0, 0), (8, 0)]))

"""A colour for each tour, the same in QGIS, in the report and on paper."""

from __future__ import annotations

import colorsys

TOUR_COLOURS = (
    "#1f6fb2", "#e0701a", "#2a9147", "#8d4fb3", "#0f9aa6", "#c2408f",
    "#8a5a2b", "#a39a12", "#3d479b", "#5f9e1f", "#b8532f", "#56758a",
)  # fmt: skip
_GOLDEN_TURN = 0.381966  # keeps neighbouring numbers far apart in hue, however many there are


def tour_colour(tour: int) -> str:
    if tour <= len(TOUR_COLOURS):
        return TOUR_COLOURS[tour - 1]
    shares = colorsys.hsv_to_rgb(tour * _GOLDEN_TURN % 1, 0.85, (0.5, 0.6, 0.7)[tour % 3])
    return "#" + "".join(f"{round(255 * share):02x}" for share in shares)

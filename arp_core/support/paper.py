"""Where things stand on a printed page, in millimetres from its top left corner."""

from __future__ import annotations

from typing import NamedTuple

MARGIN_MM = 10.0
TITLE_MM, TEXT_MM, SMALL_MM = 4.6, 3.0, 2.4
"""Sizes of type."""
LINE_MM = 1.4 * TEXT_MM
FONTS = ("Arial", "Liberation Sans", "Helvetica", "Nimbus Sans")
LABEL_WIDTH_MM = 42.0
"""Kept free of the title, for the map's number."""
_HEAD_MM, _KEYS_MM, _FOOT_MM = 16.0, 19.0, 7.0


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.y + self.height


class Paper(NamedTuple):
    width: float
    height: float
    order_lines: int
    """How much of the order of work stands below the map."""

    @property
    def head(self) -> Box:
        return self._across(MARGIN_MM, _HEAD_MM)

    @property
    def map(self) -> Box:
        return self._across(self.head.bottom, self.keys.y - self.head.bottom)

    @property
    def keys(self) -> Box:
        """The scale, north and the legend."""
        return self._across(self.order.y - _KEYS_MM, _KEYS_MM)

    @property
    def order(self) -> Box:
        return self._across(self.foot.y - self.order_lines * LINE_MM, self.order_lines * LINE_MM)

    @property
    def more_order(self) -> Box:
        """The room for the order of work on a page without a map."""
        return self._across(self.head.bottom, self.foot.y - self.head.bottom)

    @property
    def foot(self) -> Box:
        return self._across(self.height - MARGIN_MM - _FOOT_MM, _FOOT_MM)

    def _across(self, y: float, height: float) -> Box:
        return Box(MARGIN_MM, y, self.width - 2 * MARGIN_MM, height)


PAPERS = {"a4": Paper(210.0, 297.0, 13), "letter": Paper(215.9, 279.4, 11), "a3": Paper(297.0, 420.0, 17)}

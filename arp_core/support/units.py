"""Units: those that capacities and rates are given in, and those that people read. QGIS imports this file."""

from __future__ import annotations

import re
from typing import NamedTuple

FOOT_M, MILE_M, ACRE_M2, HECTARE_M2 = 0.3048, 1609.344, 4046.8564224, 1e4
GALLON_L = 3.785411784
METRES_IN = {
    "": 1.0,
    "m": 1.0,
    "cm": 0.01,
    "km": 1000.0,
    "ft": FOOT_M,
    "feet": FOOT_M,
    "'": FOOT_M,
    "in": 0.0254,
    "yd": 0.9144,
    "mi": MILE_M,
}
SECONDS_IN = {"": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}
SIZES = {
    "m": METRES_IN,
    "s": SECONDS_IN,
    "km/h": {"": 1.0, "km/h": 1.0, "kph": 1.0, "mph": MILE_M / 1000, "m/s": 3.6},
    "l/h": {"": 1.0, "l/h": 1.0, "gal/h": GALLON_L},
    "/l": {"": 1.0, "/l": 1.0, "/gal": 1 / GALLON_L},
    "h": {"": 1.0, "h": 1.0, "min": 1 / 60},
    "°": {"": 1.0, "°": 1.0},
    "t/ha": {"": 1.0, "t/ha": 1.0},
}
"""By an option's own unit, those that it may be given in."""
MOST_HELD = {"length": 1e6, "area": 1e7, "volume": 5e5, "mass": 5e5}
"""More than any machine holds, in metres, square metres, litres and kilograms."""
MOST_A_SQUARE_METRE = 100
"""More kilograms or litres than any crop yields or takes."""
RATE_EXAMPLES = "200l/ha, 150kg/ha, 8t/ha, 15gal/ac or 180bu/ac"


class Unit(NamedTuple):
    symbol: str
    name: str
    kind: str
    size: float
    """In metres, square metres, litres or kilograms."""


_LOAD_UNITS = {
    r"(working)?met(re|er)s": Unit("m", "metres", "length", 1.0),
    r"l|lt|ltr|litres?|liters?": Unit("l", "litres", "volume", 1.0),
    r"hl|hectolit(re|er)s?": Unit("hl", "hectolitres", "volume", 100.0),
    r"m3|m³|cbm|cubicmet(re|er)s": Unit("m³", "cubic metres", "volume", 1000.0),
    r"(us)?gal(lons?)?": Unit("gal", "gallons", "volume", GALLON_L),
    r"bu|bushels?": Unit("bu", "bushels", "volume", 35.23907016688),
    r"kgs?|kilos?|kilograms?": Unit("kg", "kilograms", "mass", 1.0),
    r"dt": Unit("dt", "decitonnes", "mass", 100.0),
    r"t|tonnes?": Unit("t", "tonnes", "mass", 1000.0),
    r"lbs?|pounds?": Unit("lb", "pounds", "mass", 0.45359237),
    r"ha|hectares?": Unit("ha", "hectares", "area", HECTARE_M2),
    r"ac|acres?": Unit("ac", "acres", "area", ACRE_M2),
}


def load_unit(text: str) -> Unit | None:
    """Gallons and bushels are those of the United States."""
    word = text.strip().lower()
    if word and word in METRES_IN:
        return Unit(word, word, "length", METRES_IN[word])
    return next((unit for pattern, unit in _LOAD_UNITS.items() if re.fullmatch(pattern, word)), None)


def rate_unit(text: str) -> tuple[Unit, Unit] | None:
    """The two units of a rate: that of the amount, and that of the area."""
    amount, _, area = text.strip().lower().replace("gpa", "gal/ac").partition("/")
    top, bottom = load_unit(amount), load_unit(area)
    return (top, bottom) if top and bottom and top.kind in ("volume", "mass") and bottom.kind == "area" else None


class Units:
    """Words a measure for people to read."""

    def __init__(self, system: str = "metric") -> None:
        self.is_us = system == "us"
        self.short, self.short_m = ("ft", FOOT_M) if self.is_us else ("m", 1.0)
        self.long, self.long_m = ("mi", MILE_M) if self.is_us else ("km", 1000.0)
        self.land, self.land_m2 = ("ac", ACRE_M2) if self.is_us else ("ha", HECTARE_M2)
        self.tank, self.tank_l = ("gal", GALLON_L) if self.is_us else ("l", 1.0)

    def size(self, metres: float) -> str:
        """A measure of a machine, or the like, to four figures."""
        return f"{metres / self.short_m:.4g} {self.short}"

    def length(self, metres: float) -> str:
        return f"{metres / self.short_m:,.0f} {self.short}"

    def far(self, metres: float) -> str:
        return f"{metres / self.long_m:,.0f} {self.long}"

    def distance(self, metres: float) -> str:
        """A distance that is driven, in the short unit or the long."""
        is_short = metres < (MILE_M if self.is_us else 10_000)
        return self.length(metres) if is_short else f"{metres / self.long_m:,.1f} {self.long}"

    def patch(self, square_metres: float) -> str:
        return f"{square_metres / self.short_m**2:,.0f} {self.short}²"

    def area(self, square_metres: float) -> str:
        lands = square_metres / self.land_m2
        return f"{lands:,.1f} {self.land}" if lands >= 0.5 else self.patch(square_metres)

    def load(self, amount: float, symbol: str) -> str:
        """An amount in the unit that the user gave the capacity in, unless that is working metres."""
        if symbol == "m":
            return f"{self.length(amount)} of work"
        return f"{amount:,.0f} {symbol}" if amount >= 100 else f"{amount:.1f} {symbol}"

    def fuel(self, litres: float) -> str:
        return self.load(litres / self.tank_l, self.tank)


def money_text(amount: float) -> str:
    """An amount of money, in whichever currency the prices were given."""
    return f"{amount:,.2f}"


def clock_text(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds / 60), 60))


def duration_text(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"

"""The columns of a table of machines that set an option, such as the width or a speed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..options import OPTIONS, PACE_OPTIONS
from ..profiles import typed_value
from ..support.amounts import split_amount
from ..support.errors import FieldrouteError
from ..support.units import SIZES, rate_unit
from .sheets import Row, Table, word_of

_CURRENCY = r"(in)?(euros?|eur|usd|gbp|dkk|sek|nok|chf|pln|czk|cad|aud|nzd|brl|kr)"
_AN_HOUR = r"(per|an)?(hour|hr|h)"
_BURNT = r"(use|consumption|burn)"
_HEADINGS = {
    "width": r"(work(ing)?|header|boom|implement|cutting|swath|tool)?width|swath|(arbeits|schnitt)?breite"
    r"|(werk)?breedte|(arbejds)?bredde|largeur(detravail)?|ancho(detrabajo)?",
    "radius": r"(min(imum)?)?(turn(ing)?)?radius|wenderadius|draaistraal",
    "work_speed": r"(work(ing)?|field|operating)speed|arbeitsgeschwindigkeit|werksnelheid",
    "turn_speed": r"turn(ing)?speed|wendegeschwindigkeit",
    "road_speed": r"(road|transport|travel)speed|(transport|strassen)geschwindigkeit",
    "reverse_speed": r"(revers(e|ing)|backing)speed|ruckwartsgeschwindigkeit",
    "shift_time": r"(gear)?shift(ing)?time|gearchange(time)?",
    "hourly_cost": rf"(hourly(cost|rate)|stundensatz|uurtarief)({_CURRENCY})?({_AN_HOUR})?"
    rf"|(cost|price|rate)({_CURRENCY})?{_AN_HOUR}({_CURRENCY})?",
    "fuel_idle": rf"(fuel|diesel){_BURNT}?(while)?(driving)?idle|idle(fuel|diesel){_BURNT}?",
    "fuel_working": rf"(fuel|diesel)({_BURNT}?(while|at)?work(ing)?|{_BURNT}|(?=(in)?(l|gal)h$))|consumption"
    r"|(diesel|kraftstoff)?verbrauch",
    "fuel_price": rf"(fuel|diesel)price({_CURRENCY})?(per)?",
    "unload_time": r"(unload(ing)?|(re)?fill(ing)?)time",
    "reverse": r"(may|can)?reverse",
    "crop_yield": r"(crop)?yield|ertrag",
    "trips": r"(most|max)?trips",
    **{
        name: word_of(name)
        for name in (
            "operation",
            "overlap",
            "clearance",
            "steering_distance",
            "implement_offset",
            "trailer_length",
            "rate",
        )
    },
}
_LIKE_A_SETTING = re.compile(
    r"width|breite|breedte|bredde|largeur|ancho|speed|geschwindigkeit|snelheid|hastighed|vitesse|velocidad|kmh|mph"
    r"|radius|offset|overlap|clearance|yield|unload|refill|hourly|consumption|verbrauch|(?:^|application|seed|spray)rate"
)


class Setting(NamedTuple):
    value: Any
    heading: str
    text: str
    """As it was typed."""


def settings_in(table: Table, rows: Sequence[Row], file: str) -> dict[str, Setting]:
    """The settings in which the rows agree, by option. They may differ only in `PACE_OPTIONS`, or leave those out."""
    found: dict[str, Setting] = {}
    differing = set()
    for at, heading in enumerate(table.header):
        filled = [row for row in rows if row.cell(at) not in ("", "-")]
        if at in table.columns.values() or word_of(heading).startswith("note") or not filled:
            continue
        name, unit = _meaning_of(heading)
        if not name and _LIKE_A_SETTING.search(word_of(heading)) and any(split_amount(row.cell(at)) for row in filled):
            raise FieldrouteError(
                f"{file}: it is not clear what the column {heading} sets. Call it one of "
                f"{', '.join(_HEADINGS).replace('crop_', '')}, with any unit after that. If it is only for you, "
                "start its heading with Note."
            )
        if name in PACE_OPTIONS and len(filled) < len(rows):
            differing.add(name)
        for row in filled if name else ():
            amount = split_amount(text := row.cell(at).strip("€$£ \xa0"))
            text = f"{text} {unit}".strip() if amount and not amount[1] else text
            own = Setting(typed_value(name, text, f"{table.where(file, row)}: {heading}"), heading, text)
            if (first := found.setdefault(name, own)).value == own.value:
                continue
            if name not in PACE_OPTIONS or first.heading != heading:
                raise FieldrouteError(
                    f"{table.where(file, row)} has {text} under {heading}, and another machine has {first.text}. "
                    "The machines of one plan differ only in their capacity, speeds, stop times and running costs. "
                    "Give all the same, or plan them apart."
                )
            differing.add(name)
    return {name: each for name, each in found.items() if name not in differing}


def _meaning_of(heading: str) -> tuple[str, str]:
    """The option that it names and the unit after that; or two empty texts."""
    for name, pattern in _HEADINGS.items():
        if found := re.fullmatch(rf"(?:{pattern})(?:in(?=.))?(?P<unit>.*)", word_of(heading)):
            sizes = SIZES.get(OPTIONS[name].metadata.get("unit", ""), {"": 1.0})
            units = {word_of(unit): unit for unit in reversed(list(sizes))}
            per_area = re.sub(r"(?:per)?(ha|ac)$", r"/\1", found["unit"])
            if found["unit"] in units:
                return name, units[found["unit"]]
            if name in ("rate", "crop_yield") and rate_unit(per_area):
                return name, per_area
    return "", ""

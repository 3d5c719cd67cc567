"""The route's style: a colour for each tour, arrows, the tracks' numbers, and the machines on their way."""

from __future__ import annotations

import datetime
from pathlib import Path

from qgis.core import (
    QgsDateTimeRange,
    QgsExpression,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerTemporalProperties,
)
from qgis.PyQt.QtCore import QDateTime, QTimeZone

from ...arp_core.support.colours import tour_colour
from ...arp_core.support.workdays import DAY_S, Calendar
from ..plan_file import about, calendar_in, rows
from .symbols import line, marker, number_tracks, renderer, rule

START_HOUR = 8
ARROWS_FROM_SCALE = 15_000
WORKING = "\"kind\" IN ('track', 'headland')"
_ISO = "'yyyy-MM-ddTHH:mm:ss'"


def style_route(layer: QgsVectorLayer, plan: Path) -> None:
    calendar = calendar_in(about(plan))
    morning = calendar.morning or datetime.datetime.combine(datetime.date.today(), datetime.time(START_HOUR))
    # QGIS filters layers by the map's time as read off the clock, whatever its time zone, so this does too. Sums are
    # done in UTC, which has no summer time.
    first = f"to_datetime('{morning.isoformat()}Z')"

    def moment(passed_s: object) -> str:
        return f"to_datetime(format_date({first} + make_interval(seconds:={passed_s}), {_ISO}))"

    # Seconds into the plan; NULL while the Temporal Controller is off.
    now = _second_at(
        f"((epoch(to_datetime(format_date(@map_end_time, {_ISO}) || 'Z')) - epoch({first})) / 1000)", calendar
    )
    driven = f'(@map_end_time IS NULL OR "end_s" <= {now})'
    tours = [_tour(tour, machine, driven) for tour, machine in _tours(plan)]
    layer.setRenderer(renderer(*tours, _machines(plan, now)))

    number_tracks(layer, f"{WORKING} AND {driven}")

    [(last_s,)] = rows(plan, "SELECT coalesce(max(end_s), 0) FROM route")
    timing = layer.temporalProperties()
    timing.setMode(_from_expressions())
    timing.setStartExpression(moment(_passed_s('"start_s"', calendar)))
    # A row stays once it is driven. The margin gives the animation a last frame with every machine home.
    timing.setEndExpression(moment(round(calendar.passed_s(last_s * 1.01 + 60))))
    timing.setIsActive(True)


def _passed_s(second: str, calendar: Calendar) -> str:
    """`Calendar.passed_s` as an expression, since a style must do without the plugin."""
    _, day_s, before_s = calendar
    worked = f"({second} + {before_s})"
    return f"{worked} + floor({worked} / {day_s}) * {DAY_S - day_s}" if calendar.has_days else second


def _second_at(passed_s: str, calendar: Calendar) -> str:
    """`Calendar.second_at` as an expression."""
    _, day_s, before_s = calendar
    worked = f"floor({passed_s} / {DAY_S}) * {day_s} + min({passed_s} % {DAY_S}, {day_s})"
    return f"({worked} - {before_s})" if calendar.has_days else passed_s


def day_of(route: QgsVectorLayer) -> QgsDateTimeRange:
    """The time that a styled route spans, in UTC as the Temporal Controller has it."""
    timing = route.temporalProperties()
    times = [
        QgsExpression(each.replace('"start_s"', "0")).evaluate()
        for each in (timing.startExpression(), timing.endExpression())
    ]
    return QgsDateTimeRange(*(QDateTime(time.date(), time.time(), QTimeZone.utc()) for time in times))


def style_tours(layer: QgsVectorLayer, plan: Path) -> None:
    rules = [rule(f"Tour {tour}", f'"tour" = {tour}', line(tour_colour(tour), 0.3)) for tour, _ in _tours(plan)]
    layer.setRenderer(renderer(*rules))


def _tours(plan: Path) -> list[tuple[int, str]]:
    return rows(plan, "SELECT DISTINCT tour, machine_name FROM route ORDER BY tour")


def _from_expressions() -> object:
    # In QGIS 3.22 this enum has no members under its own name.
    modes = QgsVectorLayerTemporalProperties.TemporalMode
    name = "ModeFeatureDateTimeStartAndEndFromExpressions"
    return getattr(modes if hasattr(modes, name) else QgsVectorLayerTemporalProperties, name)


def _tour(tour: int, machine: str, driven: str) -> QgsRuleBasedRenderer.Rule:
    colour = tour_colour(tour)
    idle = line(colour, 0.25, "1.2;0.9")
    idle[0].setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyCustomDash,
        QgsProperty.fromExpression("if(\"reversing\", '0.3;0.4', '1.2;0.9')"),
    )
    # The tour's own symbol shows its colour in the legend, but draws only its work.
    work = _with_arrows(line(colour, 0.45), colour, 2.5, WORKING)
    children = [rule("Idle", f"NOT {WORKING}", _with_arrows(idle, colour, 1.8))]
    return rule(f"Tour {tour}: {machine}", f'"tour" = {tour} AND {driven}', work, children)


def _with_arrows(symbol: QgsLineSymbol, colour: str, size: float, condition: str = "TRUE") -> QgsLineSymbol:
    arrows = QgsMarkerLineSymbolLayer(True, 45)
    arrows.setOffsetAlongLine(12)
    arrows.setSubSymbol(marker("filled_arrowhead", colour, size, colour, 0.1))
    symbol.appendSymbolLayer(arrows)
    for index, drawn in enumerate((condition, f"{condition} AND coalesce(@map_scale, 0) <= {ARROWS_FROM_SCALE}")):
        symbol[index].setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyLayerEnabled, QgsProperty.fromExpression(drawn)
        )
    return symbol


def _machines(plan: Path, now: str) -> QgsRuleBasedRenderer.Rule:
    """Each machine's dot, and the part of its present row that lies behind it."""
    along = f'length($geometry) * coalesce(clamp(0, ({now} - "start_s") / ("end_s" - "start_s"), 1), 1)'
    colours = ", ".join(f"'{tour}', '{tour_colour(tour)}'" for tour, _ in _tours(plan))
    colour = QgsProperty.fromExpression(f"coalesce(map_get(map({colours}), to_string(\"tour\")), '{tour_colour(1)}')")
    trail, dot = line(tour_colour(1), 0.45), marker("circle", tour_colour(1), 4.2, "#ffffff", 0.6)
    trail[0].setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeColor, colour)
    trail[0].setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth, QgsProperty.fromExpression(f"if({WORKING}, 0.45, 0.2)")
    )
    dot[0].setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillColor, colour)
    at = f"coalesce(line_interpolate_point($geometry, {along}), end_point($geometry))"
    symbol = QgsLineSymbol()  # Given its layers as a list, it would not take them over, and QGIS would crash.
    symbol.changeSymbolLayer(0, _generated("Line", f"line_substring($geometry, 0, {along})", trail))
    symbol.appendSymbolLayer(_generated("Marker", at, dot))
    here = f'@map_end_time IS NOT NULL AND "start_s" <= {now} AND {now} < {_leaves_at(plan)}'
    return rule("Machines, while animated", here, symbol)


def _leaves_at(plan: Path) -> str:
    """An expression for when a machine starts its next row: later than `end_s` where it waits or has finished."""
    route = rows(plan, "SELECT machine, tour, seq, start_s, end_s FROM route ORDER BY machine, tour, seq")
    waits = []
    for index, (machine, tour, seq, _, end_s) in enumerate(route, 1):
        leaves_s = route[index][3] if index < len(route) and route[index][0] == machine else 1e12
        if leaves_s > end_s:
            waits.append(f"'{tour}-{seq}', {leaves_s!r}")
    return f'coalesce(map_get(map({", ".join(waits)}), "tour" || \'-\' || "seq"), "end_s")'


def _generated(kind: str, geometry: str, symbol: QgsSymbol) -> QgsSymbolLayer:
    generator = QgsGeometryGeneratorSymbolLayer.create({"SymbolType": kind, "geometryModifier": geometry})
    generator.setSubSymbol(symbol)
    return generator

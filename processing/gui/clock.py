"""The Temporal Controller's time, as a time into a plan."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsTemporalNavigationObject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDateTime, QTimeZone

from ...arp_core.support.workdays import Calendar
from ..open_plans import plan_of
from ..plan_file import about, calendar_in
from ..results import ready_the_clock
from ..styles.route import day_of

_MODES = QgsTemporalNavigationObject.NavigationMode


def seconds_shown(canvas: QgsMapCanvas, route: QgsVectorLayer | None) -> int | None:
    """How far the map shows the route as driven. None while the controller is off, or at another day."""
    if route is None or not route.temporalProperties().isActive() or not canvas.mapSettings().isTemporal():
        return None
    day, end = day_of(route), canvas.temporalRange().end()
    seconds = int(day.begin().secsTo(QDateTime(end.date(), end.time(), QTimeZone.utc())))
    if not (end.isValid() and 0 <= seconds <= 2 * day.begin().secsTo(day.end())):
        return None
    calendar = calendar_of(plan_of(route))
    return round(calendar.second_at(calendar.passed_s(0) + seconds))


def calendar_of(plan: Path | None) -> Calendar:
    with suppress(sqlite3.Error, KeyError, ValueError):  # Planning again says what is wrong with the file.
        return calendar_in(about(plan)) if plan else Calendar()
    return Calendar()


def as_clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def start_clock(canvas: QgsMapCanvas, route: QgsVectorLayer) -> None:
    if seconds_shown(canvas, route) is None:
        stop_clock(canvas)
        ready_the_clock(canvas.project(), route)
        canvas.temporalController().setNavigationMode(_MODES.Animated)
        canvas.temporalController().rewindToStart()


def stop_clock(canvas: QgsMapCanvas) -> None:
    canvas.temporalController().setNavigationMode(_MODES.NavigationOff)

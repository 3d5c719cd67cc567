"""A plan's warnings, each machine's tours, and its fields. A click on one zooms to it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from qgis.core import QgsApplication, QgsFeatureRequest, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QListView, QListWidget, QListWidgetItem
from qgis.utils import iface

from ...arp_core.support.colours import tour_colour
from ...arp_core.support.units import Units, duration_text
from ...arp_core.support.wording import field_labels
from ...arp_core.support.workdays import Calendar
from ..plan_file import layer_source, rows
from .widgets import zoom_to


class PlanList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self._plan = Path()
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.itemClicked.connect(self._zoom_to)
        self.itemActivated.connect(self._zoom_to)

    def show_plan(self, plan: Path, warnings: Sequence[str], units: Units, calendar: Calendar) -> None:
        self.clear()
        self._plan = plan
        fields = rows(plan, "SELECT field, name, status FROM fields ORDER BY field")
        for warning in warnings:
            self._add(warning, "fields", _fields_in(warning, fields), QgsApplication.getThemeIcon("/mIconWarning.svg"))
        columns = "machine, machine_name, tour, start_s, end_s, working_m"
        tours = rows(plan, f"SELECT {columns} FROM tours ORDER BY machine, tour")  # nosec B608  # our own columns
        for (_, name), group in groupby(tours, lambda row: row[:2]):
            own = [row[2:] for row in group]
            finish = calendar.finish(own[-1][2]) if calendar.has_days else duration_text(own[-1][2])
            self._add(f"{name}: {finish}", "tours", [row[0] for row in own], None)
            for tour, start_s, end_s, working_m in own:
                text = f"Tour {tour}: {calendar.span(start_s, end_s)}, {units.distance(working_m)}"
                self._add(text, "tours", [tour], _swatch(tour_colour(tour)))
        self._add("Fields", "fields", [], None)
        for number, name, status in fields:
            colour = {"planned": "#b9cc9a", "done": "#c9ccc2"}.get(status, "#c62828")
            self._add(f"{name}" + f" ({status})" * (status != "planned"), "fields", [number], _swatch(colour))

    def _add(self, text: str, table: str, numbers: list[int], icon: QIcon | None) -> None:
        """One without an icon is a heading. No numbers stands for all."""
        item = QListWidgetItem(icon or QIcon(), text, self)
        item.setData(Qt.ItemDataRole.UserRole, [table, numbers])
        font = item.font()
        font.setBold(icon is None)
        item.setFont(font)

    def _zoom_to(self, item: QListWidgetItem) -> None:
        table, numbers = item.data(Qt.ItemDataRole.UserRole)
        layer = QgsVectorLayer(layer_source(self._plan, table), table, "ogr", QgsVectorLayer.LayerOptions(False))
        chosen = f'"{table[:-1]}" IN ({", ".join(map(str, numbers))})' if numbers else "TRUE"
        shapes = [row.geometry() for row in layer.getFeatures(QgsFeatureRequest().setFilterExpression(chosen))]
        if shapes:
            zoom_to(layer, QgsGeometry.collectGeometry(shapes).boundingBox())
            if numbers:
                iface.mapCanvas().flashGeometries(shapes, layer.crs())


def _fields_in(warning: str, fields: Sequence[tuple[int, str, str]]) -> list[int]:
    """The planner's warning starts with its field. A reader's may name several, anywhere."""
    labels = zip(fields, field_labels([name or "" for _, name, _ in fields]))
    return [row[0] for row, label in labels if warning.startswith((f"{label}: ", f"{label} is "))] or [
        number for number, name, _ in fields if name and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", warning)
    ]


def _swatch(colour: str) -> QIcon:
    square = QPixmap(12, 12)
    square.fill(QColor(colour))
    return QIcon(square)

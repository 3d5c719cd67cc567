"""Short ways to make QGIS's symbols, rules and labels. Sizes are in millimetres."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

INK = "#26301f"
NUMBERS_FROM_SCALE = 2_500


def fill(color: str, outline: str = "", width: float = 0.3, **more: str) -> QgsFillSymbol:
    edge = {"outline_color": outline, "outline_width": str(width)} if outline else {"outline_style": "no"}
    return QgsFillSymbol.createSimple({"color": color, **edge, **more})


def line(color: str, width: float, dashes: str = "") -> QgsLineSymbol:
    pattern = {"use_custom_dash": "1", "customdash": dashes} if dashes else {}
    return QgsLineSymbol.createSimple(
        {"color": color, "width": str(width), "capstyle": "flat", "joinstyle": "round", **pattern}
    )


def marker(shape: str, color: str, size: float, outline: str = INK, width: float = 0.3) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": color, "size": str(size), "outline_color": outline, "outline_width": str(width)}
    )


def rule(label: str, condition: str, symbol: QgsSymbol | None = None, children: Any = ()) -> QgsRuleBasedRenderer.Rule:
    made = QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label)
    for child in children:
        made.appendChild(child)
    return made


def renderer(*rules: QgsRuleBasedRenderer.Rule) -> QgsRuleBasedRenderer:
    return QgsRuleBasedRenderer(rule("", "", children=rules))


def label(expression: str, points: float) -> QgsPalLayerSettings:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text = QgsTextFormat()
    text.setSize(points)
    text.setColor(QColor(INK))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.setFormat(text)
    return settings


def number_tracks(layer: QgsVectorLayer, condition: str = "TRUE") -> None:
    """Labels each track with the number that it has on the driver's sheet and on the terminal."""
    numbers = label(f"""if({condition}, if("kind" = 'headland', 'H', '') || "track", NULL)""", 8)
    numbers.placement = QgsPalLayerSettings.Placement.Horizontal
    numbers.scaleVisibility, numbers.minimumScale = True, NUMBERS_FROM_SCALE
    layer.setLabeling(QgsVectorLayerSimpleLabeling(numbers))
    layer.setLabelsEnabled(True)

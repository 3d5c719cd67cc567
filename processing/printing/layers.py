"""The layers of the file that the planner writes the pages to. Each shows only what is on the atlas's present page."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsEllipseSymbolLayer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo, QFontMetricsF

from ...arp_core.support.map_keys import (
    AREAS,
    BOLD_TAGS,
    DART,
    DART_WIDTH,
    INK,
    LINES,
    MARKS,
    TAGS,
    WHITE,
    WHITE_TAGS,
    Look,
)
from ...arp_core.support.paper import FONTS
from ..bridge.child import PluginError
from ..plan_file import layer_source, rows
from ..styles.symbols import line, marker, renderer, rule

DRAWN = {"tags": TAGS, "marks": MARKS, "lines": LINES, "areas": AREAS}
"""From the top of the map to the bottom."""
ON_THIS_PAGE = '"page" = max(@atlas_featureid, 1)'
"""The overview, until the atlas is previewed."""
_LEGEND_MARK_MM = 3.0


def page_layers(file: Path, title: str) -> dict[str, QgsVectorLayer]:
    """`pages`, and those that are drawn."""
    layers = {}
    for name in ("pages", *DRAWN):
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = layers[name] = QgsVectorLayer(layer_source(file, name), f"{title}: {name}", "ogr", options)
        if not layer.isValid():
            raise PluginError(f"QGIS cannot open {file}. Check that the disk has room, or print to another folder.")
        if name in DRAWN:
            used = {key for (key,) in rows(file, f"SELECT key FROM {name}")}  # nosec B608  # one of our own layers
            layer.setRenderer(_renderer(name, [key for key in DRAWN[name] if key in used]))
    layers["tags"].setLabeling(QgsVectorLayerSimpleLabeling(_texts()))
    layers["tags"].setLabelsEnabled(True)
    return layers


def text_format(size_mm: float, is_bold: bool = False, colour: str = INK) -> QgsTextFormat:
    font = QFont(next((each for each in FONTS if QFontInfo(QFont(each)).family().startswith(each)), FONTS[0]))
    font.setBold(is_bold)
    font.setPointSizeF(size_mm * 72 / 25.4)
    text = QgsTextFormat.fromQFont(font)
    text.setColor(QColor(colour))
    return text


def size_within(size_mm: float, line_mm: float) -> float:
    """Less, if this computer's font would set its lines further apart than that."""
    font = text_format(size_mm).font()
    font.setPixelSize(1000)
    return min(size_mm, 1000 * line_mm / QFontMetricsF(font).lineSpacing())


def _renderer(name: str, keys: list[str]) -> QgsRuleBasedRenderer:
    rules = []
    for level, key in enumerate(keys):
        look = DRAWN[name][key]
        symbol = {"tags": _tag, "marks": _mark, "lines": _line, "areas": _area}[name](look)
        symbol[0].setRenderingPass(level)
        rules.append(rule(look.legend, f"\"key\" = '{key}' AND {ON_THIS_PAGE}", symbol))
    return renderer(*rules)


def _area(look: Look) -> QgsSymbol:
    edge = "no" if not look.stroke else "dash" if look.dashes else "solid"
    settings = {"color": look.fill or WHITE, "style": "solid" if look.fill else "no", "joinstyle": "round"}
    outline = {"outline_style": edge, "outline_color": look.stroke or INK, "outline_width": str(look.width)}
    return QgsFillSymbol.createSimple({**settings, **outline})


def _tag(look: Look) -> QgsSymbol:
    return _from_columns(_area(look), {QgsSymbolLayer.Property.PropertyStrokeColor: '"colour"'})


def _line(look: Look) -> QgsSymbol:
    symbol = line(look.stroke, look.width, ";".join(map(str, look.dashes)))
    columns = {
        QgsSymbolLayer.Property.PropertyStrokeColor: '"colour"',
        QgsSymbolLayer.Property.PropertyStrokeWidth: '"width_mm"',
    }
    return _from_columns(symbol, columns)


def _mark(look: Look) -> QgsMarkerSymbol:
    symbol = marker(look.shape, look.fill, min(look.size, _LEGEND_MARK_MM), look.stroke, look.width)
    columns = {
        QgsSymbolLayer.Property.PropertyFillColor: '"colour"',
        QgsSymbolLayer.Property.PropertyAngle: '"bearing_deg"',
    }
    if look.shape == DART:  # Only this kind of marker has a width and a height of its own.
        symbol.changeSymbolLayer(0, QgsEllipseSymbolLayer.create({"symbol_name": DART, "outline_style": "no"}))
        columns[QgsSymbolLayer.Property.PropertyHeight] = '"size_mm"'
        columns[QgsSymbolLayer.Property.PropertyWidth] = f'{DART_WIDTH} * "size_mm"'
    else:
        columns[QgsSymbolLayer.Property.PropertySize] = '"size_mm"'
    return _from_columns(symbol, columns)


def _from_columns(symbol: QgsSymbol, expressions: dict[Any, str]) -> Any:
    for key, expression in expressions.items():
        symbol[0].setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return symbol


def _texts() -> QgsPalLayerSettings:
    """Their size is on the ground, as their outlines' is, so that they stay apart if the map is made smaller."""
    text = text_format(1)
    text.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.displayAll = "text", True
    settings.upsidedownLabels = QgsPalLayerSettings.UpsideDownLabels.ShowAll
    settings.setFormat(text)
    settings.obstacleSettings().setIsObstacle(False)
    plain = [key for key, look in TAGS.items() if not look.stroke]
    colour = f"""CASE WHEN {_is_among(WHITE_TAGS)} THEN '{WHITE}' WHEN {_is_among(plain)} THEN "colour" END"""
    for key, expression in {
        QgsPalLayerSettings.Property.Show: ON_THIS_PAGE,
        QgsPalLayerSettings.Property.PositionX: '"x"',
        QgsPalLayerSettings.Property.PositionY: '"y"',
        QgsPalLayerSettings.Property.Hali: "'Center'",
        QgsPalLayerSettings.Property.Vali: "'Half'",
        QgsPalLayerSettings.Property.LabelRotation: '-"angle_deg"',
        QgsPalLayerSettings.Property.Size: '"size_m"',
        QgsPalLayerSettings.Property.Bold: _is_among(BOLD_TAGS),
        QgsPalLayerSettings.Property.Color: colour,
    }.items():
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    return settings


def _is_among(keys: Any) -> str:
    return '"key" IN (' + ", ".join(f"'{key}'" for key in keys) + ")"

"""The items that explain a map: north, the scale and the legend."""

from __future__ import annotations

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMarker,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsScaleBarSettings,
    QgsUnitTypes,
    QgsVectorLayer,
)

from ...arp_core.support.map_keys import INK
from ...arp_core.support.paper import SMALL_MM, TEXT_MM
from ..styles.symbols import marker
from .layers import DRAWN, text_format

_BAR_MM = (16, 42)
_LEGEND_COLUMNS = 4


def north_arrow(layout: QgsPrintLayout, view: QgsLayoutItemMap) -> QgsLayoutItemMarker:
    arrow = QgsLayoutItemMarker(layout)
    arrow.setSymbol(marker("arrow", INK, 7, INK, 0.1))
    arrow.setReferencePoint(QgsLayoutItem.ReferencePoint.Middle)
    arrow.setLinkedMap(view)
    return arrow


def scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap, unit: str) -> QgsLayoutItemScaleBar:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceFeet if unit == "ft" else QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setUnitLabel(unit)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(_BAR_MM[0])
    bar.setMaximumBarWidth(_BAR_MM[1])
    bar.setHeight(1.6)
    bar.setLabelBarSpace(1.2)
    bar.setTextFormat(text_format(TEXT_MM))
    bar.update()
    return bar


def legend(layout: QgsPrintLayout, layers: dict[str, QgsVectorLayer]) -> QgsLayoutItemLegend:
    item = QgsLayoutItemLegend(layout)
    item.setAutoUpdateModel(False)
    root = item.model().rootGroup()
    root.removeAllChildren()
    for name in DRAWN:
        if named := [k for k, each in enumerate(layers[name].renderer().legendSymbolItems()) if each.label()]:
            node = root.addLayer(layers[name])
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, named)
            item.model().refreshLayerLegend(node)
    item.setBackgroundEnabled(False)
    item.setColumnCount(_LEGEND_COLUMNS)
    item.setSplitLayer(True)
    item.setBoxSpace(0)
    item.setColumnSpace(3)
    item.setSymbolWidth(6.5)
    item.setSymbolHeight(2.4)
    if hasattr(QgsLegendStyle, "setTextFormat"):  # From QGIS 3.30.
        item.rstyle(QgsLegendStyle.Style.SymbolLabel).setTextFormat(text_format(SMALL_MM))
    else:
        item.setStyleFont(QgsLegendStyle.Style.SymbolLabel, text_format(SMALL_MM).toQFont())
    item.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 0.5)
    item.setStyleMargin(QgsLegendStyle.Style.SymbolLabel, QgsLegendStyle.Side.Left, 1.2)
    item.setStyleMargin(QgsLegendStyle.Style.Hidden, 0)
    return item

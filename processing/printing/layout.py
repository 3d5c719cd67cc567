"""The layout: one atlas, whose first page has a map and whose second takes an order of work that runs on.

Users' texts reach it only as the values of columns, so none is taken for an expression.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutMeasurement,
    QgsLayoutObject,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...arp_core.support.map_keys import ALARM, INK
from ...arp_core.support.paper import LABEL_WIDTH_MM, LINE_MM, SMALL_MM, TEXT_MM, TITLE_MM, Box, Paper
from .keys import legend, north_arrow, scale_bar
from .layers import DRAWN, size_within, text_format

MAP_PAGE, TEXT_PAGE = 0, 1
_ADVICE = "In the Atlas menu, choose Preview Atlas to see the pages, and Export Atlas as PDF. This line is not printed."
_PAGE_NUMBER_MM = 26.0
_SCALE_MM, _NORTH_MM = 52.0, 9.0


def atlas_layout(project: QgsProject, layers: dict[str, QgsVectorLayer], paper: Paper, name: str) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.setName(name)
    layout.undoStack().blockCommands(True)
    # Text stays text in the PDF, where it can be searched, also when the user exports the layout again.
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    layout.setCustomProperty("pdfTextFormat", 1)
    layout.setCustomProperty("singleFile", True)
    layout.setCustomProperty("forceVector", True)
    for page, left_out in ((MAP_PAGE, 'NOT "has_map"'), (TEXT_PAGE, '"has_map"')):
        sheet = QgsLayoutItemPage(layout)
        sheet.setPageSize(QgsLayoutSize(paper.width, paper.height))
        excluded = QgsLayoutObject.DataDefinedProperty.ExcludeFromExports
        sheet.dataDefinedProperties().setProperty(excluded, QgsProperty.fromExpression(left_out))
        layout.pageCollection().addPage(sheet)
        _add_head_and_foot(layout, paper, page)
        _add_order(layout, paper, page)
    _add_map(layout, layers, paper)
    top = paper.head._replace(y=3, height=5)
    _label(layout, "Advice", _ADVICE, top, MAP_PAGE, TEXT_MM).setExcludeFromExports(True)
    atlas = layout.atlas()
    atlas.setCoverageLayer(layers["pages"])
    atlas.setPageNameExpression('"label"')
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"page"')
    atlas.setEnabled(True)
    layout.undoStack().blockCommands(False)
    return layout


def _add_head_and_foot(layout: QgsPrintLayout, paper: Paper, page: int) -> None:
    head, foot, right = paper.head, paper.foot, Qt.AlignmentFlag.AlignRight
    title = Box(head.x, head.y, head.width - LABEL_WIDTH_MM, 6.4)
    subtitle = Box(head.x, title.bottom, head.width, 4.6)
    _label(layout, "Title", '[% "title" %]', title, page, TITLE_MM, True)
    number = title._replace(x=head.x + title.width, width=LABEL_WIDTH_MM)
    _label(layout, "Map's number", '[% "label" %]', number, page, TITLE_MM, True).setHAlign(right)
    _label(layout, "Subtitle", '[% "subtitle" %]', subtitle, page, TEXT_MM)
    _label(layout, "Notice", '[% "notice" %]', subtitle._replace(y=subtitle.bottom), page, TEXT_MM, True, ALARM)
    hint = foot._replace(y=foot.y + 0.5, width=foot.width - _PAGE_NUMBER_MM, height=foot.height + LINE_MM)
    _label(layout, "Hint", '[% "hint" %]', hint, page, SMALL_MM)
    count = hint._replace(x=hint.x + hint.width, width=_PAGE_NUMBER_MM)
    pages = "Page [% @atlas_featurenumber %] of [% @atlas_totalfeatures %]"
    _label(layout, "Page's number", pages, count, page, SMALL_MM).setHAlign(right)


def _add_order(layout: QgsPrintLayout, paper: Paper, page: int) -> None:
    """A label cuts off what does not fit. Letters from a taller font had better run into the foot."""
    box = paper.more_order if page else paper.order
    box = box._replace(height=box.height + paper.foot.height)
    _label(layout, "Order of work", '[% "steps" %]', box, page, size_within(TEXT_MM, LINE_MM))


def _add_map(layout: QgsPrintLayout, layers: dict[str, QgsVectorLayer], paper: Paper) -> None:
    pages = layers["pages"]
    first = next(pages.getFeatures())
    view = _placed(QgsLayoutItemMap(layout), "Map", paper.map, MAP_PAGE)
    view.setCrs(pages.crs())
    view.setLayers([layers[name] for name in DRAWN])
    view.setKeepLayerSet(True)
    view.zoomToExtent(first.geometry().boundingBox())
    view.setAtlasDriven(True)
    view.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    view.setAtlasMargin(0)
    view.setFrameEnabled(True)
    view.setFrameStrokeColor(QColor(INK))
    view.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))

    x, y, width, height = paper.keys
    _label(layout, "North's letter", '[% "north" %]', Box(x, y + 1.5, 6, 4.5), MAP_PAGE, TEXT_MM, True).setHAlign(
        Qt.AlignmentFlag.AlignHCenter
    )
    _placed(north_arrow(layout, view), "North", Box(x + 3, y + 9.5, 0, 0), MAP_PAGE)
    _placed(scale_bar(layout, view, first["unit"]), "Scale", Box(x + _NORTH_MM, y + 3, 0, 0), MAP_PAGE)
    left = _NORTH_MM + _SCALE_MM
    _placed(legend(layout, layers), "Legend", Box(x + left, y + 1, width - left, height - 1), MAP_PAGE)


def _label(
    layout: QgsPrintLayout, name: str, text: str, box: Box, page: int, size_mm: float, *look: Any
) -> QgsLayoutItemLabel:
    label, style = QgsLayoutItemLabel(layout), text_format(size_mm, *look)
    label.setText(text)
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # From QGIS 3.24.
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())
    return _placed(label, name, box, page)


def _placed(item: QgsLayoutItem, name: str, box: Box, page: int) -> Any:
    """An item keeps its own size if the box has none."""
    item.setId(name + " (second page)" * page)
    item.layout().addLayoutItem(item)
    if box.width:
        item.attemptResize(QgsLayoutSize(box.width, box.height))
    item.attemptMove(QgsLayoutPoint(box.x, box.y), page=page)
    return item

"""Small parts of the panel and its dialogs."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

from qgis.core import Qgis, QgsMapLayer, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget
from qgis.utils import iface

OPERATIONS = {"harvest": "Harvest", "sow": "Sowing", "spray": "Spraying"}
_NEWS_S = 45
_MARGIN = 1.15


class Text(QLabel):
    """Wraps, never takes a user's text for HTML, and needs no room while it is empty."""

    def __init__(self, text: str = "", is_error: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setStyleSheet("background: #fde7e7; color: #7a1212; padding: 5px" * is_error)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(text)
        if self.parent() is not None or not text:  # Shown without a parent, it would be a window.
            self.setHidden(not text)


class Step(QFrame):
    """Says what to do on the map, with the button that follows it."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("step")
        self.setStyleSheet("#step {background: #fff4cf; border: 1px solid #d9b84a} QLabel {color: #26301f}")
        self.text, self.go, self.cancel = Text(), QPushButton(), QPushButton("Cancel")
        column = QVBoxLayout(self)
        column.addWidget(self.text)
        column.addLayout(row_of(self.go, self.cancel))
        self.hide()

    def ask(self, text: str, button: str) -> None:
        self.text.setText(text)
        self.go.setText(button)
        self.show()


def rate_hint(operation: str) -> str:
    return {"sow": "as in 150 kg/ha", "spray": "as in 200 l/ha"}.get(operation, "as in 9 t/ha or 180 bu/ac")


def button(title: str, clicked: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(title)
    made.setToolTip(tip)
    made.clicked.connect(lambda: clicked())
    return made


def row_of(*widgets: QWidget) -> QHBoxLayout:
    """The first takes the room that is left."""
    row = QHBoxLayout()
    for index, widget in enumerate(widgets):
        row.addWidget(widget, int(index == 0))
    return row


def narrow(box: QComboBox) -> QComboBox:
    """A long name must not widen the panel."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def scrolling(content: QWidget) -> QScrollArea:
    """On a small screen it must not make the window higher."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setMinimumWidth(content.minimumSizeHint().width() + area.verticalScrollBar().sizeHint().width())
    return area


def zoom_to(layer: QgsMapLayer, box: QgsRectangle) -> None:
    """`box` is in the layer's CRS."""
    canvas = iface.mapCanvas()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, box)
    extent.scale(_MARGIN)
    canvas.setExtent(extent)
    canvas.refresh()


def tell(news: str, link: str = "") -> None:
    """In the message bar. `link` is the address that the news leads to."""
    text = f'<a href="{escape(link)}">{escape(news)}</a>' if link else escape(news)
    iface.messageBar().pushMessage("Fieldroute", text, Qgis.MessageLevel.Info, _NEWS_S)

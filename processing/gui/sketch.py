"""A machine from above, with what each of its lengths means. It follows the values, but is not to scale."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...arp_core.options import OPTIONS, Options

_SIZE = (460, 440)
_MIDDLE, _AXLE, _HALF_WIDTH, _RADIUS = 195, 215, 80, 185
_INK, _MARKED, _GREEN, _IMPLEMENT = "#26301f", "#c62828", "#5f9e4a", "#e06c00"


class Sketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(*_SIZE)
        self.setAccessibleName("Sketch of the machine from above")
        self._machine, self._marked = Options(6, 6), ""

    def show_machine(self, machine: Options) -> None:
        self._machine = machine
        self.update()

    def mark(self, option: str) -> None:
        """The length that is being typed stands out, and is drawn even while it is 0."""
        self._marked = option
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("#f6f8ee"))
        font = painter.font()
        font.setPixelSize(12)
        painter.setFont(font)
        machine = self._machine
        is_trailed = bool(machine.trailer_length) or self._marked == "trailer_length"
        hitch = _AXLE + (-110 if machine.implement_offset < 0 else 55 * self._is_shown("implement_offset"))
        bar = hitch + 85 * is_trailed if machine.implement_offset >= 0 or not is_trailed else _AXLE + 85
        self._ground(painter, bar)
        self._turn(painter)
        self._body(painter, hitch, bar, is_trailed)
        right = _MIDDLE + _HALF_WIDTH + 14
        if hitch != _AXLE:
            self._measure(painter, "implement_offset", QLineF(right, _AXLE, right, hitch))
        if is_trailed:
            self._measure(painter, "trailer_length", QLineF(right, hitch, right, bar))
        self._measure(painter, "width", QLineF(_MIDDLE - _HALF_WIDTH, 412, _MIDDLE + _HALF_WIDTH, 412))
        painter.end()

    def _is_shown(self, option: str) -> bool:
        return bool(getattr(self._machine, option)) or self._marked == option

    def _ground(self, painter: QPainter, bar: int) -> None:
        left, swath = _MIDDLE - _HALF_WIDTH, QColor(_GREEN)
        swath.setAlpha(70)
        painter.fillRect(QRectF(left, bar, 2 * _HALF_WIDTH, 404 - bar), swath)
        if self._is_shown("overlap"):
            painter.fillRect(QRectF(_MIDDLE + _HALF_WIDTH - 22, 366, 2 * _HALF_WIDTH, 38), swath)
            self._measure(painter, "overlap", QLineF(left + 138, 376, left + 160, 376))
        edge = left - (0 if self._machine.clearance is None and self._marked != "clearance" else 24)
        painter.setPen(QPen(QColor("#55683f"), 3))
        painter.drawLine(edge, 24, edge, 404)
        painter.drawText(edge - 30, 17, "Field's edge")
        self._measure(painter, "clearance", QLineF(edge, 44, _MIDDLE, 44))

    def _turn(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(_INK), 1, Qt.PenStyle.DashLine))
        painter.drawLine(_MIDDLE, 34, _MIDDLE, 404)
        circle = QRectF(_MIDDLE, _AXLE - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)
        painter.setPen(QPen(QColor("#0b6fb8"), 2))
        painter.drawArc(circle, 180 * 16, -100 * 16)
        painter.setPen(QPen(QColor(_INK), 1, Qt.PenStyle.DotLine))
        painter.drawLine(QPointF(_MIDDLE, _AXLE), circle.center())
        self._measure(painter, "radius", QLineF(circle.center(), circle.center() - QPointF(0, _RADIUS)))
        if self._is_shown("steering_distance"):
            self._measure(painter, "steering_distance", QLineF(12, _AXLE, 12, _AXLE - 70))

    def _body(self, painter: QPainter, hitch: int, bar: int, is_trailed: bool) -> None:
        painter.setPen(QPen(QColor(_INK), 3))
        painter.drawLine(_MIDDLE, min(hitch, _AXLE), _MIDDLE, max(bar, _AXLE))
        wheels = [(_AXLE, 28, 36), (_AXLE - 66, 24, 24), *[(bar + 14, 30, 22)] * is_trailed]
        for y, out, length in wheels:
            for x in (_MIDDLE - out, _MIDDLE + out):
                painter.fillRect(QRectF(x - 6, y - length / 2, 12, length), QColor(_INK))
        painter.fillRect(QRectF(_MIDDLE - 18, _AXLE - 84, 36, 102), QColor("#8fa383"))
        painter.fillRect(QRectF(_MIDDLE - _HALF_WIDTH, bar - 4, 2 * _HALF_WIDTH, 8), QColor(_IMPLEMENT))
        painter.setPen(QPen(QColor(_INK), 1.5))
        painter.setBrush(QColor("white"))
        for y in {_AXLE, hitch if is_trailed else _AXLE}:
            painter.drawEllipse(QPointF(_MIDDLE, y), 4.5, 4.5)
        painter.drawText(QRectF(0, _AXLE - 32, _MIDDLE - 38, 32), Qt.AlignmentFlag.AlignRight, "Fixed\naxle")

    def _measure(self, painter: QPainter, option: str, span: QLineF) -> None:
        """An arrow with two heads. Its label is under a level one, and to the right of an upright one."""
        colour = QColor(_MARKED if option == self._marked else _INK)
        painter.setPen(QPen(colour, 2 if option == self._marked else 1))
        painter.setBrush(colour)
        painter.drawLine(span)
        along = (span.p2() - span.p1()) / span.length()
        across = QPointF(-along.y(), along.x()) * 3
        for tip, way in ((span.p1(), along), (span.p2(), -along)):
            painter.drawPolygon(QPolygonF([tip, tip + way * 8 + across, tip + way * 8 - across]))
        middle, flags, label = span.center(), Qt.AlignmentFlag, OPTIONS[option].metadata["label"]
        if span.dy():
            box, place = QRectF(middle.x() + 6, middle.y() - 20, 150, 40), flags.AlignVCenter
            label = label.replace(" ", "\n")
        else:
            box, place = QRectF(middle.x() - 75, middle.y() + 4, 150, 20), flags.AlignHCenter
        painter.drawText(box, place, label)

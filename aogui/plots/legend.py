"""A compact legend that keeps off the curves."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from aosynth.units import Array

_MARGIN = 5


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    """pyqtgraph's own takes twice the room, and lays itself out again at every change."""

    def __init__(self, view_box: Any) -> None:
        super().__init__(view_box)
        self.right, self.low = True, False
        self.clear_lines = 0.0
        """The room to leave along the bottom of the plot."""
        self._entries: list[tuple[str, QPen]] = []
        self._points: Array = np.zeros((2, 0))
        self._font, self._ink, self._paper = QFont(), QColor(), QColor()
        self.setZValue(1000)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view_box.sigResized.connect(self._place)

    def restyle(self, font: QFont, ink: QColor, paper: QColor) -> None:
        self._font, self._ink, self._paper = font, ink, QColor(paper)
        self._paper.setAlpha(205)
        self._place()

    def set_entries(self, entries: list[tuple[str, QPen]], least: int = 2) -> None:
        entries = entries if len(entries) >= least else []
        if entries != self._entries:
            self._entries = entries
            self._place()

    def avoid(self, points: Array) -> None:
        """Move to another corner if that hides fewer of these points: a row of x, and one of y."""
        self._points = points
        self._place()

    def _frame(self, right: bool, low: bool) -> QRectF:
        metrics, room = QFontMetricsF(self._font), self.parentItem().size()
        widest = max((metrics.horizontalAdvance(name) for name, _ in self._entries), default=0)
        width = min(widest + 2.6 * metrics.height(), room.width() - 2 * _MARGIN)
        height = len(self._entries) * metrics.height() + 4
        floor = room.height() - _MARGIN - self.clear_lines * metrics.height()
        x = room.width() - _MARGIN - width if right else _MARGIN
        return QRectF(x, floor - height if low else _MARGIN, width, height)

    def _hidden_points(self, corner: tuple[bool, bool]) -> int:
        frame, room = self._frame(*corner), self.parentItem().size()
        (left, right), (bottom, top) = self.parentItem().viewRange()
        x = (self._points[0] - left) * (room.width() / (right - left))
        y = (top - self._points[1]) * (room.height() / (top - bottom))
        within = (x > frame.left()) & (x < frame.right()) & (y > frame.top()) & (y < frame.bottom())
        return int(np.count_nonzero(within))

    def _place(self) -> None:
        self.setVisible(bool(self._entries))
        present = (self.right, self.low)
        if self._entries and self._hidden_points(present):
            corners = (present, (True, False), (False, False), (False, True), (True, True))
            self.right, self.low = min(corners, key=self._hidden_points)
        self.setGeometry(self._frame(self.right, self.low))
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        line = QFontMetricsF(self._font).height()
        painter.fillRect(self.rect(), self._paper)
        painter.setFont(self._font)
        for row, (name, pen) in enumerate(self._entries):
            middle = 2 + (row + 0.5) * line
            painter.setPen(pen)
            painter.drawLine(QPointF(0.3 * line, middle), QPointF(1.9 * line, middle))
            painter.setPen(self._ink)
            box = QRectF(2.3 * line, 2 + row * line, self.size().width(), line)
            room = self.size().width() - 2.3 * line
            text = QFontMetricsF(self._font).elidedText(name, Qt.TextElideMode.ElideRight, room)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

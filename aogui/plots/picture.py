"""Images, with a colour bar, and perhaps contours or an inset."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QResizeEvent

from aogui.plots.axes import on_scale
from aogui.plots.colour_bar import ColourBar
from aogui.plots.shaded import Shaded, colour_table, qimage_of, shades_of
from aogui.plots.view import FigureView, pen, reading
from aogui.widgets.colours import Theme
from aosynth.charts.shapes import Picture, Span
from aosynth.design.wording import with_powers
from aosynth.units import Array

_INSET_SHARE = 0.36
# Along a contour, the places to try for its label.
_LABEL_PLACES = (0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6)


class _Inset(pg.GraphicsWidget):  # type: ignore[misc]
    def __init__(self, view: FigureView) -> None:
        super().__init__(view.box)
        self._view, self.image, self.title = view, QImage(), ""
        self.setZValue(20)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.box.sigResized.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        room = self._view.box.size()
        side = _INSET_SHARE * min(room.width(), room.height())
        self.setGeometry(room.width() - side - 4, 4, side, side)

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.title:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.rect(), self.image)
            painter.setPen(pen(QColor("white")))
            painter.drawRect(self.rect())
            painter.setFont(self._view.small_font)
            metrics = painter.fontMetrics()
            label = QRectF(0, self.rect().bottom() + 1, metrics.horizontalAdvance(self.title), 0)
            label.setHeight(metrics.height())
            label.moveRight(self.rect().right())
            painter.fillRect(label, QColor(0, 0, 0, 130))
            painter.drawText(label, Qt.AlignmentFlag.AlignRight, self.title)

    def boundingRect(self) -> QRectF:
        return QRectF(self.rect().adjusted(-5 * self._view.line, -1, 1, 2 * self._view.line))


class PictureView(FigureView):
    kind = Picture

    def __init__(self, zoomable: bool = True, theme: Theme | None = None) -> None:
        super().__init__(zoomable, theme)
        self._bar, self._inset = ColourBar(self), _Inset(self)
        self._image = Shaded()
        self._levels: Span | None = None
        self._contours: list[Any] = []
        self.box.addItem(self._image)

    def show_bar(self, shown: bool) -> None:
        self._bar.shown = shown
        self.fit()

    def right_room(self) -> float:
        return self._bar.width

    def fit(self) -> None:
        self._bar.fit()
        super().fit()

    def draw(self, picture: Picture) -> None:
        self.set_texts(picture.title, picture.x_label, picture.y_label, picture.role)
        self.set_square(picture.square)
        x0, x1 = on_scale(picture.edges[0], picture.log_x)
        y0, y1 = on_scale(picture.edges[1], picture.log_y)
        self.set_ranges(*picture.view, picture.log_x, picture.log_y)
        if self._levels is None or not (self.is_held() and picture.log):
            self._levels = picture.levels
        shades = shades_of(picture.values, self._levels, picture.log)
        self._image.set_shades(shades, picture.colours, QRectF(x0, y0, x1 - x0, y1 - y0))
        self._bar.draw(picture, self._levels)
        self._inset.title = picture.inset.title if picture.inset else ""
        if picture.inset:
            closer = shades_of(picture.inset.values, self._levels, picture.log)
            self._inset.image = qimage_of(closer[::-1], picture.colours)
        self.box.setBackgroundColor(self.theme.gap_shade if picture.reasons else None)
        self._draw_contours(picture)

    def _draw_contours(self, picture: Picture) -> None:
        for item in self._contours:
            self.box.removeItem(item)
        self._contours, taken = [], list[QRectF]()
        for line in picture.contours:
            x, y = on_scale(line.x, picture.log_x), on_scale(line.y, picture.log_y)
            (shade,) = shades_of(np.array([float(line.name)]), picture.levels, picture.log)
            bright = colour_table(picture.colours)[shade, :3] @ (0.3, 0.59, 0.11) > 140
            colour = QColor("#202020" if bright else "#FFFFFF")
            self._contours.append(pg.PlotCurveItem(x, y, pen=pen(colour), antialias=True))
            text = with_powers(line.name)
            if (at := self._free_place(picture, x, y, len(text), taken)) is not None:
                label = pg.TextItem(text, colour, anchor=(0.5, 0.9))
                label.setFont(self.small_font)
                label.setPos(x[at], y[at])
                self._contours.append(label)
        for item in self._contours:
            self.box.addItem(item, ignoreBounds=True)

    def _free_place(
        self, picture: Picture, x: Array, y: Array, letters: int, taken: list[QRectF]
    ) -> int | None:
        """The point of a contour at which a label is clear of the others, and of the edges."""
        width, height = self.width() - 9 * self.line, self.height() - 5 * self.line
        if picture.square:
            width = height = min(width, height)
        across = np.interp(x, np.sort(on_scale(picture.edges[0], picture.log_x)), (0, width))
        up = np.interp(y, np.sort(on_scale(picture.edges[1], picture.log_y)), (0, height))
        room = QRectF(0, 0, self.line * (0.55 * letters + 0.5), 1.2 * self.line)
        if max(np.ptp(across), np.ptp(up)) > room.width():
            for at in (int(share * len(x)) for share in _LABEL_PLACES):
                room.moveCenter(QPointF(across[at], up[at] + self.line / 2))
                if QRectF(0, 0, width, height).contains(room) and not any(
                    map(room.intersects, taken)
                ):
                    taken.append(room)
                    return at
        return None

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._ready and isinstance(self.figure, Picture) and self.figure.contours:
            self._draw_contours(self.figure)

    def describe(self, x: float, y: float) -> str:
        picture = self.figure
        assert isinstance(picture, Picture)
        frame, point = self._inset.geometry(), self.box.mapFromView(QPointF(x, y))
        if picture.inset and frame.contains(point):
            picture, offset = picture.inset, (point - frame.center()) / frame.width()
            x, y = (2 * picture.edges[0][1] * share for share in (offset.x(), -offset.y()))
        column = int(np.abs(on_scale(picture.x, picture.log_x) - x).argmin())
        row = int(np.abs(on_scale(picture.y, picture.log_y) - y).argmin())
        value, note = picture.at(row, column)
        parts = [
            reading(picture.x_label, picture.x[column]),
            reading(picture.y_label, picture.y[row]),
        ]
        if not math.isnan(value):
            parts.append(reading(picture.value_label, value))
        return "   ".join([*parts, note]).strip()

"""Horizontal bars, with their values written beside them."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from aogui.plots.view import FigureView, pen
from aogui.widgets.colours import Theme
from aosynth.charts.shapes import Bars


class _BarsItem(pg.GraphicsWidget):  # type: ignore[misc]
    """Bars and numbers as one item: a text item for each number would triple the time to draw."""

    def __init__(self, view: "BarsView") -> None:
        super().__init__(view.box)
        self._view = view
        view.box.sigResized.connect(self._follow)

    def _follow(self) -> None:
        self.setGeometry(self._view.box.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        view, bars = self._view, self._view.figure
        if not isinstance(bars, Bars):
            return
        low, high = bars.value_range
        scale, pitch = self.size().width() / (high - low), self.size().height() / len(bars.labels)
        shares = [0.45 if each.pin else 1.0 for each in bars.sets]
        thickness = min(0.78 * pitch / sum(shares), 2 * view.line)
        painter.setFont(view.small_font)
        metrics = QFontMetricsF(view.small_font)
        for row in range(len(bars.labels)):
            top = (row + 0.5) * pitch - thickness * sum(shares) / 2
            for each, share in zip(bars.sets, shares, strict=True):
                value, colour = each.values[row], view.colour(each.roles[row])
                if not math.isnan(value):
                    bar = QRectF(-low * scale, top, value * scale, thickness * share).normalized()
                    colour.setAlpha(105 if each.pin else 255)
                    painter.fillRect(bar, colour)
                    if not each.pin:
                        text = format(value, bars.number_format).replace("-", "−")
                        x = bar.right() + 4
                        if value < 0:
                            x = bar.left() - 4 - metrics.horizontalAdvance(text)
                        painter.setPen(view.theme.colour("ink"))
                        painter.drawText(
                            QPointF(x, bar.center().y() + metrics.capHeight() / 2), text
                        )
                elif not each.pin:
                    painter.setPen(view.theme.colour("muted"))
                    middle = top + (thickness + metrics.capHeight()) / 2
                    painter.drawText(QPointF(4 - low * scale, middle), bars.missing)
                top += thickness * share


class BarsView(FigureView):
    kind = Bars

    def __init__(self, zoomable: bool = False, theme: Theme | None = None) -> None:
        super().__init__(False, theme)
        self._item = _BarsItem(self)
        self._labels: object = None
        self.legend.low = True  # Beside the shortest bars.
        self.left_axis.setStyle(tickLength=0, tickTextOffset=6)

    def draw(self, bars: Bars) -> None:
        self.set_texts(bars.title, bars.value_label, "")
        self.set_ranges(bars.value_range, (-len(bars.labels), 0))
        if (bars.labels, self.line) != self._labels:
            self._labels = (bars.labels, self.line)
            self.left_axis.setTicks([[(-row - 0.5, text) for row, text in enumerate(bars.labels)]])
            widest = max(map(QFontMetricsF(self.small_font).horizontalAdvance, bars.labels))
            self.left_lines = widest / self.line + 1
            self.fit()
        entries = []
        for each in bars.sets:
            swatch = pen(self.colour(each.roles[-1]), 7)
            swatch.setCapStyle(Qt.PenCapStyle.FlatCap)
            entries += [] if each.pin else [(each.name, swatch)]
        self.legend.set_entries(entries)
        self._item.update()

    def describe(self, x: float, y: float) -> str:
        bars = self.figure
        assert isinstance(bars, Bars)
        row = min(max(int(-y), 0), len(bars.labels) - 1)
        values = [
            f"{f'Pin {each.pin}' if each.pin else each.name}: {text}"
            for each in bars.sets
            if (text := bars.missing if math.isnan(each.values[row]) else f"{each.values[row]:.4g}")
        ]
        return "   ".join([bars.labels[row], *values, bars.value_label])

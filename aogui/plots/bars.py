"""Horizontal bars, with their values written beside them."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QResizeEvent

from aogui.plots.view import FigureView, pen
from aogui.widgets.colours import Theme
from aosynth.charts.shapes import Bars, BarSet
from aosynth.design.budget_lines import explanation


def _role(figure: Bars, bars: BarSet, row: int) -> str:
    return f"pin {bars.pin}" if bars.pin else "muted" if figure.by_design else bars.roles[row]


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
        bottom, highest = view.box.viewRange()[1]
        scale, pitch = self.size().width() / (high - low), self.size().height() / (highest - bottom)
        shares = [0.45 if each.pin and not bars.by_design else 1.0 for each in bars.sets]
        thickness = min(0.78 * pitch / sum(shares), 2 * view.line)
        painter.setFont(view.small_font)
        metrics = QFontMetricsF(view.small_font)
        for row in range(len(bars.labels)):
            top = (highest + row + 0.5) * pitch - thickness * sum(shares) / 2
            for each, share in zip(bars.sets, shares, strict=True):
                value, colour = each.values[row], view.colour(_role(bars, each, row))
                if not math.isnan(value):
                    bar = QRectF(-low * scale, top, value * scale, thickness * share).normalized()
                    bar = bar.intersected(self.rect()) if value else bar
                    if bars.by_design and thickness < 0.62 * view.line:  # No room for numbers
                        painter.fillRect(bar, colour)
                    elif each.pin and not bars.by_design:
                        painter.setPen(pen(colour, 1.2))
                        painter.drawRect(bar.adjusted(0, 1.5, 0, -0.5))
                    else:
                        painter.fillRect(bar, colour)
                        text = format(value, bars.number_format).replace("-", "−")
                        x = bar.right() + 4
                        if value < 0:
                            x = bar.left() - 4 - metrics.horizontalAdvance(text)
                        room = (
                            self.size().width() + 0.8 * view.line - metrics.horizontalAdvance(text)
                        )
                        x = min(max(x, 2), room)  # Over its bar is better than cut off.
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
        self.left_axis.setStyle(tickLength=0, tickTextOffset=6)

    def draw(self, bars: Bars) -> None:
        self.set_texts(bars.title, bars.value_label, "")
        # The legend has lines of its own, above the bars.
        named = len(bars.sets) * (len(bars.sets) > 1) - bool(bars.pin_labels and not bars.by_design)
        share = min((named + 0.6) * self.line / max(self.height() - 4 * self.line, 1), 0.4) * bool(
            named
        )
        self.set_ranges(
            bars.value_range, (-len(bars.labels), len(bars.labels) * share / (1 - share))
        )
        if (bars.labels, self.line, self.width()) != self._labels:
            self._labels = (bars.labels, self.line, self.width())
            metrics, middle = QFontMetricsF(self.small_font), Qt.TextElideMode.ElideMiddle
            texts = [metrics.elidedText(text, middle, 0.45 * self.width()) for text in bars.labels]
            self.left_axis.setTicks([[(-row - 0.5, text) for row, text in enumerate(texts)]])
            widest = max(map(metrics.horizontalAdvance, texts))
            self.left_lines = widest / self.line + 1
            self.fit()
        entries = []
        for each in bars.sets:
            swatch = pen(
                self.colour(_role(bars, each, -1)), 2 if each.pin and not bars.by_design else 7
            )
            swatch.setCapStyle(Qt.PenCapStyle.FlatCap)
            if each.pin or bars.by_design or not bars.pin_labels:
                entries.append((dict(bars.pin_labels).get(each.pin, each.name), swatch))
        self.legend.set_entries(entries, 1 if bars.pin_labels else 2)
        self._item.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._ready:
            self.redraw()

    def describe(self, x: float, y: float) -> str:
        bars = self.figure
        assert isinstance(bars, Bars)
        row = min(max(int(-y), 0), len(bars.labels) - 1)
        meaning = explanation(bars.sets[0].roles[row])
        values = [
            f"{f'Pin {each.pin}' if each.pin else each.name}: {text}"
            for each in bars.sets
            if (text := bars.missing if math.isnan(each.values[row]) else f"{each.values[row]:.4g}")
        ]
        return "   ".join([bars.labels[row], *values, bars.value_label, meaning]).strip()

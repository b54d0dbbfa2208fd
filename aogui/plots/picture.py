"""Images, with a colour bar."""

import functools
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from aogui.plots.axes import TickedAxis, on_scale
from aogui.plots.view import FigureView, pen, reading
from aogui.widgets.colours import Theme
from aosynth.charts.shapes import Picture, Span
from aosynth.units import AnyArray

_BAR_WIDTH, _BAR_AXIS = 0.7, 3.7
# One entry of the table stays transparent, for what is missing.
_SHADES = 255


@functools.cache
def _colour_table(name: str) -> AnyArray:
    table = np.zeros((_SHADES + 1, 4), np.uint8)
    greys = {"grey": ("k", "w"), "inverted grey": ("w", "k")}
    colours = pg.ColorMap(None, greys[name]) if name in greys else pg.colormap.get(name)
    table[:_SHADES] = colours.getLookupTable(nPts=_SHADES, alpha=True)
    return table


class PictureView(FigureView):
    kind = Picture

    def __init__(self, zoomable: bool = True, theme: Theme | None = None) -> None:
        self._bar_axis = TickedAxis("right")
        self._bar = pg.ViewBox(enableMouse=False, enableMenu=False)
        super().__init__(zoomable, theme)
        self._image, self._ramp = (pg.ImageItem(axisOrder="row-major") for _ in range(2))
        self._levels: Span | None = None
        self._bar_drawn: object = None
        self._contours: list[Any] = []
        self.box.addItem(self._image)
        self._bar.addItem(self._ramp)
        self._bar_axis.linkToView(self._bar)
        self.plot.layout.addItem(self._bar, 2, 3)
        self.plot.layout.addItem(self._bar_axis, 2, 4)
        self.plot.layout.setColumnFixedWidth(2, 6)

    def right_room(self) -> float:
        return (_BAR_WIDTH + _BAR_AXIS) * self.line + 6

    def fit(self) -> None:
        self._bar.setFixedWidth(_BAR_WIDTH * self.line)
        self._bar_axis.setWidth(_BAR_AXIS * self.line)
        super().fit()

    def draw(self, picture: Picture) -> None:
        self.set_texts(picture.title, picture.x_label, picture.y_label, picture.role)
        self.set_square(picture.square)
        x0, x1 = on_scale(picture.edges[0], picture.log_x)
        y0, y1 = on_scale(picture.edges[1], picture.log_y)
        self.set_ranges(*picture.view, picture.log_x, picture.log_y)
        if self._levels is None or not (self.is_held() and picture.log):
            self._levels = picture.levels
        low, high = on_scale(self._levels, picture.log)
        values = picture.values.astype(np.float32)
        if picture.log:
            values = np.log10(np.maximum(values, np.float32(max(self._levels[0], 1e-37))))
        shades = np.clip((values - float(low)) * float(_SHADES / (high - low)), 0, _SHADES - 1)
        shades[np.isnan(shades)] = _SHADES
        table = _colour_table(picture.colours)
        self._image.setImage(shades.astype(np.uint8), autoLevels=False, levels=None, lut=table)
        self._image.setRect(QRectF(x0, y0, x1 - x0, y1 - y0))
        bar = (low, high, picture.log, picture.value_label, picture.colours, self.theme, self.line)
        if bar != self._bar_drawn:
            self._bar_drawn = bar
            ramp = np.arange(_SHADES, dtype=np.uint8)[:, None]
            self._ramp.setImage(ramp, autoLevels=False, levels=None, lut=table)
            self._ramp.setRect(QRectF(0, low, 1, high - low))
            self._bar.setRange(xRange=(0, 1), yRange=(low, high), padding=0)
            self._bar_axis.set_log(picture.log)
            self.label_axis(self._bar_axis, picture.value_label)
        self.box.setBackgroundColor(self.theme.gap_shade if picture.reasons else None)
        self._draw_contours(picture)

    def _draw_contours(self, picture: Picture) -> None:
        for item in self._contours:
            self.box.removeItem(item)
        self._contours = []
        for line in picture.contours:
            x, y = on_scale(line.x, picture.log_x), on_scale(line.y, picture.log_y)
            levels = on_scale(picture.levels, picture.log)
            height = np.nan_to_num(on_scale(float(line.name), picture.log), nan=levels[0])
            shade = int(np.interp(height, levels, (0, _SHADES - 1)))
            bright = _colour_table(picture.colours)[shade, :3] @ (0.3, 0.59, 0.11) > 140
            colour = QColor("#202020" if bright else "#FFFFFF")
            self._contours.append(pg.PlotCurveItem(x, y, pen=pen(colour), antialias=True))
            across = np.ptp(x) / np.ptp(on_scale(picture.x, picture.log_x))
            up = np.ptp(y) / np.ptp(on_scale(picture.y, picture.log_y))
            if max(across, up) > 0.15:  # Labels on small loops would pile up.
                label = pg.TextItem(line.name, colour, anchor=(0.5, 0.9))
                label.setFont(self.small_font)
                label.setPos(x[len(x) // 2], y[len(x) // 2])
                self._contours.append(label)
        for item in self._contours:
            self.box.addItem(item, ignoreBounds=True)

    def describe(self, x: float, y: float) -> str:
        picture = self.figure
        assert isinstance(picture, Picture)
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

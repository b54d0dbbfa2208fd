"""A picture's colours, and the bar that explains them."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QSizePolicy

from aogui.plots.axes import TickedAxis, on_scale
from aogui.plots.shaded import SHADES, Shaded
from aogui.plots.view import FigureView
from aosynth.charts.shapes import Picture, Span

_BAR_WIDTH, _AXIS_WIDTH = 0.7, 4.0


class ColourBar:
    """In the right margin of a view."""

    def __init__(self, view: FigureView) -> None:
        self._view, self._axis = view, TickedAxis("right")
        self._box = pg.ViewBox(enableMouse=False, enableMenu=False)
        self._ramp = Shaded()
        self._drawn: object = None
        self.shown = True
        self._box.addItem(self._ramp)
        self._axis.linkToView(self._box)
        view.plot.layout.addItem(self._box, 2, 3)
        view.plot.layout.addItem(self._axis, 2, 4)
        view.plot.layout.setColumnFixedWidth(2, 6)

    @property
    def width(self) -> float:
        return (_BAR_WIDTH + _AXIS_WIDTH) * self._view.line * self.shown + 6

    def fit(self) -> None:
        self._box.setFixedWidth(_BAR_WIDTH * self._view.line * self.shown)
        self._axis.setWidth(_AXIS_WIDTH * self._view.line * self.shown)
        for part in (self._box, self._axis):
            part.setOpacity(self.shown)

    def draw(self, picture: Picture, levels: Span) -> None:
        (low, high), view = on_scale(levels, picture.log), self._view
        bar = (low, high, picture.log, picture.value_label, picture.colours, view.theme, view.line)
        if bar != self._drawn:
            self._drawn, ramp = bar, np.arange(SHADES, dtype=np.uint8)[:, None]
            self._ramp.set_shades(ramp, picture.colours, QRectF(0, low, 1, high - low))
            self._box.setRange(xRange=(0, 1), yRange=(low, high), padding=0)
            self._axis.set_log(picture.log)
            view.label_axis(self._axis, picture.value_label)


class SharedBar(FigureView):
    """A bar alone, for several pictures that have none of their own."""

    kind = Picture

    def __init__(self) -> None:
        super().__init__(zoomable=False)
        self._bar = ColourBar(self)
        self._levels: Span | None = None
        self.box.setMaximumWidth(0)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)

    def draw(self, picture: Picture) -> None:
        if self._levels is None or not self.is_held():
            self._levels = picture.levels
        self._bar.draw(picture, self._levels)
        self.fit()

    def fit(self) -> None:
        self._bar.fit()
        self.setFixedWidth(round(self._bar.width + self.line / 2) + 4)  # Its label overhangs.
        self.plot.layout.setContentsMargins(0, self.height() / 4, self.line / 2, self.height() / 4)

    def describe(self, x: float, y: float) -> str:
        return ""

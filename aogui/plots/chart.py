"""Curves."""

import math
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from aogui.plots.axes import on_scale
from aogui.plots.spline import between
from aogui.plots.view import FigureView, pen, reading
from aogui.widgets.colours import Theme
from aosynth.charts.shapes import Chart, Series
from aosynth.design.wording import with_powers
from aosynth.units import Array

_GHOST_STYLES = {"A": "dotted", "B": "dash-dot", "C": "dashed", "D": "solid"}
_LONGEST_STRAIGHT_PIXELS = 3
_WIDTHS = {"bold": 2, "band": 5}
_DOT = {"symbol": "o", "size": 7}
_GRID_ALPHA = 110
_NONE = np.zeros(0)


def _mark_labels(chart: Chart) -> Array:
    """Points along where the marks' labels and the caption stand: a row of x, and one of y."""
    low, high = on_scale(chart.y_range, chart.log_y)
    shares = np.linspace(0.02, 0.3, 40) + (0 if chart.marks_low else 0.68)
    x, y = np.meshgrid(
        on_scale([at for at, _ in chart.marks], chart.log_x), low + (high - low) * shares
    )
    points = [np.array([x.ravel(), y.ravel()])]
    if chart.caption:  # It may run across the whole of a narrow chart.
        across = np.interp(np.arange(45), (0, 59), on_scale(chart.x_range, chart.log_x))
        points.append(np.array([across, np.full(45, high - 0.06 * (high - low))]).repeat(9, axis=1))
    return np.hstack(points)


def _by_pin(chart: Chart) -> bool:
    roles = {series.role for series in chart.series if series.pin}
    return len(roles) <= 2 and sum(role.startswith("member") for role in roles) < 2


class ChartView(FigureView):
    kind = Chart
    draws_symbols = True

    def __init__(self, zoomable: bool = True, theme: Theme | None = None) -> None:
        super().__init__(zoomable, theme)
        self._curves: list[Any] = []
        self._extras: list[Any] = []
        self._extras_drawn: object = None
        self._dots = pg.ScatterPlotItem(pen=None, size=6)
        self.box.addItem(self._dots)
        self._caption = pg.TextItem(anchor=(0, 0))
        self._caption.setParentItem(self.box)
        self._caption.setPos(2, 0)
        self.box.sigXRangeChanged.connect(self._follow_the_zoom)

    def _pen(self, series: Series, by_pin: bool = True) -> QPen:
        """A ghost has its pin's colour; or where colour tells curves apart, its pin's dashes."""
        colour = self.colour(series.role)
        if series.symbol:
            return QPen(Qt.PenStyle.NoPen)
        if not series.pin:
            width = _WIDTHS.get(series.style, 1 if series.reference else 1.8)
            return pen(colour, width, series.style)
        if by_pin:
            plain = series.style != "solid" or not series.role.startswith("member")
            return pen(self.colour(f"pin {series.pin}"), 1.4, series.style if plain else "dotted")
        colour.setAlpha(130)
        return pen(colour, 1.4, _GHOST_STYLES[series.pin])

    def draw(self, chart: Chart) -> None:
        self.set_texts(chart.title, chart.x_label, chart.y_label)
        self.set_ranges(chart.x_range, chart.y_range, chart.log_x, chart.log_y)
        self.set_square(chart.square)
        self.bottom_axis.set_names(chart.x_names)
        for axis in (self.bottom_axis, self.left_axis):
            if axis.grid != (grid := _GRID_ALPHA * chart.grid or False):
                axis.setGrid(grid)
        while len(self._curves) < len(chart.series):
            self._curves.append(pg.PlotCurveItem(_NONE, _NONE, antialias=True))
            self.box.addItem(self._curves[-1])
        for place, curve in enumerate(self._curves):
            curve.setVisible(place < len(chart.series))
        self._lay_curves()
        self._draw_dots(chart)
        self._name_curves(chart)
        self._draw_extras(chart)

    def _name_curves(self, chart: Chart) -> None:
        own = [(s.name, self._pen(s)) for s in chart.series if s.in_legend and not s.pin]
        narrow = self.width() < 24 * self.line
        ghosts = [
            (
                f"Pin {letter}" if narrow else label,
                self._pen(Series(label, _NONE, _NONE, pin=letter), _by_pin(chart)),
            )
            for letter, label in sorted(chart.pin_labels)
        ]
        # A small chart has no room for a legend, and the others name the pins.
        roomy = self.height() > 14 * self.line and not chart.caption
        ghosts *= roomy
        self.legend.set_entries(own * chart.legend + ghosts, 1 if ghosts else 2)
        if chart.series and not self.is_held():
            drawn = self._curves[: len(chart.series)]
            self.legend.avoid(
                np.hstack([*(curve.getData() for curve in drawn), _mark_labels(chart)])
            )

    def _draw_dots(self, chart: Chart) -> None:
        stems = next((s for s in chart.series if s.style == "stems" and not s.pin), None)
        if stems is not None:
            self._dots.setBrush(self.colour(stems.role), update=False)
            x, y = on_scale(stems.x, chart.log_x), on_scale(stems.y, chart.log_y)
            self._dots.setData(x[1::2], y[1::2])
        elif marked := [s for s in chart.series if s.symbol and self.draws_symbols and not s.pin]:
            self._dots.setData(
                [
                    {"pos": place, "pen": edge, "brush": self.colour(s.role)}
                    | (_DOT if s.symbol == "•" else {"symbol": s.symbol, "size": size})
                    for order, s in enumerate(marked)
                    for edge in [pen(self.colour(s.role).darker())]
                    for *place, size in zip(
                        on_scale(s.x, chart.log_x),
                        on_scale(s.y, chart.log_y),
                        s.sizes or [15 - 2 * order] * len(s.x),
                        strict=True,
                    )
                    if np.isfinite(place).all()
                ]
            )
        elif len(self._dots.data):
            self._dots.setData([], [])

    def _follow_the_zoom(self, *_: object) -> None:
        if isinstance(self.figure, Chart) and self.figure.smooth:
            self._lay_curves()

    def _lay_curves(self) -> None:
        chart, view = self.figure, self.box.viewRange()[0]
        assert isinstance(chart, Chart)
        wanted = self.width() / _LONGEST_STRAIGHT_PIXELS
        for curve, series in zip(self._curves, chart.series, strict=False):
            x, y = on_scale(series.x, chart.log_x), on_scale(series.y, chart.log_y)
            still = series.reference or bool(series.pin)
            if chart.smooth and self.is_held() and not (still or self._zoomed):
                # Fewer points keep a drag quick, and all come back when it ends.
                stride = 2 if len(x) > 2 * wanted else 1
                x, y = x[::stride], y[::stride]
            if chart.smooth:
                x, y = between(x, y, view, wanted) or (x, y)
            style, drawn = self._pen(series, _by_pin(chart)), curve.getData()
            same = still and style == curve.opts["pen"]
            if same and all(map(partial(np.array_equal, equal_nan=True), drawn, (x, y))):
                continue
            # On screen, what a drag leaves alone is painted only once. An export stays a drawing.
            modes = curve.CacheMode
            kept = still and self._own_theme is None
            curve.setCacheMode(modes.DeviceCoordinateCache if kept else modes.NoCache)
            curve.setData(x, y, pen=style, connect="pairs" if series.style == "stems" else "finite")

    def _legible_marks(self, chart: Chart) -> list[tuple[float, str]]:
        """A label that would lie on an earlier one is left out."""
        span = np.ptp(on_scale(chart.x_range, chart.log_x))
        room = span * self.line / max(self.width() - 5 * self.line, 1)
        marks: list[tuple[float, str]] = []
        for at, text in chart.marks:
            others = on_scale([place for place, label in marks if label], chart.log_x)
            marks.append((at, text * bool(all(abs(others - on_scale(at, chart.log_x)) > room))))
        return marks

    def _draw_extras(self, chart: Chart) -> None:
        marks = self._legible_marks(chart)
        wanted = (marks, chart.gaps, chart.log_x, chart.caption, self.theme, self.line)
        if wanted == self._extras_drawn:
            return
        self._extras_drawn = wanted
        for item in self._extras:
            self.box.removeItem(item)
        self._extras = []
        muted = self.theme.colour("muted")
        self._caption.setFont(self.small_font)
        self._caption.setText(chart.caption, self.theme.colour("ink"))
        for at, text in marks:
            position, anchor = (0.02, (0, 0)) if chart.marks_low else (0.99, (1, 0))
            placing = {"position": position, "rotateAxis": (1, 0), "anchors": [anchor, anchor]}
            line = pg.InfiniteLine(
                float(on_scale(at, chart.log_x)),
                pen=pen(muted, 1, "dotted"),
                label=text,
                labelOpts={"color": muted, **placing},
            )
            line.label.setFont(self.small_font)
            self._extras.append(line)
        shade = self.theme.gap_shade
        for gap in chart.gaps:
            span = on_scale(gap.span, chart.log_x)
            self._extras.append(
                pg.LinearRegionItem(span, brush=shade, pen=pg.mkPen(None), movable=False)
            )
        for item in self._extras:
            item.setZValue(-5)
            self.box.addItem(item, ignoreBounds=True)

    def describe(self, x: float, y: float) -> str:
        chart = self.figure
        assert isinstance(chart, Chart)
        at = 10**x if chart.log_x else x
        parts = [reading(chart.x_label, at)]
        if chart.x_names:
            at = x = min(max(round(x), 0), len(chart.x_names) - 1)
            parts = [chart.x_names[x]]
        if chart.sketch or all(each.style == "stems" for each in chart.series):
            return f"{parts[0]}   {reading(chart.y_label, y)}"
        for gap in chart.gaps:
            if min(gap.span) <= at <= max(gap.span):
                return f"{parts[0]}   {gap.reason}"
        # The design's own values first, since the status bar may cut off the rest.
        for series in sorted(chart.series, key=lambda series: series.pin):
            if series.style == "stems":
                continue
            if len(series.x) and series.in_legend and series.x.min() <= at <= series.x.max():
                order = np.argsort(series.x)
                places = on_scale(series.x[order], chart.log_x)
                known = ~np.isnan(places)
                values = on_scale(series.y[order], chart.log_y)[known]
                value = float(np.interp(x, places[known], values))
                if not math.isnan(value):
                    name = f"{series.name} {series.pin}".strip()
                    unit = " %" * chart.y_label.endswith("(%)")
                    parts.append(f"{name}: {10**value if chart.log_y else value:.4g}{unit}")
        return with_powers("   ".join(parts))

"""What the three kinds of view share: frame, theme, still scales, zoom and readout."""

import html
from collections.abc import Callable
from typing import Any, ClassVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QHideEvent,
    QMouseEvent,
    QPen,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QSizePolicy

from aogui.plots.axes import TickedAxis, on_scale
from aogui.plots.legend import Legend
from aogui.widgets.colours import Theme, theme_of
from aosynth.budget import ROWS
from aosynth.charts.shapes import Figure, Span
from aosynth.design.budget_lines import row_of
from aosynth.design.wording import with_powers

_LEAST_POINTS = 8.5
_DASHES = {
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
    "dash-dot": Qt.PenStyle.DashDotLine,
}


def pen(colour: QColor, width: float = 1, style: str = "solid") -> QPen:
    made = QPen(colour, width, _DASHES.get(style, Qt.PenStyle.SolidLine))
    made.setCosmetic(True)
    if width > 3:
        made.setCapStyle(Qt.PenCapStyle.FlatCap)
    return made


def reading(label: str, value: float) -> str:
    """ "Angle (mas)" and 3 as "Angle = 3 mas"."""
    name, _, unit = label.rpartition(" (") if label.endswith(")") else (label, "", "")
    return with_powers(f"{name} = {value:.4g} {'' if '0–1' in unit else unit[:-1]}".strip())


class FigureView(pg.GraphicsView):  # type: ignore[misc]
    """With a `theme` of its own, as for an export, it ignores the application's."""

    kind: ClassVar[type]
    shown = Signal(bool)
    pointed_at = Signal(str)
    clicked_at = Signal(float, float)
    """In the plot's own coordinates."""
    _ready = False

    def __init__(self, zoomable: bool = True, theme: Theme | None = None) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.dimmed = False
        self._pointer: QPointF | None = None
        self.is_held: Callable[[], bool] = lambda: False
        self.bottom_axis, self.left_axis = TickedAxis("bottom"), TickedAxis("left")
        axes = {"bottom": self.bottom_axis, "left": self.left_axis}
        self.plot = pg.PlotItem(axisItems=axes, enableMenu=False)
        self.box = self.plot.getViewBox()
        self.legend = Legend(self.box)
        self._own_theme, self._zoomable = theme, zoomable
        self._texts: tuple[str, ...] = ()
        self._ranges: tuple[Span, Span] | None = None
        self._zoomed = self._square = False
        self.left_lines = 3.7
        self.setCentralItem(self.plot)
        if theme is None:  # On screen they seldom change. An export stays a drawing.
            for axis in axes.values():
                axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
        self.plot.hideButtons()
        self.box.disableAutoRange()
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.box.setMouseEnabled(zoomable, zoomable)
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        self.scene().sigMouseClicked.connect(self._tell_of_the_click)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(QSize(120, 100))
        self.theme = theme or theme_of(QApplication.palette())
        self.small_font, self.line = QFont(), 14.0
        self.restyle()
        self._ready = True

    def show_figure(self, figure: Figure) -> None:
        if figure is not self.figure:
            self.figure = figure
            self.redraw()
            self._read_out()

    def redraw(self) -> None:
        if self.figure is not None:
            self._fade()
            self.draw(self.figure)

    def set_dimmed(self, dimmed: bool) -> None:
        """For a figure that is no longer the answer to what the fields say."""
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self._fade()
            self._read_out()

    def _fade(self) -> None:
        """An empty plot is clear, not hidden: PySide6 before 6.12 crashes freeing a hidden one."""
        self.plot.setOpacity(0 if self.figure is None else 0.3 if self.dimmed else 1)

    def colour(self, role: str) -> QColor:
        """Each row of the budget has one colour everywhere."""
        return self.theme.colour(row.colour if (row := ROWS.get(row_of(role))) else role)

    def draw(self, figure: Any) -> None:
        raise NotImplementedError

    def describe(self, x: float, y: float) -> str:
        """The readout for a point in the plot's own coordinates."""
        raise NotImplementedError

    def set_texts(self, title: str, x_label: str, y_label: str, role: str = "total") -> None:
        texts = (title, x_label, y_label, role)
        if texts == self._texts:
            return
        if texts[1:] == self._texts[1:]:
            self._texts = texts
            self._set_title(title, role)
            return
        if texts[1:3] != self._texts[1:3]:
            self._zoomed, self._ranges = False, None
        self._texts = texts
        for axis, label in ((self.bottom_axis, x_label), (self.left_axis, y_label)):
            self.label_axis(axis, label)
        self.fit()

    def _set_title(self, title: str, role: str) -> None:
        self.setAccessibleName(title)
        bold = QFont(self.small_font)
        bold.setBold(True)
        # A title wider than its plot would push the plot out of the view.
        room = self.width() - (self.left_lines + 2) * self.line - self.right_room()
        if self._square:
            room = min(room, self.height() - 4.8 * self.line)
        metrics, points = QFontMetricsF(bold), bold.pointSizeF()
        shrink = min(max(room / max(metrics.horizontalAdvance(title), 1), 0.75), 1)
        title = metrics.elidedText(title, Qt.TextElideMode.ElideRight, room / shrink + 1)
        size = f"{points * shrink:.1f}pt"
        key = f'<span style="color:{self.colour(role).name()}">■</span> ' * (role != "total")
        self.plot.setTitle(key + html.escape(title), color=self.theme.ink, size=size, bold=True)
        self.plot.titleLabel.setMinimumWidth(0)
        self.plot.titleLabel.setMaximumHeight(1.6 * self.line)
        self.plot.layout.setRowFixedHeight(0, 1.6 * self.line)

    def label_axis(self, axis: TickedAxis, label: str) -> None:
        size = f"{self.small_font.pointSizeF():.1f}pt"
        axis.setLabel(html.escape(label), **{"color": self.theme.muted, "font-size": size})
        axis.resizeEvent()  # Only that centres a new label.
        axis.line_height = self.line
        axis.setTickFont(self.small_font)
        axis.setPen(pen(self.theme.colour("faint")))
        axis.setTextPen(pen(self.theme.colour("muted")))

    def set_ranges(self, x: Span, y: Span, log_x: bool = False, log_y: bool = False) -> None:
        """The vertical scale holds still during a drag."""
        if (log_x, log_y) != (self.bottom_axis.logarithmic, self.left_axis.logarithmic):
            self._zoomed, self._ranges = False, None
        self.bottom_axis.set_log(log_x)
        self.left_axis.set_log(log_y)
        (left, right), (low, high) = on_scale(x, log_x), on_scale(y, log_y)
        ranges = (left, right), (low, high)
        if self._ranges is not None and self.is_held() and log_y:
            ranges = ranges[0], self._ranges[1]
        if ranges != self._ranges:
            self._ranges = ranges
            views = zip(self.box.viewRange(), ranges, strict=True)
            if any(view[1] <= data[0] or view[0] >= data[1] for view, data in views):
                self._zoomed = False  # Nothing would be left in sight.
            self._apply_ranges()

    def _apply_ranges(self) -> None:
        if self._ranges is not None and not self._zoomed:
            self.box.setRange(xRange=self._ranges[0], yRange=self._ranges[1], padding=0)

    def set_square(self, square: bool) -> None:
        if square != self._square:
            self._square = square
            self.fit()

    def right_room(self) -> float:
        return 0.0

    def fit(self) -> None:
        """Fixed room for the axes, so that plots do not twitch; margins keep a square square."""
        if self._texts:
            self._set_title(self._texts[0], self._texts[3])
        left, bottom = self.left_lines * self.line, 2.6 * self.line
        self.left_axis.setWidth(left)
        self.bottom_axis.setHeight(bottom)
        edge = 0.3 * self.line if self.right_room() else self.line
        spare_x = spare_y = 0.0
        if self._square:
            width = self.width() - left - self.right_room() - edge - 2
            height = self.height() - bottom - 1.6 * self.line - 6
            spare_x, spare_y = max(width - height, 0) / 2, max(height - width, 0) / 2
        self.plot.layout.setContentsMargins(2 + spare_x, 2 + spare_y, edge + spare_x, 4 + spare_y)

    def _points(self) -> float:
        """The text's size: the application's, unless that would crowd out a small plot."""
        fitting = max(min(self.width() / 32, self.height() / 24), _LEAST_POINTS)
        return float(min(0.92 * QApplication.font().pointSizeF(), round(fitting * 2) / 2))

    def restyle(self) -> None:
        self.theme = self._own_theme or theme_of(QApplication.palette())
        self.small_font = QApplication.font()
        self.small_font.setPointSizeF(self._points())
        self.line = QFontMetricsF(self.small_font).height()
        self.setBackground(self.theme.paper)
        self.legend.restyle(self.small_font, self.theme.colour("ink"), self.theme.colour("paper"))
        self._texts = ()
        self._fade()
        self.redraw()

    def _tell_of_the_click(self, click: Any) -> None:
        inside = self.box.sceneBoundingRect().contains(click.scenePos())
        if inside and click.button() == Qt.MouseButton.LeftButton:
            self.clicked_at.emit(*self.box.mapSceneToView(click.scenePos()).toTuple())

    def _note_zoom(self) -> None:
        self._zoomed = True

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self._ready:
            if self._points() != self.small_font.pointSizeF():
                self.restyle()
            self.fit()
        super().resizeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit(True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.shown.emit(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._zoomable:
            super().wheelEvent(event)
        event.setAccepted(self._zoomable)

    def zoomed_to(self) -> list[Span]:
        """The limits in x and y, if a hand has set them."""
        logs = (self.bottom_axis.logarithmic, self.left_axis.logarithmic)
        views = zip(self.box.viewRange(), logs, strict=True) if self._zoomed else ()
        return [(10**low, 10**high) if log else (low, high) for (low, high), log in views]

    def reset_zoom(self) -> None:
        self._zoomed = False
        self._apply_ranges()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._pointer = self.mapToScene(event.position().toPoint())
        self._read_out()

    def _read_out(self) -> None:
        if self._pointer is not None:
            inside = self.box.sceneBoundingRect().contains(self._pointer)
            point = self.box.mapSceneToView(self._pointer)
            readable = inside and self.figure is not None and not self.dimmed
            self.pointed_at.emit(self.describe(point.x(), point.y()) if readable else "")

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._pointer = None
        self.pointed_at.emit("")

"""A table of figures. It takes a view's place, so it is dimmed and exported as plots are."""

import math
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import (
    QFontMetricsF,
    QHideEvent,
    QKeyEvent,
    QKeySequence,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QApplication, QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem

from aogui.widgets.colours import swatch, theme_of
from aogui.widgets.labels import plain_tip
from aosynth.budget import ROWS
from aosynth.charts.shapes import Figure, Line, Sheet
from aosynth.design.budget_lines import explanation, row_of

_LEAST_POINTS = 7.5
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SheetView(QTreeWidget):
    kind = Sheet
    shown = Signal(bool)
    pointed_at = Signal(str)
    copy_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.dimmed = False
        self.is_held: Callable[[], bool] = lambda: False
        self._items: list[QTreeWidgetItem] = []
        self._shape: object = None
        self.setHeaderLabel("")
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setRootIsDecorated(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.header().setStretchLastSection(False)
        self.header().setSectionsMovable(False)

    def show_figure(self, figure: Figure) -> None:
        if figure is not self.figure:
            self.figure = figure
            self.redraw()

    def redraw(self) -> None:
        if not isinstance(sheet := self.figure, Sheet):
            return
        self._fit_the_text(sheet)
        shape = (sheet.headings, [line.label for line in sheet.lines], self.palette(), self.font())
        if shape != self._shape:
            self._shape = shape
            self._build(sheet)
        for item, line in zip(self._items, sheet.lines, strict=True):
            for column, (value, style) in enumerate(zip(line.values, sheet.formats, strict=True)):
                text = line.missing if math.isnan(value) else format(value, f"z{style}")
                item.setText(column + 1, text.replace("-", "−"))

    def _fit_the_text(self, sheet: Sheet) -> None:
        """Smaller, if the columns would otherwise be cut off."""
        font, longest = QApplication.font(), max((line.label for line in sheet.lines), key=len)
        text = QFontMetricsF(font).horizontalAdvance(
            max(longest, sheet.headings[0], key=len) + "".join(sheet.headings[1:])
        )
        room = self.width() - 16 * len(sheet.headings) - 20
        points = font.pointSizeF()
        font.setPointSizeF(min(points, max(int(2 * points * room / text) / 2, _LEAST_POINTS)))
        self.setFont(font)
        self.header().setFont(font)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.redraw()

    def _build(self, sheet: Sheet) -> None:
        self.clear()
        self.setAccessibleName(sheet.title)
        self.setColumnCount(len(sheet.headings))
        self.setHeaderLabels(list(sheet.headings))
        self._items = [self._item(line) for line in sheet.lines]
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column in range(1, len(sheet.headings)):
            for item in (self.headerItem(), *self._items):
                item.setTextAlignment(column, _RIGHT)

    def _item(self, line: Line) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.invisibleRootItem(), [line.label])
        item.setToolTip(0, plain_tip(f"{line.label}\n{explanation(line.role)}".strip()))
        metrics = self.fontMetrics()
        item.setSizeHint(
            0, QSize(metrics.horizontalAdvance(line.label) + 20, round(1.7 * metrics.height()))
        )
        if row := ROWS.get(row_of(line.role)):
            item.setIcon(0, swatch(theme_of(self.palette()).colour(row.colour)))
        font = self.font()
        font.setBold(line.role == "total")
        for column in range(self.columnCount()):
            item.setFont(column, font)
        return item

    def restyle(self) -> None:
        self.redraw()

    def reset_zoom(self) -> None:
        self.scrollToTop()

    def set_dimmed(self, dimmed: bool) -> None:
        self.dimmed = dimmed
        self.setEnabled(not dimmed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_asked.emit()
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit(True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.shown.emit(False)

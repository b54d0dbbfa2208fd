"""A table of figures. It takes a view's place, so it is dimmed and exported as plots are."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import (
    QFontMetricsF,
    QHideEvent,
    QKeyEvent,
    QKeySequence,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QSizePolicy,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from aogui.widgets.colours import swatch, theme_of
from aogui.widgets.editors import CellEditing, LineEdit
from aogui.widgets.labels import plain_tip
from aosynth.budget import ROWS
from aosynth.charts.shapes import Figure, Line, Sheet
from aosynth.design.budget_lines import explanation, row_of
from aosynth.design.wording import in_labels
from aosynth.exports.text import printable

Keys = QKeySequence.StandardKey
Index = QModelIndex | QPersistentModelIndex
_LEAST_POINTS, _MOST_LETTERS = 8, 28
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Editing(CellEditing):
    """What is typed goes to the design, and comes back with the next figure."""

    def __init__(self, view: "SheetView") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        size, most = super().sizeHint(option, index), self._view.fontMetrics().averageCharWidth()
        return QSize(min(size.width() + 8, most * _MOST_LETTERS * 2 // 3), size.height())

    def createEditor(self, parent: QWidget, option: object, index: Index) -> Any:  # type: ignore[override]
        line = self._view.line_at(index.row())
        return LineEdit(parent) if line and index.column() in line.editable else None

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, LineEdit) and not editor.isModified():
            editor.setText(index.data())
            editor.selectAll()

    def setModelData(self, editor: QWidget, _: object, index: Index) -> None:
        line = self._view.line_at(index.row())
        if line and isinstance(editor, LineEdit) and editor.text() != index.data():
            self._view.edited.emit(line.role, index.column(), editor.text())


class SheetView(QTreeWidget):
    kind = Sheet
    shown = Signal(bool)
    pointed_at = Signal(str)
    copy_asked = Signal()
    edited = Signal(str, int, str)
    """A line's role, a column, and what was typed there."""

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.dimmed = False
        self.is_held: Callable[[], bool] = lambda: False
        self._items: list[QTreeWidgetItem] = []
        self._shape: object = None
        self.setHeaderLabel("")
        self.setSelectionMode(QTreeWidget.SelectionMode.SingleSelection)
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setRootIsDecorated(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.header().setStretchLastSection(False)
        self.header().setSectionsMovable(False)
        self.setItemDelegate(_Editing(self))
        self.setEditTriggers(
            QTreeWidget.EditTrigger.AllEditTriggers & ~QTreeWidget.EditTrigger.CurrentChanged
        )
        self.key_actions: dict[Keys, Callable[[], object]] = {Keys.Copy: self.copy_asked.emit}

    def show_figure(self, figure: Figure) -> None:
        if figure is not self.figure:
            self.figure = figure
            self.redraw()

    def redraw(self) -> None:
        if not isinstance(sheet := self.figure, Sheet):
            return
        self._fit_the_text(sheet)
        shape = (sheet.headings, [line.role for line in sheet.lines], self.palette(), self.font())
        if shape != self._shape:
            self._shape = shape
            self._build(sheet)
        alarm = theme_of(self.palette()).colour("error")
        for item, line in zip(self._items, sheet.lines, strict=True):
            texts = sheet.texts(line) + [""] * len(sheet.formats) * (not line.values)
            for column, text in enumerate(texts):
                self._set(
                    item, column, printable(text), in_labels(line.note) or explanation(line.role)
                )
                item.setData(
                    column, Qt.ItemDataRole.ForegroundRole, alarm if line.is_alarming else None
                )
            if item.font(0).bold() != line.is_bold:
                font = self.font()
                font.setBold(line.is_bold)
                for column in range(self.columnCount()):
                    item.setFont(column, font)

    def _set(self, item: QTreeWidgetItem, column: int, text: str, meaning: str) -> None:
        if text != item.text(column):
            item.setText(column, text)
            item.setToolTip(column, plain_tip(f"{text}\n{meaning}".strip()) if text else "")

    def line_at(self, row: int) -> Line | None:
        lines = self.figure.lines if isinstance(self.figure, Sheet) else ()
        return lines[row] if 0 <= row < len(lines) else None

    @property
    def chosen(self) -> str:
        """The role of the line that is selected."""
        line = self.line_at(self.currentIndex().row())
        return line.role if line and self.selectedItems() else ""

    def begin_editing(self, role: str, column: int) -> bool:
        for row, item in enumerate(self._items):
            if (line := self.line_at(row)) and line.role == role:
                self.setCurrentItem(item, column)
                self.editItem(item, column)
                return True
        return False

    def _fit_the_text(self, sheet: Sheet) -> None:
        """Smaller, if the columns would otherwise be cut off."""
        font, rows = QApplication.font(), [sheet.headings, *map(sheet.texts, sheet.lines)]
        widest = (
            max(column, key=len)[:_MOST_LETTERS] for column in zip_longest(*rows, fillvalue="")
        )
        text = QFontMetricsF(font).horizontalAdvance("".join(widest))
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
        item = QTreeWidgetItem(self.invisibleRootItem())
        item.setSizeHint(0, QSize(0, round(1.5 * self.fontMetrics().height())))
        if row := ROWS.get(row_of(line.role)):
            item.setIcon(0, swatch(theme_of(self.palette()).colour(row.colour)))
        if line.editable:
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            for column in line.editable:
                item.setBackground(column, self.palette().alternateBase())
        return item

    def restyle(self) -> None:
        self.redraw()

    def reset_zoom(self) -> None:
        self.scrollToTop()

    def set_dimmed(self, dimmed: bool) -> None:
        self.dimmed = dimmed
        self.setEnabled(not dimmed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if action := next(
            (do for keys, do in self.key_actions.items() if event.matches(keys)), None
        ):
            action()
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit(True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.shown.emit(False)

"""Grids and lines of widgets."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QGridLayout,
    QHBoxLayout,
    QLayout,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from aogui.widgets.labels import Label
from aogui.widgets.styling import APART, NEAR


def grid_of(tab: QWidget, rows: Iterable[Iterable[QWidget]] = ()) -> QGridLayout:
    grid = QGridLayout(tab)
    grid.setContentsMargins(APART, APART, APART, NEAR)
    grid.setSpacing(NEAR)
    for row, widgets in enumerate(rows):
        for column, widget in enumerate(widgets):
            grid.addWidget(widget, row, column)
    return grid


def column_of(
    tab: QWidget | None, *parts: QWidget | QLayout, growing: object = None
) -> QVBoxLayout:
    """One under another, with a tab's margins if they fill one."""
    column = QVBoxLayout() if tab is None else QVBoxLayout(tab)
    column.setSpacing(NEAR)
    if tab is not None:
        column.setContentsMargins(APART, APART, APART, NEAR)
    for part in parts:
        if isinstance(part, QWidget):
            column.addWidget(part, part is growing)
        else:
            column.addLayout(part, part is growing)
    return column


def line_of(*parts: QWidget | str | None) -> QHBoxLayout:
    """Widgets side by side. Text becomes a label, and None takes up the slack."""
    line = QHBoxLayout()
    line.setSpacing(6)
    for part in parts:
        if part is None:
            line.addStretch()
        else:
            line.addWidget(Label(part) if isinstance(part, str) else part)
    return line


class Wrapping(QWidget):
    """Two lines of widgets, end to end if there is room, or else one under the other."""

    def __init__(self, first: QHBoxLayout, second: QHBoxLayout) -> None:
        super().__init__()
        self._lines = first, second
        self._box = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._box.setContentsMargins(0, 0, 0, 0)
        self._box.setSpacing(6)
        self._box.addLayout(first)
        self._box.addLayout(second, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            fits = sum(line.sizeHint().width() + 3 for line in self._lines) <= self.width()
            ways = QBoxLayout.Direction
            self._box.setDirection(ways.LeftToRight if fits else ways.TopToBottom)
        return super().event(event)

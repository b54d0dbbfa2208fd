"""Grids and lines of widgets."""

from collections.abc import Iterable

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from aogui.widgets.labels import Label


def grid_of(tab: QWidget, rows: Iterable[Iterable[QWidget]] = ()) -> QGridLayout:
    grid = QGridLayout(tab)
    grid.setContentsMargins(4, 4, 4, 4)
    grid.setSpacing(4)
    for row, widgets in enumerate(rows):
        for column, widget in enumerate(widgets):
            grid.addWidget(widget, row, column)
    return grid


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

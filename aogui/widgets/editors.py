"""Input widgets. They leave the wheel to the panel behind them."""

import math
import re
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QLineEdit,
    QSlider,
    QStyledItemDelegate,
    QWidget,
)

_STEPS = 1000


def as_number(text: str) -> object:
    """A typed number, or else the text, for the design to accept or refuse."""
    text = text.strip().replace("−", "-").replace("∞", "inf")
    # A decimal comma, unless it could be a thousands separator.
    decimal = text if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")
    try:
        return float(decimal)
    except ValueError:
        return text


class LineEdit(QLineEdit):
    """Leaves the menus' keys to the menus. Qt would take Ctrl+E, Ctrl+D and others for editing."""

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
            takes_back_typing = self.isModified() and any(map(event.matches, history))
            keys = QKeySequence(event.keyCombination())
            actions = self.window().findChildren(QAction) if event.modifiers() else ()
            if not takes_back_typing and any(keys in action.shortcuts() for action in actions):
                return False
        return super().event(event)


class CellEditing(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, *_: object) -> QWidget:
        return LineEdit(parent)


class Box(LineEdit):
    """Any text may be typed, so that a bad value is explained rather than silently changed."""

    entered = Signal(str)
    stepped = Signal(int)
    abandoned = Signal()

    def __init__(self, letters: int = 0) -> None:
        super().__init__()
        self.letters, self._displayed = letters, ""
        self.setAcceptDrops(False)
        self.editingFinished.connect(self.enter)
        if letters:
            self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.restyle()

    def restyle(self) -> None:
        if self.letters:
            self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * self.letters) + 10)

    def display(self, text: str) -> None:
        """Typing is left alone, unless the value has meanwhile been changed in another way."""
        renewed, self._displayed = text != self._displayed, text
        if text != self.text() and (renewed or not self.isModified()):
            self.setText(text)
            self.setCursorPosition(0)

    def enter(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.enter()
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Up else -1)
        elif event.key() == Qt.Key.Key_Escape:
            self.setModified(False)
            self.abandoned.emit()
        else:
            super().keyPressEvent(event)


def enter_typing(window: QWidget) -> None:
    """Shortcuts, sliders and tool buttons leave the focus in a box, and its text not entered."""
    for editor in window.findChildren(LineEdit):
        if isinstance(editor, Box):
            editor.enter()
    for table in window.findChildren(QAbstractItemView):
        for editor in table.viewport().findChildren(LineEdit):
            if editor.isModified() and editor.isVisible():
                editor.setModified(False)
                table.itemDelegate().commitData.emit(editor)


class Scale(NamedTuple):
    span: tuple[float, float]
    log: bool
    whole: bool


def round_for(spec: Scale, value: float) -> float:
    """A value that a hand chose, without the digits that it did not mean."""
    if spec.whole:
        return round(value)
    if spec.log:
        return float(f"{value:.3g}")
    return round(value, 2 - math.floor(math.log10((spec.span[1] - spec.span[0]) / 2)))


class Slider(QSlider):
    """Covers a field's usual range. The box beside it takes the keyboard."""

    chosen = Signal(float)

    def __init__(self, spec: Scale) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._spec = spec
        self._ends = [math.log(end) if spec.log else end for end in spec.span]
        self.setRange(0, round(spec.span[1] - spec.span[0]) if spec.whole else _STEPS)
        self.setSingleStep(max(1, self.maximum() // 100))
        self.setPageStep(max(1, self.maximum() // 10))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(50)
        self.valueChanged.connect(self._choose)

    def _choose(self, position: int) -> None:
        low, high = self._ends
        value = low + (high - low) * position / self.maximum()
        self.chosen.emit(round_for(self._spec, math.exp(value) if self._spec.log else value))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        enter_typing(self.window())
        super().mousePressEvent(event)

    def display(self, value: object) -> None:
        if self.isSliderDown():
            return
        low, high = self._ends
        share = 0.0
        if isinstance(value, int | float) and value > self._spec.span[0]:
            share = min(((math.log(value) if self._spec.log else value) - low) / (high - low), 1)
        self.blockSignals(True)
        self.setValue(round(share * self.maximum()))
        self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Menu(QComboBox):
    def __init__(self, letters: int = 8) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setMaxVisibleItems(24)

    def select(self, data: object) -> None:
        self.setCurrentIndex(self.findData(data))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

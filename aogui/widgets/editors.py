"""Input widgets. They leave the wheel to the panel behind them."""

import math
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QStyledItemDelegate,
    QWidget,
)

_STEPS = 1000


def _is_for_a_menu(event: QEvent, editor: "LineEdit | Paragraphs") -> bool:
    """Qt would take Ctrl+E, Ctrl+D and others for editing."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
    takes_back_typing = editor.isModified() and any(map(event.matches, history))
    keys = QKeySequence(event.keyCombination())
    actions = editor.window().findChildren(QAction) if event.modifiers() else ()
    return not takes_back_typing and any(keys in action.shortcuts() for action in actions)


class LineEdit(QLineEdit):
    def event(self, event: QEvent) -> bool:
        return not _is_for_a_menu(event, self) and super().event(event)


class Paragraphs(QPlainTextEdit):
    """Several lines of text, entered when the focus leaves."""

    entered = Signal(str)

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self._displayed = ""
        self.setAcceptDrops(False)

    def isModified(self) -> bool:
        return self.document().isModified()

    def display(self, text: str) -> None:
        renewed, self._displayed = text != self._displayed, text
        if text != self.toPlainText() and (renewed or not self.isModified()):
            self.setPlainText(text)

    def enter(self) -> None:
        if self.isModified():
            self.document().setModified(False)
            self.entered.emit(self.toPlainText())

    def event(self, event: QEvent) -> bool:
        return not _is_for_a_menu(event, self) and super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.enter()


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
            event.ignore()  # A dialog closes on it.
        else:
            super().keyPressEvent(event)


def named_box(name: str, text: str = "", letters: int = 0, hint: str = "") -> Box:
    box = Box(letters)
    box.setText(text)
    box.setPlaceholderText(hint)
    box.setAccessibleName(name)
    box.setToolTip(name)
    return box


def enter_typing(window: QWidget) -> None:
    """Shortcuts, sliders and tool buttons leave the focus in a box, and its text not entered."""
    for editor in window.findChildren(LineEdit):
        if isinstance(editor, Box):
            editor.enter()
    for paragraphs in window.findChildren(Paragraphs):
        paragraphs.enter()
    for table in window.findChildren(QAbstractItemView):
        for editor in table.viewport().findChildren(LineEdit):
            if editor.isModified() and editor.isVisible():
                editor.setModified(False)
                table.itemDelegate().commitData.emit(editor)


class SliderRange(NamedTuple):
    span: tuple[float, float]
    log: bool
    whole: bool


def round_for(spec: SliderRange, value: float) -> float:
    """A value that a hand chose, without the digits that it did not mean."""
    if spec.whole:
        return round(value)
    if spec.log:
        return float(f"{value:.3g}")
    return round(value, 2 - math.floor(math.log10((spec.span[1] - spec.span[0]) / 2)))


class Slider(QSlider):
    """Covers a field's usual range. The box beside it takes the keyboard."""

    chosen = Signal(float)

    def __init__(self, spec: SliderRange) -> None:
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

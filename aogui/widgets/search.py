"""A list that pops up, and narrows as one types."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

_ROWS = 16
_MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class Entry(NamedTuple):
    text: str
    data: str | None
    """None for a heading."""
    also: str = ""
    """More words to find it by."""


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def matching(entries: Sequence[Entry], typed: str) -> list[Entry]:
    """Those that hold every word; first, those whose own text does, or a whole word of the rest."""
    if not (words := _plain(typed).split()):
        return list(entries)

    def holds(text: str) -> bool:
        return all(word in _plain(text) for word in words)

    def rank(each: Entry) -> tuple[bool, bool, bool]:
        own = _plain(each.text)
        named = re.search(rf"\b{re.escape(words[0])}\b", _plain(each.also))
        in_own = all(re.search(rf"\b{re.escape(word)}", own) for word in words)
        return not own.startswith(words[0]), not (named or in_own), not in_own

    found = [
        each for each in entries if each.data is not None and holds(f"{each.text} {each.also}")
    ]
    return sorted(found, key=rank)


class Search(QFrame):
    chosen = Signal(str)

    def __init__(
        self, parent: QWidget, entries: Sequence[Entry], present: str | None = None
    ) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self._entries, self._present = entries, present
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.box, self.list = QLineEdit(placeholderText="Type to search"), QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.box)
        layout.addWidget(self.list)
        self.box.installEventFilter(self)
        self.box.textChanged.connect(self._narrow)
        self.box.returnPressed.connect(lambda: self._choose(self.list.currentItem()))
        self.list.itemClicked.connect(self._choose)
        self._narrow("")

    def pop_up(self, at: QPoint) -> None:
        room = self.screen().availableGeometry()
        if parent := self.parentWidget():
            room.setRight(min(room.right(), parent.window().geometry().right()))
        width = self.list.sizeHintForColumn(0) + 45
        self.resize(width, min((_ROWS + 3) * self.fontMetrics().height(), room.height()))
        self.move(min(at.x(), room.right() - width), min(at.y(), room.bottom() - self.height()))
        self.show()
        self.box.setFocus()
        self.list.scrollToItem(self.list.currentItem(), QListWidget.ScrollHint.PositionAtCenter)

    def _narrow(self, typed: str) -> None:
        self.list.clear()
        for entry in matching(self._entries, typed) or [Entry("Nothing has those words.", None)]:
            item = QListWidgetItem(entry.text, self.list)
            item.setData(Qt.ItemDataRole.UserRole, entry.data)
            if entry.data is None:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            elif self.list.currentRow() < 0 or (entry.data == self._present and not typed):
                self.list.setCurrentItem(item)

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item is not None and (data := item.data(Qt.ItemDataRole.UserRole)) is not None:
            self.close()
            self.chosen.emit(data)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _MOVES:
            QApplication.sendEvent(self.list, event)
            return True
        return False

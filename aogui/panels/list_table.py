"""An editable table of lists that go together: the layers, or the vibration lines."""

import itertools
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from aogui.state.document import Document
from aogui.widgets.colours import LIGHT
from aogui.widgets.editors import CellEditing
from aogui.widgets.labels import plain_tip
from aosynth.design.design import SPECS
from aosynth.design.typed import as_number
from aosynth.design.wording import as_text

Index = QModelIndex | QPersistentModelIndex
Keys = QKeySequence.StandardKey
Row = tuple[float, ...]
_ROOT = QModelIndex()


class ListModel(QAbstractTableModel):
    """A column for each key. A list that is left empty reads as zeros."""

    def __init__(self, document: Document, keys: list[str], noun: str, least: int) -> None:
        super().__init__(document)
        self.document, self.keys, self._noun, self._least = document, keys, noun, least
        self.rows: list[Row] = []
        self._refused: dict[str, object] = {}

    def refresh(self) -> None:
        document = self.document
        rows = list(itertools.zip_longest(*map(document.design.value, self.keys), fillvalue=0.0))
        if (rows, document.refused) == (self.rows, self._refused):
            return
        self._refused = dict(document.refused)
        if len(rows) == len(self.rows):
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.keys) - 1))
        else:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return super().headerData(section, orientation, role)
        spec = SPECS[self.keys[section]]
        if role == Qt.ItemDataRole.DisplayRole:
            return f"{spec.label} {spec.unit}".strip().replace(" deg", " °")
        return plain_tip(spec.help) if role == Qt.ItemDataRole.ToolTipRole else None

    def _key(self, index: Index) -> str:
        return f"{self.keys[index.column()]}[{index.row()}]"

    def data(self, index: Index, role: int = 0) -> Any:
        key = self._key(index)
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return as_text(self._refused.get(key, self.rows[index.row()][index.column()]))
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        marks = {Qt.ItemDataRole.BackgroundRole: "error", Qt.ItemDataRole.ForegroundRole: "paper"}
        if key in self._refused and role in marks:
            return LIGHT.colour(marks[Qt.ItemDataRole(role)])
        return None

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        if value != self.data(index):  # The text shown is rounded.
            column = self.keys[index.column()]
            if not self.document.design.value(column):
                self.document.edit({column: [0] * len(self.rows)})
            self.document.edit({self._key(index): as_number(value, SPECS[column].unit)})
        return True

    def _set(self, rows: list[Row], text: str) -> None:
        self.document.edit(
            {key: [row[at] for row in rows] for at, key in enumerate(self.keys)}, text
        )

    def append(self, row: Row) -> None:
        self._set([*self.rows, row], f"add a {self._noun}")

    def remove(self, places: set[int]) -> None:
        rows = [row for place, row in enumerate(self.rows) if place not in places]
        if len(rows) >= self._least:
            self._set(rows, f"remove {self._noun}s")


class ListTable(QTableView):
    def __init__(self, model: ListModel, name: str) -> None:
        super().__init__()
        self._model, self._rows_in_sight = model, 0.0
        self.setModel(model)
        self.setItemDelegate(CellEditing(self))
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.key_actions: dict[Keys, Callable[[], None]] = {
            Keys.Cancel: model.document.discard_refused,
            Keys.Delete: self._delete,
        }

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Not shortcuts, which would clash with the menus': on Linux, Ctrl+D also means Delete."""
        actions = (action for keys, action in self.key_actions.items() if event.matches(keys))
        if event.key() == Qt.Key.Key_Backspace:  # A Mac's Delete
            self._delete()
        elif action := next(actions, None):
            action()
        else:
            super().keyPressEvent(event)

    def _selected_rows(self) -> set[int]:
        return {index.row() for index in self.selectionModel().selectedIndexes()}

    def _delete(self) -> None:
        self._model.remove(self._selected_rows())

    def remove_selected(self) -> None:
        """Or else the last."""
        self._model.remove(self._selected_rows() or {self._model.rowCount() - 1})

    def show_rows(self, count: float) -> None:
        if count != self._rows_in_sight:
            self._rows_in_sight = count
            self.restyle()

    def restyle(self) -> None:
        line = self.fontMetrics().height()
        self.verticalHeader().setMinimumSectionSize(line)
        self.verticalHeader().setDefaultSectionSize(line + 4)
        self.setFixedHeight(round((self._rows_in_sight + 1.4) * (line + 4)))

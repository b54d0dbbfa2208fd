"""The editable table of layers."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from aogui.state.document import Document
from aogui.widgets.colours import LIGHT
from aogui.widgets.editors import as_number
from aogui.widgets.labels import plain_tip
from aosynth.design.atmosphere import LAYER_LISTS
from aosynth.design.design import SPECS
from aosynth.exports.text import as_text

Index = QModelIndex | QPersistentModelIndex
COLUMN_KEYS = [f"atmosphere.{name}" for name in LAYER_LISTS]
_ROOT = QModelIndex()


def cell_key(index: Index) -> str:
    return f"{COLUMN_KEYS[index.column()]}[{index.row()}]"


class LayerModel(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._columns: list[tuple[float, ...]] = [() for _ in COLUMN_KEYS]
        self._refused: dict[str, object] = {}

    def refresh(self) -> None:
        document = self._document
        columns = [document.design.value(key) for key in COLUMN_KEYS]
        if (columns, document.refused) == (self._columns, self._refused):
            return
        self._refused = dict(document.refused)
        if len(columns[0]) == self.rowCount():
            self._columns = columns
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, 3))
        else:
            self.beginResetModel()
            self._columns = columns
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._columns[0])

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMN_KEYS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return super().headerData(section, orientation, role)
        spec = SPECS[COLUMN_KEYS[section]]
        if role == Qt.ItemDataRole.DisplayRole:
            return f"{spec.label} {spec.unit}".strip().replace(" deg", " °")
        return plain_tip(spec.help) if role == Qt.ItemDataRole.ToolTipRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        key = cell_key(index)
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return as_text(self._refused.get(key, self._columns[index.column()][index.row()]))
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        marks = {Qt.ItemDataRole.BackgroundRole: "error", Qt.ItemDataRole.ForegroundRole: "paper"}
        if key in self._refused and role in marks:
            return LIGHT.colour(marks[Qt.ItemDataRole(role)])
        return None

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        if value != self.data(index):  # The text shown is rounded.
            self._document.edit({cell_key(index): as_number(value)})
        return True

    def _set_layers(self, layers: list[tuple[float, ...]], text: str) -> None:
        columns = [[layer[column] for layer in layers] for column in range(len(COLUMN_KEYS))]
        self._document.edit(dict(zip(COLUMN_KEYS, columns, strict=True)), text)

    def add_layer(self) -> None:
        layers = list(zip(*self._columns, strict=True))
        height, *rest = layers[-1]
        self._set_layers([*layers, (height + 1000, *rest)], "add a layer")

    def remove_layers(self, rows: set[int]) -> None:
        layers = [
            layer for row, layer in enumerate(zip(*self._columns, strict=True)) if row not in rows
        ]
        if layers:
            self._set_layers(layers, "remove layers")

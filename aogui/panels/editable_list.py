"""A small table with buttons to add and remove its rows: vibration lines, or further mirrors."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout, QWidget

from aogui.panels.list_table import ListModel, ListTable
from aogui.widgets.labels import Label, tool_button
from aogui.widgets.layouts import line_of
from aosynth.design.wording import in_labels

_MOST_ROWS_IN_SIGHT = 6


class EditableList(QWidget):
    def __init__(self, model: ListModel, title: str, most: int, add: Callable[[], None]) -> None:
        super().__init__()
        self.lines, self._most = model, most
        self.table, self.message = ListTable(model, title), Label(role="error", wrap=True)
        self.add, self.remove = tool_button("Add"), tool_button("Remove")
        self.add.clicked.connect(add)
        self.remove.clicked.connect(self.table.remove_selected)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(line_of(title, None, self.add, self.remove))
        layout.addWidget(self.table)
        layout.addWidget(self.message)
        model.document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        self.lines.refresh()
        count, reasons = self.lines.rowCount(), self.lines.document.reasons.values()
        self.table.setVisible(count > 0)
        self.table.show_rows(min(count, _MOST_ROWS_IN_SIGHT))
        self.add.setEnabled(count < self._most)
        self.remove.setEnabled(count > 0)
        own = (why for why in reasons if str(why.key).partition("[")[0] in self.lines.keys)
        self.message.say(next(map(in_labels, own), ""))

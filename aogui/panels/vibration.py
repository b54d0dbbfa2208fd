"""The table of vibration lines."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from aogui.panels.list_table import ListModel, ListTable
from aogui.state.workspace import Workspace
from aogui.widgets.labels import Label, tool_button
from aogui.widgets.layouts import line_of
from aosynth.design.vibration import LINE_LISTS
from aosynth.design.wording import in_labels

LINE_KEYS = [f"vibration.{name}" for name in LINE_LISTS]
_FIRST_LINE = (30.0, 5.0, 0.0)
_MOST_ROWS_IN_SIGHT = 6


class VibrationLines(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.lines = ListModel(workspace.document, LINE_KEYS, "line", least=0)
        self.table, self.message = (
            ListTable(self.lines, "Vibration lines"),
            Label(role="error", wrap=True),
        )
        self.add, self.remove = tool_button("Add"), tool_button("Remove")
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self.table.remove_selected)
        self._document = workspace.document
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(line_of("Lines", None, self.add, self.remove))
        layout.addWidget(self.table)
        layout.addWidget(self.message)
        self._document.changed.connect(self.refresh)
        self.refresh()

    def _add(self) -> None:
        hertz, *rest = self.lines.rows[-1] if self.lines.rows else _FIRST_LINE
        self.lines.append((hertz + 20 * bool(self.lines.rows), *rest))

    def refresh(self) -> None:
        self.lines.refresh()
        count, reasons = self.lines.rowCount(), self._document.reasons.values()
        self.table.setVisible(count > 0)
        self.table.show_rows(min(count, _MOST_ROWS_IN_SIGHT))
        self.remove.setEnabled(count > 0)
        self.message.say(next((in_labels(why) for why in reasons if why.key in LINE_KEYS), ""))

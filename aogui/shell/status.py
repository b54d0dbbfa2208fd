"""The status bar: what the cursor points at, what was last done, and the exports under way."""

from PySide6.QtWidgets import QStatusBar

from aogui.state.workspace import Workspace
from aogui.widgets.labels import Label, tool_button
from aosynth.exports.text import printable

_LONGEST_NAME = 40


class Status(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._queue = workspace, workspace.exports
        self.text, self.exporting = Label().yield_width(), Label(role="muted")
        self.cancel = tool_button("Cancel", "Give up this export.")
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.exporting)
        self.addPermanentWidget(self.cancel)
        # No taller than the text, or the plots would jump when it appears.
        self.cancel.setMaximumHeight(self.text.sizeHint().height() + 2)
        self.cancel.clicked.connect(self._cancel)
        workspace.told.connect(self.text.setText)
        workspace.document.changed.connect(self.text.clear)
        self._queue.changed.connect(self._show_exports)
        self._show_exports()

    def _cancel(self) -> None:
        if self._queue.waiting:
            self._workspace.told.emit(f"{self._queue.waiting[0].name} was not exported.")
            self._queue.cancel_first()

    def _show_exports(self) -> None:
        waiting, text = self._queue.waiting, ""
        if waiting:
            text = f"Exporting {printable(waiting[0].name)[:_LONGEST_NAME]}…"
            text += f" {self._queue.progress:.0%}" * (0 < self._queue.progress < 1)
            text += f" ({len(waiting) - 1} more to come)" * (len(waiting) > 1)
        self.exporting.say(text)
        self.cancel.setVisible(bool(waiting))

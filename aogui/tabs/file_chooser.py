"""A file that a tab reads: chosen from a dialog, or dropped on the window."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton

from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.labels import plain_tip
from aosynth.exports.text import printable
from aosynth.paths import on_disk

TABLES = "Tables (*.csv *.tsv *.txt *.dat *.ecsv *.tbl *.vot *.xml *.fits *.gz)"


class FileChooser(QPushButton):
    chosen = Signal()

    def __init__(self, workspace: Workspace, name: str, title: str, patterns: str) -> None:
        super().__init__(f"{title}…")
        self._files, self._name, self._title = workspace.read_files, name, title
        self.clicked.connect(lambda: self._ask(patterns))
        workspace.renewed.connect(lambda: self.take(""))

    @property
    def source(self) -> str:
        return self._files.get(self._name, "")

    @property
    def stamp(self) -> object:
        """It changes with the file, so that a new request reads that again."""
        try:
            status = on_disk(self.source).stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    def _ask(self, patterns: str) -> None:
        folder = str(Path(self.source).parent) if Path(self.source).is_absolute() else ""
        if path := dialogs.choose_to_open(self, self._title, patterns, folder):
            self.take(str(path))

    def take(self, source: str) -> None:
        self._files.pop(self._name, None)
        self._files |= {self._name: source} if source else {}
        room, name = 14 * self.fontMetrics().height(), printable(Path(source).name)
        short = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)
        self.setText(short.replace("&", "&&") or f"{self._title}…")
        self.setToolTip(plain_tip(source) if source else "")
        self.chosen.emit()

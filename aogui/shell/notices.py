"""The one place that shows every problem and warning."""

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.labels import Label
from aosynth.design.wording import in_labels

STARTING = "Starting…"
COMPILING = (
    "Preparing… The first start on a computer compiles the model, which can take half a minute."
)
_MOST_LETTERS = 230


class Notices(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._given: list[str] = []
        self._lines: list[str] = []
        self.text = Label(wrap=True)
        self.all = QToolButton()
        self.all.clicked.connect(lambda: dialogs.show_list(self, "Warnings", self._lines))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 6, 3)
        self.busy = QProgressBar(textVisible=False, maximum=0)
        self.busy.setFixedSize(80, 10)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.busy)
        layout.addWidget(self.all)
        workspace.live.delivered.connect(self._refresh)
        workspace.live.changed.connect(self._refresh)
        workspace.document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        answer, problem = self._workspace.live.answer, self._workspace.problem
        if problem is not None:
            lines, role = [f"✕ {problem}"], "error"
        elif self._workspace.live.compiling:
            lines, role = [COMPILING], "ink"
        elif answer is None:
            lines, role = [STARTING], "ink"
        elif self._workspace.live.slow:
            lines, role = ["Computing…"], "ink"
        else:
            # Those that doubt the numbers come last in the list, and matter most.
            warnings = (*answer.summary["warnings"], *answer.remarks)
            lines, role = [f"⚠ {text}" for text in reversed(warnings)], "warning"
        if lines == self._given:
            return
        self._given = lines
        self._lines = lines = [*map(in_labels, lines)]
        first = lines[0] if lines else ""
        cut = len(first) > _MOST_LETTERS and problem is None
        self.text.say(first[:_MOST_LETTERS] + "…" if cut else first, role)
        self.all.setText(f"All {len(lines)}…" if len(lines) > 1 else "More…")
        self.all.setVisible(cut or len(lines) > 1)
        self.busy.setVisible(first in (STARTING, COMPILING))
        self.setHidden(not lines)

"""The one place that shows every problem and warning."""

from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.labels import Label
from aosynth.design.wording import in_labels

PREPARING = (
    "Preparing… The first start on a computer compiles the model, which takes a few seconds."
)
_MOST_LETTERS = 230


class Notices(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._lines: list[str] = []
        self.text = Label(wrap=True)
        self.all = QToolButton()
        self.all.clicked.connect(lambda: dialogs.show_list(self, "Warnings", self._lines))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 6, 3)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.all)
        workspace.live.delivered.connect(self._refresh)
        workspace.live.changed.connect(self._refresh)
        workspace.document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        answer, problem = self._workspace.live.answer, self._workspace.problem
        if problem is not None:
            lines, role = [f"✕ {problem}"], "error"
        elif answer is None:
            lines, role = [PREPARING], "ink"
        elif self._workspace.live.slow:
            lines, role = ["Computing…"], "ink"
        else:
            # Those that doubt the numbers come last in the list, and matter most.
            warnings = (*answer.summary["warnings"], *answer.remarks)
            lines, role = [f"⚠ {text}" for text in reversed(warnings)], "warning"
        lines = [*map(in_labels, lines)]
        if lines == self._lines:
            return
        self._lines = lines
        first = lines[0] if lines else ""
        cut = len(first) > _MOST_LETTERS and problem is None
        self.text.say(first[:_MOST_LETTERS] + "…" if cut else first, role)
        self.all.setText(f"All {len(lines)}…" if len(lines) > 1 else "More…")
        self.all.setVisible(cut or len(lines) > 1)
        self.setHidden(not lines)

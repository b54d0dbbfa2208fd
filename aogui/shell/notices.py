"""The one place that shows every problem and warning."""

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.labels import Label
from aosynth import Design
from aosynth.design.wording import in_labels

PREPARING = (
    "Preparing… The first start on a computer compiles the model, which takes a few seconds."
)
PREPARING_MORE = (
    "Preparing… The first result with lasers or tomography on a computer compiles more of the "
    "model, which can take half a minute."
)
_MOST_LETTERS = 230


def _needs_more_kernels(design: Design) -> bool:
    return design.has_lasers or (design.tomography.method == "mmse" and design.loop.corrects)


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
        self.busy = QProgressBar(textVisible=False, maximum=0)
        self.busy.setFixedSize(80, 10)
        self._has_guided = False
        layout.addWidget(self.text, 1)
        layout.addWidget(self.busy)
        layout.addWidget(self.all)
        workspace.live.delivered.connect(self._refresh)
        workspace.live.changed.connect(self._refresh)
        workspace.document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        answer, problem = self._workspace.live.answer, self._workspace.problem
        self._has_guided |= answer is not None and _needs_more_kernels(answer.design)
        waiting = answer is None or self._workspace.live.slow
        if problem is not None:
            lines, role = [f"✕ {problem}"], "error"
        elif (
            waiting
            and _needs_more_kernels(self._workspace.document.design)
            and not self._has_guided
        ):
            lines, role = [PREPARING_MORE], "ink"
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
        self.busy.setVisible(first in (PREPARING, PREPARING_MORE))
        self.setHidden(not lines)

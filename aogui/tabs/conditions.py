"""The Conditions tab: over a site's real weather, how often is the design good enough?"""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QPushButton

from aogui.plots.chart import ChartView
from aogui.plots.sheet import SheetView
from aogui.state.export_queue import FileWanted
from aogui.state.jobs import reviewing
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.figure_menu import figure_menu
from aogui.tabs.file_chooser import TABLES, FileChooser
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aosynth.design.sites import QUARTILES
from aosynth.design.study import Study

_HINT = (
    "Open a site monitor's table, or drop one here. It has a row for each moment, and columns of "
    "any of: seeing, r0, τ0, θ0, ground-layer fraction, airmass, numbered layers of Cn²dh, a date, "
    "and the design's own keys. Until then, this shows the four quartiles of the ELT's site."
)


class ConditionsTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.file = FileChooser(workspace, "conditions", "Open a table", TABLES)
        self.quartiles, self.save = QPushButton("ELT quartiles"), QPushButton("Save each row…")
        self.figure, self.optimize = figure_menu(), QCheckBox("Optimise each row")
        self.hint = Label(_HINT, "muted", wrap=True)
        self.survey = Follower(self, self._ask, "warning")
        grid = grid_of(self)
        rest = line_of(self.optimize, None, self.survey.progress, self.survey.button, self.save)
        grid.addWidget(Wrapping(line_of(self.file, self.quartiles, self.figure), rest), 0, 0, 1, 2)
        grid.addWidget(self.hint, 1, 0, 1, 2)
        grid.addWidget(self.survey.show_in(ChartView(), "how-often"), 2, 0, 2, 1)
        grid.addWidget(self.survey.show_in(SheetView(), "percentiles"), 2, 1)
        grid.addWidget(self.survey.show_in(ChartView(), "histogram"), 3, 1)
        grid.addWidget(self.survey.message, 4, 0, 1, 2)
        for place in (0, 1):
            grid.setColumnStretch(place, 4 - place)
            grid.setRowStretch(2 + place, 1)
        for signal in (self.file.chosen, self.figure.activated, self.optimize.clicked):
            signal.connect(self.follow)
        self.quartiles.clicked.connect(lambda: self.file.take(next(iter(QUARTILES))))
        rows = FileWanted("Save each row", "-conditions", {".csv": "CSV table"}, self._ask_for_rows)
        self.save.clicked.connect(lambda: workspace.file_asked.emit(rows))
        self.reset_on_new(self.figure, self.optimize)

    def take_file(self, path: Path) -> None:
        self.file.take(str(path))

    @property
    def _question(self) -> tuple[str, str, Study | None]:
        rules = self.workspace.study if self.optimize.isChecked() else None
        return self.file.source or next(iter(QUARTILES)), self.figure.currentData(), rules

    def _ask(self) -> Request:
        asked = request(reviewing.conditions, self.document.resolved, *self._question)
        return asked.keyed((asked.key, self.file.stamp))

    def _ask_for_rows(self, path: Path) -> Request:
        return request(reviewing.export_conditions, self.workspace.present(), path, *self._question)

    def refresh(self) -> None:
        self.hint.setVisible(not self.file.source)

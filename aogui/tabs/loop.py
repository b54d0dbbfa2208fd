"""The Loop tab: transfer functions, the optimiser, and the gain for each spatial frequency."""

from PySide6.QtWidgets import QPushButton

from aogui.plots.binding import live_view
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.jobs import questions
from aogui.state.requests import request
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label, plain_tip
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aosynth import DesignError
from aosynth.design.schema.section import specs_of
from aosynth.design.study import Study
from aosynth.design.typed import as_number
from aosynth.exports.text import as_text


class LoopTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.button = QPushButton("Optimise")
        self.over = Menu(17)
        for option, caption in (
            ("both", "integration and gain"),
            ("integration", "integration only"),
            ("gain", "gain only"),
        ):
            self.over.addItem(caption, option)
        self.boxes = {"max_rate_hz": Box(6), "gain_margin": Box(4)}
        self.outcome = Label(wrap=True)
        self.outcome.hide()
        self.gains = Follower(
            self,
            lambda: request(
                questions.gain_map, self.document.resolved, workspace.study.gain_margin
            ),
        )
        rate, margin = self.boxes.values()
        bounds = line_of("up to", rate, "Hz and", margin, "× the largest stable gain", None)
        grid = grid_of(self)
        grid.addWidget(Wrapping(line_of(self.button, self.over), bounds), 0, 0, 1, 2)
        grid.addWidget(self.outcome, 1, 0, 1, 2)
        for place, name in enumerate(("rejection", "noise-transfer", "sensitivity")):
            grid.addWidget(live_view(ChartView(), workspace, name), 2 + place // 2, place % 2)
        grid.addWidget(self.gains.show_in(PictureView(), "gain-map"), 3, 1)
        grid.addWidget(self.gains.message, 4, 0, 1, 2)
        for row in (2, 3):
            grid.setRowStretch(row, 1)
        self.button.clicked.connect(workspace.optimum_asked)
        workspace.optimum_told.connect(self.outcome.say)
        self.over.activated.connect(
            lambda: self._set_rule("optimize_over", self.over.currentData())
        )
        for name, box in self.boxes.items():
            box.setToolTip(plain_tip(specs_of(Study)[name].help))
            box.setAccessibleName(specs_of(Study)[name].label)
            box.entered.connect(lambda text, name=name: self._set_rule(name, text))

    def _set_rule(self, name: str, text: str) -> None:
        spec = specs_of(Study)[name]
        value = as_number(text, spec.unit) if name in self.boxes else text
        try:
            self.workspace.set_study(self.workspace.study.changed(**{name: value}))
            self.outcome.say("")
        except DesignError as error:
            self.outcome.say(str(error).replace(f"study.{name}", spec.label), "error")
            self.refresh()

    def refresh(self) -> None:
        self.over.select(self.workspace.study.optimize_over)
        for name, box in self.boxes.items():
            box.display(as_text(getattr(self.workspace.study, name)))

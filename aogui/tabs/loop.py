"""The Loop tab: transfer functions, the optimiser, and the gain for each spatial frequency."""

from typing import cast

from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from aogui.plots.binding import Binding, live_view
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.jobs import questions
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.figure_menu import figure_menu
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label, plain_tip
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aosynth import DesignError
from aosynth.design.design import SPECS
from aosynth.design.keys import with_companions
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.schema.section import checked, specs_of
from aosynth.design.study import Study
from aosynth.design.typed import as_number
from aosynth.design.wording import as_text

_CONTROLLER = cast(Choice, SPECS["loop.controller"])
_FREQUENCY = Number(
    "Spatial frequency",
    "The filter differs from one spatial frequency to the next. The plots are for this one, "
    "along the wind.",
    unit="m⁻¹",
    limits=(1e-3, 1e3),
)


class LoopTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.button, self.over = QPushButton("Optimise"), Menu(14)
        self.goal = figure_menu(cast(Choice, specs_of(Study)["optimize_for"]).options, letters=9)
        for option, caption in (
            ("both", "integration and gain"),
            ("integration", "integration only"),
            ("gain", "gain only"),
        ):
            self.over.addItem(caption, option)
        self.boxes = {"max_rate_hz": Box(6), "gain_margin": Box(4)}
        self.controller, self.frequency, self._picked = Menu(11), Box(6), 0.5
        for option in _CONTROLLER.options:
            self.controller.addItem(_CONTROLLER.captions.get(option, option), option)
        self.controller.setAccessibleName(_CONTROLLER.label)
        self.controller.activated.connect(self._set_controller)
        self.frequency.display(as_text(self._picked))
        self.outcome = Label(wrap=True)
        self.outcome.hide()
        self.gains = Follower(self, self._ask_for_gains)
        self._filters = {
            name: Binding(ChartView(), workspace, workspace.live, name)
            for name in ("rejection", "noise-transfer", "gains")
        }
        self._lay_out()
        self.button.clicked.connect(workspace.optimum_asked)
        workspace.optimum_told.connect(self.outcome.say)
        for name, menu in (("optimize_over", self.over), ("optimize_for", self.goal)):
            menu.setAccessibleName(specs_of(Study)[name].label)
            menu.activated.connect(lambda _, n=name, m=menu: self._set_rule(n, m.currentData()))
        for name, box in self.boxes.items():
            box.setToolTip(plain_tip(specs_of(Study)[name].help))
            box.setAccessibleName(specs_of(Study)[name].label)
            box.entered.connect(lambda text, name=name: self._set_rule(name, text))
        self.frequency.setToolTip(plain_tip(_FREQUENCY.help))
        self.frequency.setAccessibleName(_FREQUENCY.label)
        self.frequency.entered.connect(self._set_frequency)
        self.reset_on_new(self.frequency)

    def _lay_out(self) -> None:
        rate, margin = self.boxes.values()
        bounds = line_of("up to", rate, "Hz and", margin, "× the largest stable gain", None)
        self._picker, self._gain_views = QWidget(), QStackedWidget()
        self._picker.setLayout(line_of("shown at", self.frequency, "m⁻¹", None))
        rejection, noise, gains = (binding.view for binding in self._filters.values())
        self._gain_views.addWidget(self.gains.show_in(PictureView(), "gain-map"))
        self._gain_views.addWidget(gains)
        grid = grid_of(self)
        wanted = line_of(self.button, self.over, "for", self.goal)
        grid.addWidget(Wrapping(wanted, bounds), 0, 0, 1, 2)
        grid.addWidget(self.outcome, 1, 0, 1, 2)
        sensitivity = live_view(ChartView(), self.workspace, "sensitivity")
        for place, view in enumerate((rejection, noise, sensitivity, self._gain_views)):
            grid.addWidget(view, 2 + place // 2, place % 2)
            grid.setRowStretch(2 + place // 2, 1)
            grid.setColumnStretch(place % 2, 1)
        grid.addWidget(self.gains.message, 4, 0, 1, 2)
        grid.addLayout(line_of("Controller", self.controller, self._picker, None), 5, 0, 1, 2)

    def _ask_for_gains(self) -> Request:
        if self.document.design.loop.tunes_itself:
            return request(questions.nothing)
        return request(questions.gain_map, self.document.resolved, self.workspace.study.gain_margin)

    def _set_rule(self, name: str, text: str) -> None:
        spec = specs_of(Study)[name]
        value = as_number(text, spec.unit) if name in self.boxes else text
        try:
            self.workspace.set_study(self.workspace.study.changed(**{name: value}))
            self.outcome.say("")
        except DesignError as error:
            self.outcome.say(str(error).replace(f"study.{name}", spec.label), "error")
            self.refresh()

    def _set_controller(self) -> None:
        design, option = self.document.design, self.controller.currentData()
        self.document.edit(with_companions(design, "loop.controller", option))

    def _set_frequency(self, text: str) -> None:
        try:
            self._picked = checked(_FREQUENCY.label, _FREQUENCY, as_number(text, _FREQUENCY.unit))
            self.outcome.say("")
        except DesignError as error:
            self.outcome.say(str(error), "error")
        self.refresh()

    def refresh(self) -> None:
        study, tunes = self.workspace.study, self.document.design.loop.tunes_itself
        self.over.select(study.optimize_over)
        self.goal.select(study.optimize_for)
        for name, box in self.boxes.items():
            box.display(as_text(getattr(study, name)))
        self.frequency.display(as_text(self._picked))
        self.controller.select(self.document.design.loop.controller)
        self.controller.setEnabled(self.document.design.loop.mode == "closed")
        self._picker.setVisible(tunes)
        self._gain_views.setCurrentIndex(tunes)
        for name, binding in self._filters.items():
            if binding.name != (wanted := f"{name}:{self._picked}" if tunes else name):
                binding.rename(wanted)

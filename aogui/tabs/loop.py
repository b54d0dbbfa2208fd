"""The Loop tab: transfer functions, the optimiser, and the gain for each spatial frequency."""

from PySide6.QtWidgets import QPushButton

from aogui.labels import Label, plain_tip
from aogui.live import Live
from aogui.panels.editors import Box, Menu, as_number, as_text
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.requests import Piece, job
from aogui.tabs.parts import Follower, StudyTab, grid_of, line_of
from aogui.worker import ON_REQUEST, Channel
from aosynth import DesignError
from aosynth.design.section import specs_of
from aosynth.design.study import Study


class LoopTab(StudyTab):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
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
        self.gains = Follower(self, "best_gains", self._gain_inputs)
        rate, margin = self.boxes.values()
        controls = line_of(
            self.button,
            self.over,
            "up to",
            rate,
            "Hz and",
            margin,
            "× the largest stable gain",
            None,
        )
        grid = grid_of(self)
        grid.addLayout(controls, 0, 0, 1, 2)
        grid.addWidget(self.outcome, 1, 0, 1, 2)
        for place, name in enumerate(("rejection", "noise-transfer", "sensitivity")):
            grid.addWidget(live.feed(ChartView(), name), 2 + place // 2, place % 2)
        grid.addWidget(self.gains.feed(PictureView(), "gain-map"), 3, 1)
        grid.addWidget(self.gains.message, 4, 0, 1, 2)
        for row in (2, 3):
            grid.setRowStretch(row, 1)
        self._optimizer = Channel(live.worker, ON_REQUEST)
        self._optimizer.delivered.connect(self._apply)
        self._optimizer.refused.connect(self._refuse)
        self.button.clicked.connect(self.optimize)
        live.optimum_asked.connect(self.optimize)
        self.document.changed.connect(self._forget_outcome)
        self.over.activated.connect(
            lambda: self._set_rule("optimize_over", self.over.currentData())
        )
        for name, box in self.boxes.items():
            box.setToolTip(plain_tip(specs_of(Study)[name].help))
            box.setAccessibleName(specs_of(Study)[name].label)
            box.entered.connect(lambda text, name=name: self._set_rule(name, as_number(text)))

    def _gain_inputs(self) -> tuple[object, ...]:
        return self.document.design, Study().changed(gain_margin=self.live.study.gain_margin)

    def _set_rule(self, name: str, value: object) -> None:
        try:
            self.live.set_study(self.live.study.changed(**{name: value}))
            self.outcome.say("")
        except DesignError as error:
            self._refuse(error)
            self.refresh()

    def refresh(self) -> None:
        self.over.select(self.live.study.optimize_over)
        for name, box in self.boxes.items():
            box.display(as_text(getattr(self.live.study, name)))

    def optimize(self) -> None:
        self._say("Optimising…", "muted")
        self._optimizer.submit(job("optimize", self.document.design, self.live.study))

    def _forget_outcome(self) -> None:
        """An optimum holds for one design only."""
        if self._optimizer.busy:
            self._optimizer.cancel()
        self._say("", "ink")

    def _say(self, text: str, role: str) -> None:
        if text or self.outcome.text():
            self.outcome.say(text, role)
            self.live.told.emit(text)

    def _refuse(self, error: DesignError) -> None:
        self._say(str(error), "error")

    def _apply(self, piece: Piece) -> None:
        self.document.edit(piece.values, "optimise the loop")
        self._say(piece.message, "ink")

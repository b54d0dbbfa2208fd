"""The Limits tab: how far can I go, and what limits me?"""

from PySide6.QtWidgets import QCheckBox, QPushButton, QVBoxLayout

from aogui.plots.bars import BarsView
from aogui.state.requests import Piece
from aogui.state.workspace import Live
from aogui.tabs.key_menu import KeyMenu
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, as_number
from aogui.widgets.labels import Label
from aogui.widgets.layouts import line_of
from aosynth import DesignError
from aosynth.design import keys


class LimitsTab(StudyTab):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
        self.key, self.level = KeyMenu(), Box(5)
        self.level.setText("0.3")
        self.level.setAccessibleName("Strehl level")
        self.optimize, self.go = QCheckBox("with the loop optimised"), QPushButton("Go there")
        self.go.setToolTip("Set the parameter to this limit.")
        self._chosen = "guide_star.magnitude"
        self._found: dict[str, float] = {}
        self.ranking = Follower(self, "ranking", lambda: (self.document.design,))
        self.limit = Follower(self, "limit", self._limit_inputs)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        heading = Label("How far can I go?", bold=True)
        layout.addLayout(line_of(heading, None, self.limit.progress, self.limit.button))
        question = ("Change", self.key, "until Strehl falls to", self.level, self.optimize)
        layout.addLayout(line_of(*question, None, self.go))
        layout.addWidget(self.limit.message)
        layout.addWidget(self.ranking.feed(BarsView(), "ranking"), 1)
        layout.addWidget(self.ranking.message)
        self.key.activated.connect(self._choose)
        self.level.entered.connect(self.follow)
        self.optimize.clicked.connect(self.follow)
        self.go.clicked.connect(lambda: self.document.edit(self._found))
        self.limit.delivered.connect(self._remember)
        self.limit.channel.busy_changed.connect(self._forget)

    def _limit_inputs(self) -> tuple[object, ...] | None:
        level = as_number(self.level.text())
        if not isinstance(level, float):
            self.limit.refuse(DesignError("The Strehl level must be a number between 0 and 1."))
            return None
        rules = self.live.study if self.optimize.isChecked() else None
        return self.document.design, self._chosen, level, rules

    def _choose(self) -> None:
        self._chosen = self.key.currentData()
        self.follow()

    def _forget(self, busy: bool) -> None:
        if busy:
            self.go.setEnabled(False)
            self.limit.message.say(f"Varying {keys.label(self._chosen).lower()}…", "muted")

    def _remember(self, piece: Piece) -> None:
        self._found = dict(piece.values)
        self.go.setEnabled(bool(self._found))

    def refresh(self) -> None:
        self.key.offer(self.document.design, self._chosen)

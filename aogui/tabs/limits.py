"""The Limits tab: how far can I go, and what limits me?"""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QPushButton, QVBoxLayout

from aogui.plots.bars import BarsView
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.key_menu import KeyMenu
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, as_number
from aogui.widgets.labels import Label
from aogui.widgets.layouts import line_of
from aosynth import DesignError


class LimitsTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.key, self.level = KeyMenu(), Box(5)
        self.level.setText("0.3")
        self.level.setAccessibleName("Strehl level")
        self.optimize, self.go = QCheckBox("with the loop optimised"), QPushButton("Go there")
        self.go.setToolTip("Set the parameter to this limit.")
        self._chosen = "guide_star.magnitude"
        self.ranking = Follower(self, lambda: request("ranking", self.document.resolved))
        self.limit = Follower(self, self._ask_for_limit)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        heading = Label("How far can I go?", bold=True)
        layout.addLayout(line_of(heading, None, self.limit.progress, self.limit.button))
        question = ("Change", self.key, "until Strehl falls to", self.level, self.optimize)
        layout.addLayout(line_of(*question, None, self.go))
        layout.addWidget(self.limit.message)
        layout.addWidget(self.ranking.show_in(BarsView(), "ranking"), 1)
        layout.addWidget(self.ranking.message)
        self.key.activated.connect(self._choose)
        self.level.entered.connect(self.follow)
        self.optimize.clicked.connect(self.follow)
        self.go.clicked.connect(lambda: self.document.edit(self._found))
        self.limit.feed.changed.connect(lambda: self.go.setEnabled(bool(self._found)))

    @property
    def _found(self) -> Mapping[str, object]:
        feed = self.limit.feed
        return feed.piece.values if feed.piece and feed.current and not feed.stale else {}

    def _ask_for_limit(self) -> Request:
        level = as_number(self.level.text())
        if not isinstance(level, float):
            raise DesignError("The Strehl level must be a number between 0 and 1.")
        rules = self.workspace.study if self.optimize.isChecked() else None
        return request("limit", self.document.resolved, self._chosen, level, rules)

    def _choose(self) -> None:
        self._chosen = self.key.currentData()
        self.follow()

    def refresh(self) -> None:
        self.key.offer(self.document.design, self._chosen)

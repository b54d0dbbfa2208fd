"""The Limits tab: what matters most, and how far can I go?"""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QPushButton

from aogui.plots.bars import BarsView
from aogui.state.jobs import questions
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.key_menu import KeyMenu
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth import DesignError
from aosynth.design.study import brightness_key
from aosynth.design.typed import as_number
from aosynth.design.wording import with_band


class LimitsTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.key, self.level = KeyMenu(), Box(5)
        self.level.setText("0.3")
        self.level.setAccessibleName("Strehl level")
        self.optimize, self.go = QCheckBox("Optimise each point"), QPushButton("Go there")
        self.go.setToolTip("Set the parameter to this limit.")
        self._picked, self._until = "", Label()
        self.ranking = Follower(self, lambda: request(questions.ranking, self.document.resolved))
        self.limit = Follower(self, self._ask_for_limit)
        layout = column_of(self)
        layout.addWidget(self.ranking.show_in(BarsView(), "ranking"), 1)
        layout.addWidget(self.ranking.message)
        heading = Label("How far can I go?", bold=True)
        layout.addLayout(
            line_of(heading, None, self.limit.progress, self.limit.button, self.optimize)
        )
        until = line_of(self._until, self.level, None, self.go)
        layout.addWidget(Wrapping(line_of("Change", self.key), until))
        layout.addWidget(self.limit.message)
        self.key.activated.connect(self._choose)
        self.level.entered.connect(self.follow)
        self.optimize.clicked.connect(self.follow)
        workspace.renewed.connect(lambda: setattr(self, "_picked", ""))
        self.reset_on_new(self.level, self.optimize)
        self.go.clicked.connect(lambda: self.document.edit(self._found))
        self.limit.feed.changed.connect(lambda: self.go.setEnabled(bool(self._found)))

    @property
    def _found(self) -> Mapping[str, object]:
        feed = self.limit.feed
        return feed.piece.values if feed.piece and feed.current and not feed.stale else {}

    @property
    def _chosen(self) -> str:
        return self._picked or brightness_key(self.document.design)

    def _ask_for_limit(self) -> Request:
        level = as_number(self.level.text())
        if not isinstance(level, float):
            raise DesignError("The Strehl level must be a number between 0 and 1.")
        rules = self.workspace.study if self.optimize.isChecked() else None
        return request(questions.limit, self.document.resolved, self._chosen, level, rules)

    def _choose(self) -> None:
        self._picked = self.key.currentData()
        self.follow()

    def refresh(self) -> None:
        self.key.offer(self.document.design, self._chosen)
        self._until.setText(with_band("until Strehl is", self.document.design, [self._chosen]))

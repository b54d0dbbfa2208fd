"""The Compare tab: pinned designs beside the present one."""

from PySide6.QtWidgets import QPushButton

from aogui.plots.bars import BarsView
from aogui.plots.binding import live_view
from aogui.plots.chart import ChartView
from aogui.plots.sheet import SheetView
from aogui.state.jobs import reviewing
from aogui.state.pins import PIN_LETTERS
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.figure_menu import figure_menu
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.colours import swatch, theme_of
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, column_of, grid_of, line_of

_HINT = (
    "Is B better than A? Press Pin, then change anything. The pinned design stays as a ghost in "
    "the plots, and this table lists what differs. There is room for four pins."
)


class CompareTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.restore = {letter: QPushButton(f"Restore {letter}") for letter in PIN_LETTERS}
        self.remove = {letter: QPushButton(f"Unpin {letter}") for letter in PIN_LETTERS}
        self.more, self.hint = figure_menu(nothing="nothing more"), Label(_HINT, "muted", wrap=True)
        self.comparison = Follower(self, self._ask)
        self.table = self.comparison.show_in(SheetView(), "comparison")
        buttons = [pair[letter] for letter in PIN_LETTERS for pair in (self.restore, self.remove)]
        grid = grid_of(self)
        grid.addWidget(self.hint, 0, 0, 1, 2)
        grid.addWidget(Wrapping(line_of(*buttons[:4]), line_of(*buttons[4:], None)), 1, 0, 1, 2)
        also = line_of("Also compare", self.more, None)
        grid.addLayout(column_of(None, self.table, also, growing=self.table), 2, 0, 2, 1)
        grid.addWidget(live_view(BarsView(), workspace, "budgets"), 2, 1)
        grid.addWidget(live_view(ChartView(), workspace, "profiles"), 3, 1)
        for place in (0, 1):
            grid.setColumnStretch(place, 1)
            grid.setRowStretch(2 + place, 3 - place)
        for letter in PIN_LETTERS:
            self.restore[letter].clicked.connect(lambda _=False, pin=letter: self._restore(pin))
            self.remove[letter].clicked.connect(
                lambda _=False, pin=letter: workspace.pins.remove(pin)
            )
        self.more.activated.connect(self.follow)
        self.reset_on_new(self.more)

    def _ask(self) -> Request:
        more = tuple(filter(None, [self.more.currentData()]))
        return request(
            reviewing.comparison, self.document.resolved, self.workspace.pins.pinned, more
        )

    def refresh(self) -> None:
        letters = dict(self.workspace.pins.pinned)
        for letter in PIN_LETTERS:
            self.restore[letter].setIcon(swatch(theme_of(self.palette()).colour(f"pin {letter}")))
            self.restore[letter].setVisible(letter in letters)
            self.remove[letter].setVisible(letter in letters)
        self.hint.setVisible(not letters)

    def _restore(self, letter: str) -> None:
        self.document.forget_refused()
        self.document.change_to(self.workspace.pins.design(letter), f"restore pin {letter}")

"""The Compare tab: pinned designs beside the present one."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
)

from aogui.plots.bars import BarsView
from aogui.plots.binding import live_view
from aogui.plots.chart import ChartView
from aogui.state.pins import PIN_LETTERS
from aogui.state.requests import Answer, Summarised
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import StudyTab
from aogui.widgets.colours import swatch, theme_of
from aogui.widgets.labels import Label, plain_tip
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aosynth.design import keys
from aosynth.design.budget_lines import joint_labels, lines_in
from aosynth.design.design import SPECS
from aosynth.design.wording import band_text, value_text
from aosynth.exports.text import error_text, rounded
from aosynth.figures import FIGURES

_COMPARED = ("strehl", "fwhm_mas", "ee50_diameter_mas")


def _figures(columns: list[Summarised]) -> list[list[str]]:
    rows, bands = [], [band_text(design) for design, _, _ in columns]
    for name in _COMPARED:
        label, unit = FIGURES[name].label, FIGURES[name].unit
        title = (
            f"{label} ({unit})" if unit else f"{label} {bands[0] * (len(set(bands)) == 1)}".strip()
        )
        cells = [rounded(summary[name]) for _, summary, _ in columns]
        if len(set(bands)) > 1:
            cells = [f"{cell} {band}" for cell, band in zip(cells, bands, strict=True)]
        rows.append([title, *cells])
    budgets = [lines_in(summary, design) for design, summary, _ in columns]
    labels = joint_labels(*({key: line.label for key, line in own.items()} for own in budgets))
    for key, label in labels.items():
        errors = (error_text(own[key].nm if key in own else 0) for own in budgets)
        rows.append([f"{label} (nm)", *errors])
    return rows


def _differences(columns: list[Summarised]) -> list[list[str]]:
    rows = []
    for key in SPECS:
        values = [
            each.from_files.get(key, keys.value_in_effect(each.design, key)) for each in columns
        ]
        if len(set(values)) > 1:
            rows.append([keys.label_with_unit(key), *(value_text(key, value) for value in values)])
    return [["Values that differ" if rows else "No value differs"], *rows]


def comparison(answer: Answer) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows. A row of one cell heads those under it."""
    pins = sorted(answer.pinned)
    present = Summarised(answer.design, answer.summary, answer.values)
    columns = [present, *map(answer.pinned.__getitem__, pins)]
    rows = [["Figures"], *_figures(columns), *(_differences(columns) if pins else ())]
    return ["", "Now", *(f"Pin {letter}" for letter in pins)], rows


class CompareTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.restore = {letter: QPushButton(f"Restore {letter}") for letter in PIN_LETTERS}
        self.remove = {letter: QPushButton(f"Unpin {letter}") for letter in PIN_LETTERS}
        self.table = QTableWidget()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.hint = Label(
            "Is B better than A? Press Pin, then change anything. The pinned design stays as a "
            "ghost in the plots, and this table lists what differs. There is room for four pins.",
            "muted",
            wrap=True,
        )
        self.table.setShowGrid(False)
        self.table.setFrameShape(QTableWidget.Shape.NoFrame)
        buttons = [pair[letter] for letter in PIN_LETTERS for pair in (self.restore, self.remove)]
        grid = grid_of(self)
        grid.addWidget(self.hint, 0, 0, 1, 2)
        grid.addWidget(Wrapping(line_of(*buttons[:4]), line_of(*buttons[4:], None)), 1, 0, 1, 2)
        grid.addWidget(self.table, 2, 0, 2, 1)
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
        self._shown: Answer | None = None
        workspace.live.delivered.connect(self.follow)
        workspace.live.changed.connect(self.follow)

    def refresh(self) -> None:
        live, letters = self.workspace.live, dict(self.workspace.pins.pinned)
        for letter in PIN_LETTERS:
            self.restore[letter].setVisible(letter in letters)
            self.remove[letter].setVisible(letter in letters)
        self.hint.setVisible(not letters)
        self.table.setEnabled(not live.stale)
        if live.answer is not None and live.answer is not self._shown:
            self._shown = live.answer
            self._fill(live.answer)

    def _restore(self, letter: str) -> None:
        self.document.forget_refused()
        self.document.change_to(self.workspace.pins.design(letter), f"restore pin {letter}")

    def _fill(self, answer: Answer) -> None:
        headings, rows = comparison(answer)
        self.table.clearContents()
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(len(headings))
        self.table.setHorizontalHeaderLabels(headings)
        self.table.verticalHeader().setDefaultSectionSize(round(1.5 * self.fontMetrics().height()))
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.table.setColumnWidth(
            0, self.fontMetrics().horizontalAdvance("0" * (29 - len(headings)))
        )
        for column, letter in enumerate(sorted(answer.pinned), start=2):
            if heading := self.table.horizontalHeaderItem(column):
                heading.setIcon(swatch(theme_of(self.palette()).colour(f"pin {letter}")))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setToolTip(plain_tip(text))
                if column:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                font = self.font()
                font.setBold(len(texts) == 1)
                item.setFont(font)
                self.table.setItem(row, column, item)

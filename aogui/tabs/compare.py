"""The Compare tab: pinned designs beside the present one."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from aogui.state.workspace import PIN_LETTERS, Live
from aogui.tabs.study_tab import StudyTab
from aogui.widgets.labels import Label, plain_tip
from aogui.widgets.layouts import line_of
from aosynth.charts.shapes import ROW_NAMES
from aosynth.design import keys
from aosynth.exports.text import FIGURES, as_text, rounded

_COMPARED = ("strehl", "fwhm_mas", "ee50_diameter_mas")


def _figures(summaries: list[Mapping[str, Any]]) -> list[list[str]]:
    rows = []
    for name in _COMPARED:
        label, unit = FIGURES[name]
        rows.append(
            [f"{label} ({unit})" if unit else label, *(rounded(s[name]) for s in summaries)]
        )
    for row, label in ROW_NAMES.items():
        values = [summary["budget_nm"].get(row, 0) for summary in summaries]
        if any(values):
            rows.append([f"{label} (nm)", *(f"{value:.1f}" for value in values)])
    return rows


class CompareTab(StudyTab):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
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
        layout = QVBoxLayout(self)
        layout.addWidget(self.hint)
        buttons = [pair[letter] for letter in PIN_LETTERS for pair in (self.restore, self.remove)]
        layout.addLayout(line_of(*buttons, None))
        layout.addWidget(self.table, 1)
        for letter in PIN_LETTERS:
            self.restore[letter].clicked.connect(lambda _=False, pin=letter: live.restore(pin))
            self.remove[letter].clicked.connect(lambda _=False, pin=letter: live.unpin(pin))
        live.answered.connect(self._changed)

    def refresh(self) -> None:
        answer, pins = self.live.answer, dict(sorted(self.live.pins, key=lambda pin: pin[0]))
        for letter in PIN_LETTERS:
            self.restore[letter].setVisible(letter in pins)
            self.remove[letter].setVisible(letter in pins)
        self.hint.setVisible(not pins)
        if answer is None or answer.pinned.keys() != pins.keys():
            return
        designs = [answer.design, *pins.values()]
        differing = {
            key: 0 for pin in pins.values() for key in keys.differences(answer.design, pin)
        }
        rows = [
            ["Figures"],
            *_figures([answer.summary, *(answer.pinned[letter] for letter in pins)]),
        ]
        if pins:
            rows.append(["Values that differ" if differing else "No value differs"])
        rows += [
            [keys.label_with_unit(k), *(as_text(d.value(k)) for d in designs)] for k in differing
        ]
        self.table.clearContents()
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(len(designs) + 1)
        self.table.setHorizontalHeaderLabels(["", "Now", *(f"Pin {letter}" for letter in pins)])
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

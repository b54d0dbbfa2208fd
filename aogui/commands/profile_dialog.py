"""A preview of a profile whose columns or units are not clear, with the questions to settle."""

from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from aogui.widgets.editors import Menu
from aogui.widgets.labels import Label
from aogui.widgets.layouts import line_of
from aosynth import DesignError
from aosynth.design.atmosphere import COLUMN_ROLES
from aosynth.design.design import SPECS
from aosynth.design.schema.fields import Choice
from aosynth.inputs.tables.parsing import RawTable
from aosynth.inputs.tables.profile import Ambiguous, Hints, profile_from
from aosynth.inputs.tables.profile_columns import roles_of

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 40, 60


class ProfileDialog(QDialog):
    def __init__(self, parent: QWidget, table: RawTable, question: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a profile")
        self._table = table
        width = min(table.width, _PREVIEW_COLUMNS)
        self.roles = [Menu(9) for _ in range(width)]
        self.height_unit, self.strength = (
            self._menu(f"atmosphere.profile_{name}") for name in ("height_unit", "strength")
        )
        self.verdict = Label(wrap=True)
        choices = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
        self.ok = buttons.button(choices.Ok)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(question, bold=True, wrap=True))
        layout.addWidget(self._preview(width), 1)
        layout.addLayout(
            line_of("Heights are in", self.height_unit, "Strengths are", self.strength, None)
        )
        layout.addWidget(self.verdict)
        layout.addWidget(buttons)
        self.resize(700, 460)
        self._check()

    def _menu(self, key: str) -> Menu:
        spec, menu = SPECS[key], Menu(12)
        assert isinstance(spec, Choice)
        for option in spec.options:
            menu.addItem(spec.captions.get(option, option), option)
        menu.activated.connect(self._check)
        return menu

    def _preview(self, width: int) -> QTableWidget:
        rows = self._table.rows[:_PREVIEW_ROWS]
        preview = QTableWidget(len(rows) + 1, width)
        preview.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        preview.setHorizontalHeaderLabels(list(self._table.header))
        preview.setVerticalHeaderLabels(["holds", *map(str, self._table.lines)])
        guesses = roles_of(self._table.header) + ["skip"] * width
        for column, menu in enumerate(self.roles):
            for role in COLUMN_ROLES:
                menu.addItem(role, role)
            menu.select(guesses[column])
            menu.activated.connect(self._check)
            preview.setCellWidget(0, column, menu)
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells[:width]):
                preview.setItem(row, column, QTableWidgetItem(cell))
        return preview

    @property
    def hints(self) -> Hints:
        roles = tuple(menu.currentData() for menu in self.roles)
        return Hints(roles, self.height_unit.currentData(), self.strength.currentData())

    def _check(self) -> None:
        try:
            values, notes = profile_from(self._table, self.hints)
        except DesignError as error:
            self.verdict.say(
                error.question if isinstance(error, Ambiguous) else str(error), "error"
            )
            self.ok.setEnabled(False)
            return
        heights = values["atmosphere.heights_m"]
        assert isinstance(heights, tuple)
        found = f"{len(heights)} layers, from {min(heights):g} to {max(heights):g} m."
        self.verdict.say(" ".join([found, *notes]), "ink")
        self.ok.setEnabled(True)

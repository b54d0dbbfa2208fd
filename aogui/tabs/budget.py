"""The Budget tab: every error and allocation, the requirements, and the hardware."""

from collections.abc import Sequence

from PySide6.QtWidgets import QApplication

from aogui.plots.binding import Binding, live_view
from aogui.plots.sheet import Keys, SheetView
from aogui.state.workspace import Workspace
from aogui.tabs.figure_menu import figure_menu
from aogui.tabs.study_tab import StudyTab
from aogui.widgets.editors import Box
from aogui.widgets.labels import Label, plain_tip, tool_button
from aogui.widgets.layouts import Wrapping, column_of, grid_of, line_of
from aogui.widgets.styling import APART
from aosynth import DesignError
from aosynth.design.review import sense
from aosynth.design.typed import as_number
from aosynth.design.wording import in_labels
from aosynth.figures import FIGURES
from aosynth.inputs.tables.allocations import allocations_in

_MARGINS = (
    "A margin above 0 is the rms of one more allocation that would just meet the bound. One below "
    "0 is what would have to go, if all errors were cut in proportion."
)


def _place(role: str, kind: str) -> int | None:
    own, _, place = role.partition(":")
    return int(place) if own == kind else None


class BudgetTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.budget = live_view(SheetView(), workspace, "budget-table")
        self.requirements, self.sizing = SheetView(), live_view(SheetView(), workspace, "sizing")
        Binding(self.requirements, workspace, workspace.review, "requirements")
        self.add, self.remove = (
            tool_button("Add", "An error that the model does not compute."),
            tool_button("Remove"),
        )
        self.paste = tool_button("Paste", "Rows of a name and its rms in nm, from a spreadsheet.")
        self.copy = tool_button("Copy", "For a spreadsheet. Right-click a table for a slide.")
        self.figure, self.bound, self._sense = figure_menu(), Box(7), Label()
        self.bound.setAccessibleName("Required value")
        self.require, self.drop = tool_button("Require"), tool_button("Remove")
        self.message = Label(role="error", wrap=True)
        self._to_name = ""
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        allocating = Wrapping(
            line_of(Label("Allocations", bold=True), self.add),
            line_of(self.remove, self.paste, None, self.copy),
        )
        requiring = Wrapping(
            line_of(self.figure, self._sense), line_of(self.bound, self.require, None, self.drop)
        )
        self.requirements.header().setToolTip(plain_tip(_MARGINS))
        self.budget.header().setToolTip(
            "The share is of the variance. An own Strehl is with no other error."
        )
        right = column_of(None, requiring, self.requirements, self.sizing)
        right.setStretch(1, 4)
        right.setStretch(2, 5)
        grid = grid_of(self)
        grid.setHorizontalSpacing(2 * APART)
        grid.addLayout(column_of(None, allocating, self.budget, growing=self.budget), 0, 0)
        grid.addLayout(right, 0, 1)
        grid.addWidget(self.message, 1, 0, 1, 2)
        grid.setRowStretch(0, 1)
        for column in (0, 1):
            grid.setColumnStretch(column, 1)
        self.message.hide()

    def _connect(self) -> None:
        for signal, slot in (
            (self.add.clicked, self._add),
            (self.remove.clicked, self._remove),
            (self.paste.clicked, self._paste),
            (self.require.clicked, self._require),
            (self.bound.returnPressed, self._require),
            (self.drop.clicked, self._drop),
            (self.figure.activated, self.follow),
            (self.workspace.live.delivered, self._name_the_new),
        ):
            signal.connect(slot)
        self.copy.clicked.connect(self.budget.copy_asked)
        self.budget.edited.connect(self._edit_allocation)
        self.budget.key_actions |= {Keys.Paste: self._paste, Keys.Delete: self._remove}
        self.requirements.edited.connect(self._edit_bound)
        self.requirements.key_actions[Keys.Delete] = self._drop
        self.requirements.shown.connect(self.workspace.review.set_on_show)
        self.workspace.review.changed.connect(self._tell_of_the_review)

    def _tell_of_the_review(self) -> None:
        error = self.workspace.review.error
        self.message.say(in_labels(error) if error and not self.workspace.problem else "")

    def _set(self, table: str, names: Sequence[str], rows: Sequence[Sequence[object]]) -> bool:
        values = {f"{table}.{name}": [row[at] for row in rows] for at, name in enumerate(names)}
        try:
            self.document.design.with_values(values)
        except DesignError as error:
            self.message.say(in_labels(error))
            return False
        self.document.edit(values, f"change the {table}")
        self.message.say("")
        return True

    def _allocate(self, rows: Sequence[Sequence[object]]) -> bool:
        return self._set("allocations", ("names", "rms_nm"), rows)

    def _set_bounds(self, rows: Sequence[Sequence[object]]) -> bool:
        return self._set("requirements", ("figures", "values"), rows)

    def _add(self) -> None:
        rows = self.document.design.allocations.named
        if self._allocate([*rows, (f"Allocation {len(rows) + 1}", 0)]):
            self._to_name = f"allocations:{len(rows)}"

    def _name_the_new(self) -> None:
        if self._to_name and self.budget.begin_editing(self._to_name, 0):
            self._to_name = ""

    def _remove(self) -> None:
        """The selected one, or else the last."""
        rows, at = self.document.design.allocations.named, _place(self.budget.chosen, "allocations")
        if at is not None or not self.budget.chosen:
            self._allocate(
                [
                    row
                    for place, row in enumerate(rows)
                    if place != (len(rows) - 1 if at is None else at)
                ]
            )

    def _edit_allocation(self, role: str, column: int, text: str) -> None:
        rows, at = (
            [list[object](row) for row in self.document.design.allocations.named],
            _place(role, "allocations"),
        )
        if at is not None and at < len(rows):
            rows[at][column] = as_number(text, "nm") if column else text
            self._allocate(rows)

    def _paste(self) -> None:
        """A name that is there already takes the new value."""
        try:
            pasted = allocations_in(QApplication.clipboard().text())
        except DesignError as error:
            self.message.say(str(error))
            return
        kept = [row for row in self.document.design.allocations.named if row[0] not in dict(pasted)]
        self._allocate([*kept, *pasted])

    def _require(self) -> None:
        name, rows = self.figure.currentData(), self.document.design.requirements.bounds
        bound = as_number(self.bound.text(), FIGURES[name].unit.partition(" ")[0])
        if self._set_bounds(list((dict[str, object](rows) | {name: bound}).items())):
            self.bound.clear()

    def _edit_bound(self, role: str, _: int, text: str) -> None:
        rows, at = (
            list[Sequence[object]](self.document.design.requirements.bounds),
            _place(role, "requirement"),
        )
        if at is not None and at < len(rows):
            rows[at] = rows[at][0], as_number(text)
            self._set_bounds(rows)

    def _drop(self) -> None:
        rows, at = (
            self.document.design.requirements.bounds,
            _place(self.requirements.chosen, "requirement"),
        )
        self._set_bounds(
            [
                row
                for place, row in enumerate(rows)
                if place != (len(rows) - 1 if at is None else at)
            ]
        )

    def refresh(self) -> None:
        design = self.document.design
        self._sense.setText(sense(self.figure.currentData()))
        self.remove.setEnabled(bool(design.allocations.rms_nm))
        self.drop.setEnabled(bool(design.requirements.figures))

"""Add, remove and arrange what a plot of the sky shows."""

from collections.abc import Callable

from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from aogui.state.document import Document
from aogui.widgets.editors import Menu
from aogui.widgets.labels import Label, tool_button
from aosynth import Design
from aosynth.design import places
from aosynth.design.places import Kind

_RINGS = (3, 4, 5, 6, 8, 12)


class StarButtons(QWidget):
    """A line for the guide stars or lasers, and one for the tip-tilt stars."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.ring = Menu(7)
        self.ring.setPlaceholderText("Ring of…")
        self.ring.setAccessibleName("Put them on a ring")
        for count in _RINGS:
            self.ring.addItem(f"Ring of {count}", count)
        self.ring.activated.connect(self._make_ring)
        self._counts = [Label(), Label()]
        self.add = [self._button("+", line, places.with_one_more, "add") for line in (0, 1)]
        self.remove = [self._button("−", line, places.with_one_fewer, "remove") for line in (0, 1)]
        self._lines = list(zip(self._counts, self.remove, self.add, strict=True))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        for row, line in enumerate(self._lines):
            for column, widget in enumerate(line):
                grid.addWidget(widget, row, column)
        grid.addWidget(self.ring, 0, 3)

    def _kinds(self) -> list[Kind]:
        return [kind for kind in places.sources(self._document.design) if kind.most > 1]

    def _button(
        self, text: str, line: int, change: Callable[[Design, Kind], places.Values], verb: str
    ) -> QToolButton:
        def act() -> None:
            kind, document = self._kinds()[line], self._document
            document.edit(change(document.design, kind), f"{verb} a {kind.title.lower()}")

        button = tool_button(text)
        button.clicked.connect(act)
        return button

    def _make_ring(self) -> None:
        values = places.in_a_ring(self._document.design, self.ring.currentData())
        self._document.edit(values, "make a ring")

    def refresh(self) -> None:
        design, kinds = self._document.design, self._kinds()
        self.ring.select(design.guide_star.ring_count)
        for widget in self._lines[1]:
            widget.setVisible(len(kinds) > 1)
        for kind, (label, remove, add) in zip(kinds, self._lines, strict=False):
            count, name = len(places.sources(design)[kind]), kind.title.lower()
            label.setText(f"{count} {name}" + "s" * (count > 1))
            for button, verb, able in (
                (remove, "Remove", count > 1),
                (add, "Add", count < kind.most),
            ):
                button.setEnabled(able)
                button.setToolTip(f"{verb} a {name}")
                button.setAccessibleName(f"{verb} a {name}")

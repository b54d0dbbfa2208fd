"""A scrolling column of headings, rows and plots."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from aogui.panels.rows import row_for
from aogui.plots.binding import live_view
from aogui.plots.view import FigureView
from aogui.state.workspace import Workspace
from aogui.widgets.labels import Label, tool_button
from aogui.widgets.styling import APART, NEAR, SMALL
from aosynth import Design
from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.design import SPECS


def keys_of(table: str) -> list[str]:
    own = (key for key in SPECS if key.startswith(f"{table}."))
    return [way for key in own for way in (key, OTHER_WAY.get(key)) if way]


def _column(widget: QWidget, margin: int) -> QVBoxLayout:
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(margin, margin // 2, margin, margin // 2)
    layout.setSpacing(3)
    return layout


class Group(QWidget):
    """A heading and its rows, with what is rarely touched folded away."""

    def __init__(self, title: str, keys: Iterable[str], workspace: Workspace) -> None:
        super().__init__()
        self.rows = [row_for(key, workspace) for key in keys]
        self.more = tool_button("More")
        self.more.setCheckable(True)
        self.more.setAutoRaise(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setAccessibleName(f"More about: {title}")
        self.more.toggled.connect(self._fold)
        self._folded = QWidget()
        self.heading = QHBoxLayout()
        self.in_use = Label(role="muted", scale=SMALL).yield_width()
        """A few words on what is folded away, and matters."""
        self.heading.addWidget(Label(title, bold=True))
        self.heading.addWidget(self.in_use, 1)
        self.heading.addWidget(self.more)
        layout, self.folded_layout = _column(self, 0), _column(self._folded, 0)
        layout.setContentsMargins(0, 0, 0, NEAR)
        layout.addLayout(self.heading)
        for row in self.rows:
            (self.folded_layout if row.spec.advanced else layout).addWidget(row)
        layout.addWidget(self._folded)
        self.more.setVisible(any(row.spec.advanced for row in self.rows))
        self._fold(False)

    def unfold_for_good(self) -> None:
        self.more.setChecked(True)
        self.more.hide()

    def _fold(self, opened: bool) -> None:
        self._folded.setVisible(opened)
        self.more.setText("Less" if opened else "More")
        self.more.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)

    def refresh(self, only_on_show: bool = False) -> None:
        for row in self.rows:
            if only_on_show and row.spec.advanced and not self.more.isChecked():
                continue
            row.refresh()
            if row.spec.advanced and row.message.text():
                self.more.setChecked(True)


class Form(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.workspace = workspace
        self.groups: list[Group] = []
        self._plots: list[tuple[FigureView, float]] = []
        self._occasional: dict[QWidget, Callable[[Design], bool]] = {}
        self._sought: QWidget | None = None
        body = QWidget()
        self.column = QVBoxLayout()
        outer = _column(body, APART)
        self.column.setSpacing(3)
        outer.addLayout(self.column)
        outer.addStretch(1)
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._told: object = None
        workspace.document.replaced.connect(self._forget_what_was_sought)
        workspace.document.changed.connect(self.refresh)
        workspace.document.drag_ended.connect(self.refresh)
        workspace.ways_changed.connect(self.refresh)
        workspace.live.changed.connect(self._follow_the_answer)
        workspace.live.delivered.connect(self._follow_the_answer)

    def _follow_the_answer(self) -> None:
        """It may blame a field, or say what a linked file puts in its place."""
        live = self.workspace.live
        told = (live.error, live.piece and live.piece.values)
        if told != self._told:
            self._told = told
            self.refresh()

    def add_group(self, title: str, keys: Iterable[str]) -> Group:
        self.groups.append(Group(title, keys, self.workspace))
        self.column.addWidget(self.groups[-1])
        self.groups[-1].refresh()
        return self.groups[-1]

    def show_when(self, part: QWidget, wanted: Callable[[Design], bool]) -> None:
        """A part that most designs have no use for. A search for its fields shows it too."""
        self._occasional[part] = wanted
        part.setVisible(wanted(self.workspace.document.design))

    def _forget_what_was_sought(self) -> None:
        self._sought = None
        self.refresh()

    def go_to(self, part: QWidget, focus: QWidget) -> None:
        self._sought = part
        self.refresh()
        self.scroll_to(part)
        focus.setFocus()

    def reveal(self, key: str) -> None:
        """Unfold a field, scroll to it, and give it the keyboard."""
        self.workspace.prefer(key)
        group, row = next((g, row) for g in self.groups for row in g.rows if row.key == key)
        group.more.setChecked(group.more.isChecked() or row.spec.advanced)
        if not row.isHidden():
            self._sought = group
            self.refresh()
        self.scroll_to(group if row.isHidden() else row)
        if row.isEnabled() and not row.isHidden():
            row.take_focus()

    def scroll_to(self, widget: QWidget) -> None:
        # Once the layout has made room for what was unfolded.
        QTimer.singleShot(20, self, lambda: self.ensureWidgetVisible(widget, 0, 60))

    def plot(self, view: FigureView, name: str, lines: float) -> FigureView:
        """A view that is `lines` of text high, and kept up to date."""
        view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._plots.append((live_view(view, self.workspace, name), lines))
        self.restyle()
        return view

    def restyle(self) -> None:
        for view, lines in self._plots:
            view.setFixedHeight(round(lines * self.fontMetrics().height()))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        design = self.workspace.document.design
        for part, wanted in self._occasional.items():
            part.setVisible(wanted(design) or part is self._sought)
        # What is folded away can wait for the end of a drag, unless it may be to blame.
        is_hurried = self.workspace.document.dragging and self.workspace.problem is None
        for group in self.groups:
            group.refresh(is_hurried)

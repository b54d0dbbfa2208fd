"""What the tabs are made of."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QHBoxLayout, QProgressBar, QWidget

from aogui.labels import Label, plain_tip, tool_button
from aogui.live import Live
from aogui.panels.editors import Menu
from aogui.plots.view import FigureView
from aogui.requests import Piece, job
from aogui.worker import BACKGROUND, Channel
from aosynth import Design, DesignError
from aosynth.design import keys
from aosynth.design.design import SECTIONS, SPECS
from aosynth.design.schema.fields import Choice, Switch


def grid_of(tab: QWidget, rows: Iterable[Iterable[QWidget]] = ()) -> QGridLayout:
    grid = QGridLayout(tab)
    grid.setContentsMargins(4, 4, 4, 4)
    grid.setSpacing(4)
    for row, widgets in enumerate(rows):
        for column, widget in enumerate(widgets):
            grid.addWidget(widget, row, column)
    return grid


def line_of(*parts: QWidget | str | None) -> QHBoxLayout:
    """Widgets side by side. Text becomes a label, and None takes up the slack."""
    line = QHBoxLayout()
    line.setSpacing(6)
    for part in parts:
        if part is None:
            line.addStretch()
        else:
            line.addWidget(Label(part) if isinstance(part, str) else part)
    return line


class KeyMenu(Menu):
    """Every number in the design, by section. With `choices`, the choices too, and "nothing"."""

    def __init__(self, choices: bool = False) -> None:
        super().__init__(22)
        self._choices = choices
        self._shape: object = None
        self.restyle()

    def restyle(self) -> None:
        """A scrolling list, not one as tall as the screen. A style sheet freezes the look."""
        self.setStyleSheet("")
        self.setFont(QApplication.font())
        self.setPalette(QApplication.palette())
        self.setStyleSheet("combobox-popup: 0")

    def offer(self, design: Design, chosen: str) -> None:
        air, star = design.atmosphere, design.guide_star
        shape = (len(air.heights_m), len(star.positions_arcsec), len(star.magnitudes), chosen)
        if shape != self._shape:
            self._shape = shape
            self._fill(design, chosen)
        self.select(chosen)

    def _fill(self, design: Design, chosen: str) -> None:
        offered = [keys.BOTH_PITCHES, *keys.number_keys(design, most_items=40)]
        self.clear()
        if self._choices:
            self.addItem("nothing else", "")
            offered += [key for key, spec in SPECS.items() if isinstance(spec, Choice | Switch)]
        offered += [chosen] * (bool(chosen) and chosen not in offered)
        # The layers' many items would bury the sections after them.
        for table in sorted(SECTIONS, key=lambda table: table == "atmosphere"):
            self.addItem(SECTIONS[table].title.upper())
            self.setItemData(self.count() - 1, 0, Qt.ItemDataRole.UserRole - 1)  # A heading
            for key in (key for key in offered if key.startswith(f"{table}.")):
                self.addItem(keys.label_with_unit(key), key)
                self.setItemData(self.count() - 1, key, Qt.ItemDataRole.ToolTipRole)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)


class Follower(QObject):
    """Runs a study again whenever its inputs change, but only while its tab is on show."""

    delivered = Signal(object)

    def __init__(
        self, tab: "StudyTab", name: str, inputs: Callable[[], tuple[object, ...] | None]
    ) -> None:
        super().__init__(tab)
        self.channel = Channel(tab.live.worker, BACKGROUND)
        self.views: dict[str, FigureView] = {}
        self.message = Label(role="muted", wrap=True)
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.progress.setFixedSize(80, 10)
        self.button = tool_button("Cancel")
        self.button.clicked.connect(self._cancel_or_resume)
        self.same: Callable[[tuple[object, ...]], object] = lambda arguments: arguments
        self._tab, self._name, self._inputs = tab, name, inputs
        self._running: object = None
        self.channel.delivered.connect(self._deliver)
        self.channel.refused.connect(self.refuse)
        self.channel.overdue.connect(self._dim)
        self.channel.busy_changed.connect(self._show_busy)
        for widget in (self.progress, self.button):
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            widget.hide()
        self.message.hide()

    def feed(self, view: FigureView, name: str) -> FigureView:
        self.views[name] = view
        view.setObjectName(name)
        self._tab.live.register(view)
        return view

    def follow(self) -> None:
        arguments = self._inputs() if self._tab.isVisible() else None
        if arguments is None:
            if self.channel.busy:
                self._running = None
                self.channel.cancel()
        elif (wanted := self.same(arguments)) != self._running:
            self._running = wanted
            self.progress.setValue(0)
            self.channel.submit(job(self._name, *arguments))

    def refuse(self, error: DesignError) -> None:
        """Nothing stale may stay on show as if it were the answer."""
        self._running = None
        self.channel.cancel()
        self.message.say(str(error), "error")
        self._dim()

    def _dim(self) -> None:
        for view in self.views.values():
            view.set_dimmed(True)

    def _deliver(self, piece: Piece) -> None:
        for name, figure in piece.figures.items():
            if name in self.views:
                self.views[name].show_figure(figure, piece.design)
        for view in self.views.values():
            view.set_dimmed(False)
        self.message.say(piece.message, self._tab.message_role)
        self.message.setToolTip(plain_tip(piece.message))
        self.progress.setValue(round(1000 * piece.progress))
        self.delivered.emit(piece)

    def _show_busy(self, busy: bool) -> None:
        self.button.setText("Cancel")
        if self.button.parentWidget() is not None:
            self.progress.setVisible(busy)
            self.button.setVisible(busy)

    def _cancel_or_resume(self) -> None:
        self._running = None
        if not self.channel.busy:
            self.follow()
            return
        self.channel.cancel()
        self.message.say(f"Cancelled at {self.progress.value() / 10:.0f} %.", "warning")
        for view in self.views.values():
            view.set_dimmed(self.progress.value() == 0)
        self.button.setText("Run again")
        self.button.show()


class StudyTab(QWidget):
    """A tab whose `Follower`s run while it is on show."""

    message_role = "ink"

    def __init__(self, live: Live) -> None:
        super().__init__()
        self.live, self.document = live, live.document
        for signal in (live.document.changed, live.study_changed, live.pins_changed):
            signal.connect(self._changed)

    def refresh(self) -> None:
        """Bring the controls up to date."""

    def follow(self) -> None:
        for follower in self.findChildren(Follower):
            follower.follow()

    def _changed(self) -> None:
        if self.isVisible():
            self.refresh()
            self.follow()

    def showEvent(self, event: QShowEvent) -> None:
        self._changed()

    def hideEvent(self, event: QHideEvent) -> None:
        self.follow()

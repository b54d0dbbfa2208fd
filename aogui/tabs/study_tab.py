"""A tab that runs a study while it is on show."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from aogui.plots.view import FigureView
from aogui.state.requests import Piece, job
from aogui.state.worker import BACKGROUND, Channel
from aogui.state.workspace import Live
from aogui.widgets.labels import Label, plain_tip, tool_button
from aosynth import DesignError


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

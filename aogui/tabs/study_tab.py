"""A tab that runs studies while it is on show."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from aogui.plots.binding import Binding, View
from aogui.state.feed import Feed
from aogui.state.requests import Request
from aogui.state.worker import BACKGROUND, Channel
from aogui.state.workspace import Workspace
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label, plain_tip, tool_button
from aosynth.design.wording import in_labels


def _restorer(control: Box | QCheckBox | Menu) -> Callable[[], None]:
    """Puts a control back as it is now, with the signal that a hand would cause."""
    if isinstance(control, QCheckBox):
        checked = control.isChecked()
        return lambda: control.click() if control.isChecked() != checked else None
    if isinstance(control, Menu):
        index = control.currentIndex()

        def select() -> None:
            control.setCurrentIndex(index)
            control.activated.emit(index)

        return select
    text = control.text()

    def enter() -> None:
        control.setText(text)
        control.entered.emit(text)

    return enter


class StudyTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.feeds: list[Feed] = []
        for signal in (self.document.changed, workspace.study_changed, workspace.pins.changed):
            signal.connect(self.follow)

    def reset_on_new(self, *controls: Box | QCheckBox | Menu) -> None:
        """For controls that belong to neither the design nor the study."""
        for control in controls:
            self.workspace.renewed.connect(_restorer(control))

    def refresh(self) -> None:
        """Bring the controls up to date."""

    def follow(self) -> None:
        if self.isVisible():
            self.refresh()
            for feed in self.feeds:
                feed.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        for feed in self.feeds:
            feed.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        for feed in self.feeds:
            feed.set_active(False)


class Follower(QObject):
    """One study of a tab: its feed, its message, and the means to cancel it."""

    def __init__(
        self,
        tab: StudyTab,
        ask: Callable[[], Request],
        role: str = "ink",
        priority: int = BACKGROUND,
    ) -> None:
        super().__init__(tab)
        self.feed = Feed(tab.document, Channel(tab.workspace.worker, priority), ask)
        tab.feeds.append(self.feed)
        self.message = Label(role=role, wrap=True)
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.progress.setFixedSize(80, 10)
        self.button = tool_button("Cancel")
        self._workspace, self._role = tab.workspace, role
        self.button.clicked.connect(self._cancel_or_resume)
        self.feed.delivered.connect(self._update)
        self.feed.changed.connect(self._update)
        for widget in (self.progress, self.button):
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            widget.hide()
        self.message.hide()

    def show_in(self, view: View, name: str) -> View:
        Binding(view, self._workspace, self.feed, name)
        return view

    def _update(self) -> None:
        feed = self.feed
        progress = feed.piece.progress if feed.piece and feed.current else 0
        text, role = feed.piece.message if feed.piece else "", self._role
        if feed.error is not None:
            text, role = in_labels(feed.error), "error"
        elif feed.cancelled:
            text, role = f"Cancelled at {100 * progress:.0f} %.", "warning"
        text = in_labels(text)
        self.message.say(text, role)
        self.message.setToolTip(plain_tip(text))
        self.message.setEnabled(feed.error is not None or feed.cancelled or not feed.stale)
        self.progress.setValue(round(1000 * progress))
        self.button.setText("Run again" if feed.cancelled else "Cancel")
        if self.button.parentWidget() is not None:
            self.progress.setVisible(feed.busy)
            self.button.setVisible(feed.busy or feed.cancelled)

    def _cancel_or_resume(self) -> None:
        if self.feed.busy:
            self.feed.cancel()
        else:
            self.feed.resume()

"""Tie a view to a feed. This is the only way in which a figure reaches the screen."""

from typing import TypeVar

from PySide6.QtCore import QObject, QPoint, Qt

from aogui.plots.sheet import SheetView
from aogui.plots.view import FigureView
from aogui.state.feed import Feed
from aogui.state.workspace import Workspace
from aosynth.charts.looks import Look
from aosynth.charts.shapes import Figure, Picture

View = TypeVar("View", bound=FigureView | SheetView)


class Binding(QObject):
    def __init__(
        self, view: FigureView | SheetView, workspace: Workspace, feed: Feed, name: str
    ) -> None:
        super().__init__(view)
        self.view, self.feed, self.name = view, feed, name
        self.plain: Figure | None = None
        """The figure on show, without its look."""
        self._workspace, document = workspace, workspace.document
        view.setObjectName(name)
        view.is_held = lambda: document.dragging
        view.pointed_at.connect(workspace.told)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._ask_for_menu)
        if isinstance(view, SheetView):
            view.copy_asked.connect(lambda: workspace.copy_asked.emit(self))
        if feed is workspace.live:
            view.shown.connect(lambda shown: workspace.live.set_on_show(self.name, shown))
        document.drag_ended.connect(view.redraw)
        document.replaced.connect(view.reset_zoom)
        workspace.looks_changed.connect(self._follow_the_look)
        feed.delivered.connect(self._update)
        feed.changed.connect(self._update)
        self._look = self.look
        self._update()

    @property
    def look(self) -> Look:
        return self._workspace.looks.get(self.name, Look())

    def rename(self, name: str) -> None:
        """Show another figure of the gallery."""
        visible = self.view.isVisible()
        self.view.shown.emit(False)
        self.name, self._look = name, self._workspace.looks.get(name, Look())
        self.view.setObjectName(name)
        self.view.shown.emit(visible)
        self._update()

    def _follow_the_look(self) -> None:
        if self.look != self._look and self.plain is not None:
            self.view.show_figure(self.look.on(self.plain))
            self.view.reset_zoom()
        self._look = self.look

    def _update(self) -> None:
        figure, stale = self.feed.figure(self.name)
        fits = isinstance(figure, self.view.kind)
        if self.plain is None and not fits and self.view.figure is not None:
            self.view.set_dimmed(self.feed.error is not None or self.feed.cancelled)
            return  # The view shows something of its own, until the first figure comes.
        if figure is not None and fits and figure is not self.plain:
            self.plain = figure
            self.view.show_figure(self.look.on(figure))
        unfinished = isinstance(figure, Picture) and figure.pending is not None
        self.view.set_dimmed(stale or not fits or (unfinished and self.feed.cancelled))

    def _ask_for_menu(self, at: QPoint) -> None:
        if self.view.figure is not None:
            self._workspace.plot_menu_asked.emit(self, self.view.viewport().mapToGlobal(at))


def live_view(view: View, workspace: Workspace, name: str) -> View:
    """Keep a view supplied with a figure of the gallery, for as long as it is visible."""
    Binding(view, workspace, workspace.live, name)
    return view

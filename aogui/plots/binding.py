"""Tie a view to a feed. This is the only way in which a figure reaches the screen."""

from PySide6.QtCore import QObject, QPoint, Qt

from aogui.plots.view import FigureView
from aogui.state.feed import Feed
from aogui.state.workspace import Workspace
from aosynth.charts.shapes import Picture


class Binding(QObject):
    def __init__(self, view: FigureView, workspace: Workspace, feed: Feed, name: str) -> None:
        super().__init__(view)
        self.view, self.feed, self.name = view, feed, name
        self._workspace, document = workspace, workspace.document
        view.setObjectName(name)
        view.is_held = lambda: document.dragging
        view.pointed_at.connect(workspace.told)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._ask_for_menu)
        document.drag_ended.connect(view.redraw)
        document.replaced.connect(view.reset_zoom)
        feed.delivered.connect(self._update)
        feed.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        figure = self.feed.figures.get(self.name)
        fits = isinstance(figure, self.view.kind)
        if figure is not None and fits:
            self.view.show_figure(figure)
        unfinished = isinstance(figure, Picture) and figure.pending is not None
        self.view.set_dimmed(self.feed.stale or not fits or (unfinished and self.feed.cancelled))

    def _ask_for_menu(self, at: QPoint) -> None:
        if self.view.figure is not None:
            self._workspace.plot_menu_asked.emit(self, self.view.mapToGlobal(at))


def live_view(view: FigureView, workspace: Workspace, name: str) -> FigureView:
    """Keep a view supplied with a figure of the gallery, for as long as it is visible."""
    Binding(view, workspace, workspace.live, name)
    view.shown.connect(lambda shown: workspace.live.set_on_show(name, shown))
    return view

"""The Spectra tab: each term's spectrum, and their cuts."""

from PySide6.QtWidgets import QWidget

from aogui.plots.binding import Binding, live_view
from aogui.plots.chart import ChartView
from aogui.plots.colour_bar import SharedBar
from aogui.plots.picture import PictureView
from aogui.state.workspace import Workspace
from aogui.widgets.layouts import grid_of
from aosynth.budget import TERMS
from aosynth.charts.looks import Look
from aosynth.design.budget_lines import explanation


def spectra_tab(workspace: Workspace) -> QWidget:
    tab, bar = QWidget(), SharedBar()
    pictures = {f"spectrum:{term}": PictureView() for term in TERMS}
    first, *_ = (Binding(view, workspace, workspace.live, name) for name, view in pictures.items())
    grid = grid_of(tab)
    for place, (term, view) in enumerate(zip(TERMS, pictures.values(), strict=True)):
        grid.addWidget(view, *divmod(place, 2))
        view.setToolTip(explanation(term))
    grid.addWidget(bar, 0, 2, 2, 1)
    for row, axis in enumerate(("fx", "fy")):
        grid.addWidget(live_view(ChartView(), workspace, f"cuts:{axis}"), row, 3)
    for column, share in enumerate((4, 4, 0, 5)):
        grid.setColumnStretch(column, share)

    def share_the_bar() -> None:
        """A picture whose scale the user has set needs a bar of its own."""
        for name, view in pictures.items():
            view.show_bar(workspace.looks.get(name, Look()) != Look())

    def follow() -> None:
        if first.plain is not None:
            bar.show_figure(first.plain)
        bar.set_dimmed(first.view.dimmed)

    bar.is_held = first.view.is_held
    workspace.document.drag_ended.connect(bar.redraw)
    workspace.looks_changed.connect(share_the_bar)
    workspace.live.delivered.connect(follow)
    workspace.live.changed.connect(follow)
    share_the_bar()
    return tab

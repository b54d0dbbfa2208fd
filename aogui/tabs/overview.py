"""The Overview tab: the PSF, its cuts, the total spectrum and the budget."""

from PySide6.QtWidgets import QWidget

from aogui.plots.bars import BarsView
from aogui.plots.binding import live_view
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.workspace import Workspace
from aogui.widgets.layouts import grid_of


def overview_tab(workspace: Workspace) -> QWidget:
    tab = QWidget()
    top = live_view(PictureView(), workspace, "psf"), live_view(ChartView(), workspace, "psf-cuts")
    bottom = (
        live_view(PictureView(), workspace, "spectrum:total"),
        live_view(BarsView(), workspace, "budget"),
    )
    grid = grid_of(tab, (top, bottom))
    grid.setColumnStretch(0, 4)
    grid.setColumnStretch(1, 5)
    return tab

"""The Overview tab: the PSF, its cuts, the total spectrum and the budget."""

from PySide6.QtWidgets import QWidget

from aogui.plots.bars import BarsView
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.workspace import Live
from aogui.widgets.layouts import grid_of


def overview_tab(live: Live) -> QWidget:
    tab = QWidget()
    top = live.feed(PictureView(), "psf"), live.feed(ChartView(), "psf-cuts")
    bottom = live.feed(PictureView(), "spectrum:total"), live.feed(BarsView(), "budget")
    grid = grid_of(tab, (top, bottom))
    grid.setColumnStretch(0, 4)
    grid.setColumnStretch(1, 5)
    return tab

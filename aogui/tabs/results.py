"""The Overview and Spectra tabs: figures of the present result."""

from PySide6.QtWidgets import QWidget

from aogui.live import Live
from aogui.plots.bars import BarsView
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.tabs.parts import grid_of
from aosynth.design.model import TERMS


def overview_tab(live: Live) -> QWidget:
    tab = QWidget()
    top = live.feed(PictureView(), "psf"), live.feed(ChartView(), "psf-cuts")
    bottom = live.feed(PictureView(), "spectrum:total"), live.feed(BarsView(), "budget")
    grid = grid_of(tab, (top, bottom))
    grid.setColumnStretch(0, 4)
    grid.setColumnStretch(1, 5)
    return tab


def spectra_tab(live: Live) -> QWidget:
    tab = QWidget()
    pictures = [live.feed(PictureView(), f"spectrum:{term}") for term in TERMS]
    cuts = [live.feed(ChartView(), f"cuts:{axis}") for axis in ("fx", "fy")]
    grid_of(tab, ((*pictures[:2], cuts[0]), (*pictures[2:], cuts[1])))
    return tab

"""The Spectra tab: each term's spectrum, and their cuts."""

from PySide6.QtWidgets import QWidget

from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.workspace import Live
from aogui.widgets.layouts import grid_of
from aosynth.design.model import TERMS


def spectra_tab(live: Live) -> QWidget:
    tab = QWidget()
    pictures = [live.feed(PictureView(), f"spectrum:{term}") for term in TERMS]
    cuts = [live.feed(ChartView(), f"cuts:{axis}") for axis in ("fx", "fy")]
    grid_of(tab, ((*pictures[:2], cuts[0]), (*pictures[2:], cuts[1])))
    return tab

"""The Spectra tab: each term's spectrum, and their cuts."""

from PySide6.QtWidgets import QWidget

from aogui.plots.binding import live_view
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.workspace import Workspace
from aogui.widgets.layouts import grid_of
from aosynth.budget import TERMS


def spectra_tab(workspace: Workspace) -> QWidget:
    tab = QWidget()
    pictures = [live_view(PictureView(), workspace, f"spectrum:{term}") for term in TERMS]
    cuts = [live_view(ChartView(), workspace, f"cuts:{axis}") for axis in ("fx", "fy")]
    grid_of(tab, ((*pictures[:2], cuts[0]), (*pictures[2:], cuts[1])))
    return tab

"""The Coverage tab: on what share of the sky does the design reach a Strehl ratio?"""

import re

from PySide6.QtWidgets import QCheckBox

from aogui.plots.bars import BarsView
from aogui.plots.chart import ChartView
from aogui.state.jobs import sky_coverage
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import named_box
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth.charts.coverage import EMPTY
from aosynth.design.typed import as_number


class CoverageTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.latitudes = named_box("Galactic latitudes, in degrees", "30, 60, 90", 11)
        self.longitude = named_box("Galactic longitude, in degrees", "90", 4)
        self.patrol = named_box("Patrol radius, in arcseconds", "60", 4)
        self.optimize = QCheckBox("Optimise each star")
        self.optimize.setChecked(True)
        self.optimize.setToolTip("Tune the loop that the star drives, for each magnitude.")
        self.coverage = Follower(self, self._ask)
        self.view = ChartView()
        self.view.show_figure(EMPTY)
        self.coverage.show_in(self.view, "coverage")
        where = line_of("Galactic latitudes", self.latitudes, "longitude", self.longitude, "deg")
        progress = (self.coverage.progress, self.coverage.button)
        how = line_of("Stars within", self.patrol, "arcsec", self.optimize, None, *progress)
        plots = line_of()
        plots.addWidget(self.view, 3)
        plots.addWidget(self.coverage.show_in(BarsView(), "median-budget"), 2)
        column_of(self, Wrapping(where, how), plots, self.coverage.message, growing=plots)
        for box in (self.latitudes, self.longitude, self.patrol):
            box.entered.connect(self.follow)
        self.optimize.clicked.connect(self.follow)
        self.reset_on_new(self.latitudes, self.longitude, self.patrol, self.optimize)

    def _ask(self) -> Request:
        latitudes = re.findall(r"[^\s,;]+", self.latitudes.text())
        where = (
            as_number(self.patrol.text(), "arcsec"),
            as_number(self.longitude.text(), "deg"),
            tuple(as_number(latitude, "deg") for latitude in latitudes),
        )
        pins, optimize = self.workspace.pins.pinned, self.optimize.isChecked()
        return request(sky_coverage.coverage, self.document.resolved, where, optimize, pins)

"""The Exposure tab: how long to expose, and how faint can I go?"""

from PySide6.QtWidgets import QPushButton, QWidget

from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.plots.sheet import SheetView
from aogui.state.jobs import observing
from aogui.state.requests import request
from aogui.state.worker import ON_REQUEST
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.labels import Label
from aogui.widgets.layouts import column_of, grid_of, line_of
from aosynth.design.bands import FILTERS

_OFFER = (
    "This tab gives the S/N, the limiting magnitude and the time needed for a point source, with "
    "and without correction. The design is for one wavelength, so it first needs a filter."
)


class ExposureTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.use_band = QPushButton()
        self.use_band.clicked.connect(lambda: self.document.edit({"science.band": self._nearest}))
        self.exposure = found = Follower(
            self, lambda: request(observing.exposure, self.document.resolved), "warning", ON_REQUEST
        )
        self.plots = plots = QWidget()
        grid = grid_of(plots)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, name in enumerate(("snr-time", "snr-magnitude")):
            grid.addWidget(found.show_in(ChartView(), name), 0, 5 * place, 1, 5)
            grid.setRowStretch(place, 1)
        grid.addWidget(found.show_in(SheetView(), "exposure"), 1, 0, 1, 4)
        for place, name in enumerate(("frame", "seeing-frame")):
            grid.addWidget(found.show_in(PictureView(), name), 1, 4 + 3 * place, 1, 3)
        for column in range(10):
            grid.setColumnStretch(column, 1)
        self.offer = QWidget()
        offer = column_of(self.offer, Label(_OFFER, wrap=True), line_of(self.use_band, None))
        offer.setContentsMargins(0, 0, 0, 0)
        offer.addStretch()
        column_of(self, found.message, self.offer, plots, growing=plots)

    @property
    def _nearest(self) -> str:
        centre = self.document.design.science.centre_um
        return min(FILTERS, key=lambda name: abs(FILTERS[name].centre_um - centre))

    def refresh(self) -> None:
        self.use_band.setText(f"Use {self._nearest}")
        has_band = bool(self.document.design.science.width_um)
        self.offer.setVisible(not has_band)
        self.plots.setVisible(has_band)

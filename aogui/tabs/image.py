"""The Image tab: how deep can I look, how much light do I get, and what of other bands?"""

from PySide6.QtWidgets import QVBoxLayout

from aogui.plots.binding import Binding
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.plots.sheet import SheetView
from aogui.state.jobs import answers
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import plain_tip, tool_button
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aosynth.design.band_lists import band_names
from aosynth.design.bands import FILTERS
from aosynth.design.design import SPECS
from aosynth.design.typed import as_number
from aosynth.design.wording import as_text

_APERTURE = "science.aperture_mas"


class ImageTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.unit, self.aperture, self.bands = Menu(4), Box(5), Box()
        self.unit.addItem("mas", "mas")
        self.unit.addItem("λ/D", "lod")
        self.unit.setAccessibleName("Unit of angle")
        self.aperture.setAccessibleName("Aperture")
        self.aperture.setToolTip(plain_tip(SPECS[_APERTURE].help))
        self._bands = "J, H, K"
        self.bands.setText(self._bands)
        self.bands.setAccessibleName("Bands")
        self.bands.setToolTip(f"Any of {', '.join(FILTERS)}, or wavelengths in µm.")
        views = {"contrast": PictureView(), "radial": ChartView(), "energy": ChartView()}
        self._plots = {
            name: Binding(view, workspace, workspace.live, f"{name}:mas")
            for name, view in views.items()
        }
        self.in_bands = Follower(self, self._ask_for_bands)
        self.table = self.in_bands.show_in(SheetView(), "bands")
        copy = tool_button("Copy", "For a spreadsheet.")
        copy.clicked.connect(self.table.copy_asked)
        side = QVBoxLayout()
        side.addLayout(line_of("Bands", self.bands, copy))
        light, unit = (
            line_of("Light in", self.aperture, "mas"),
            line_of(None, "Plots in", self.unit),
        )
        side.addWidget(Wrapping(light, unit))
        side.addWidget(self.table, 1)
        side.addWidget(self.in_bands.message)
        grid = grid_of(self, [(views["contrast"], views["radial"])])
        grid.addLayout(side, 1, 0)
        grid.addWidget(views["energy"], 1, 1)
        for place in (0, 1):
            grid.setColumnStretch(place, 4 + place)
            grid.setRowStretch(place, 5 - place)
        self.unit.activated.connect(self._change_unit)
        self.bands.entered.connect(self._change_bands)
        self.reset_on_new(self.unit, self.bands)
        self.aperture.entered.connect(
            lambda text: self.document.edit({_APERTURE: as_number(text, "mas")})
        )
        self.aperture.abandoned.connect(self.document.discard_refused)

    def _change_unit(self) -> None:
        for name, plot in self._plots.items():
            plot.rename(f"{name}:{self.unit.currentData()}")

    def _change_bands(self, text: str) -> None:
        self._bands = text
        self.follow()

    def _ask_for_bands(self) -> Request:
        return request(answers.bands, self.document.resolved, band_names(self._bands))

    def refresh(self) -> None:
        value = self.document.refused.get(_APERTURE, self.document.design.value(_APERTURE))
        self.aperture.display(as_text(value))

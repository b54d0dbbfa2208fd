"""The Field tab: stars and target, to drag over a map of the image quality."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from aogui.plots.picture import PictureView
from aogui.plots.sky_handles import SkyHandles
from aogui.plots.star_buttons import StarButtons
from aogui.state.jobs import field_maps
from aogui.state.requests import Request, request
from aogui.state.worker import ON_REQUEST
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth import DesignError
from aosynth.charts.scales import round_up
from aosynth.design import places
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.typed import as_number
from aosynth.figures import FIELD_FIGURES
from aosynth.inputs.links import Resolved

# Each point of tomography takes ten times as long.
_POINTS, _TOMOGRAPHY_POINTS = 31, 17
_LEAST_HALF_WIDTH = 30.0
_NO_TARGET = {"science.offset_arcsec": 0, "science.direction_deg": 0}


class FieldTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.quantity = Menu(14)
        for name, title in FIELD_FIGURES.items():
            self.quantity.addItem(title, name)
        self.as_gain = QCheckBox("over the seeing limit")
        self.half_width = Box(5)
        self.half_width.setPlaceholderText("auto")
        self.half_width.setAccessibleName("Half-width of the field, in arcseconds")
        self.buttons, self._hint = StarButtons(self.document), Label(role="muted", wrap=True)
        self.gain = Follower(
            self,
            lambda: request(field_maps.gain_over_seeing, self.document.resolved),
            priority=ON_REQUEST,
        )
        self.spread = Follower(self, lambda: request(field_maps.field_spread, self._centred()))
        self.map = Follower(self, self._ask_for_map, "warning")
        self.view = self.map.show_in(PictureView(), "field")
        self.handles = SkyHandles(self.view, self.document)
        self._automatic_width = _LEAST_HALF_WIDTH
        self._lay_out()
        self.quantity.activated.connect(self.follow)
        self.as_gain.clicked.connect(self.follow)
        self.reset_on_new(self.as_gain)
        self.half_width.entered.connect(self.follow)
        self.document.drag_ended.connect(self.follow)
        self.document.replaced.connect(self._choose_quantity)
        self._choose_quantity()

    def _lay_out(self) -> None:
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 4, 0, 0)
        for widget in (self._hint, self.buttons, self.spread.message, self.gain.message):
            column.addWidget(widget)
        column.addStretch()
        middle = QHBoxLayout()
        middle.addWidget(self.view, 5)
        middle.addWidget(side, 2)
        layout = column_of(self)
        width = line_of("to ±", self.half_width, "arcsec", None, self.map.progress, self.map.button)
        layout.addWidget(Wrapping(line_of("Map", self.quantity, self.as_gain), width))
        layout.addLayout(middle, 1)
        layout.addWidget(self.map.message)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hint.setVisible(self.height() > 28 * self.fontMetrics().height())

    def _choose_quantity(self) -> None:
        """Ground-layer correction leaves next to no Strehl to map."""
        design = self.document.design
        averaged = design.tomography.method == "average"
        several = len(design.guide_star.constellation_arcsec) > 1
        self.quantity.select("fwhm_mas" if several and averaged else "strehl")
        self.half_width.clear()
        self.follow()

    def _centred(self) -> Resolved:
        """The map does not depend on where the target is, so dragging that leaves it be."""
        return self.document.resolved.with_values(_NO_TARGET)

    def _ask_for_map(self) -> Request:
        typed = self.half_width.text().strip().lower()
        width = self._automatic_width if typed in ("", "auto") else as_number(typed, "arcsec")
        if not isinstance(width, float):
            raise DesignError("The field's half-width must be a number, or empty for auto.")
        points = _TOMOGRAPHY_POINTS if self.document.design.tomography.method == "mmse" else _POINTS
        name, as_gain = self.quantity.currentData(), self.as_gain.isChecked()
        if as_gain and name == "limiting_magnitude":  # That gain is a difference.
            name, as_gain = "gain_mag", False
        return request(field_maps.field, self._centred(), width, points, name, as_gain)

    def refresh(self) -> None:
        design = self.document.design
        self.handles.refresh()
        self.buttons.refresh()
        named = (f"{kind.glyph} {kind.title.lower()}" for kind in places.sources(design))
        self._hint.setText(f"Drag any {', '.join(named)}.")
        if not self.document.dragging:
            farthest = max(1.1 * places.farthest_arcsec(design), _LEAST_HALF_WIDTH)
            self._automatic_width = min(round_up(farthest), MAX_OFFSET_ARCSEC)

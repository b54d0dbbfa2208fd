"""The Fit tab: what design would have made this image of a star?"""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.plots.sheet import SheetView
from aogui.state.export_queue import FileWanted
from aogui.state.jobs import fitting
from aogui.state.jobs.fitting import Fitted, FrameFile
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.file_chooser import FileChooser
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, named_box
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth import Design
from aosynth.design.typed import as_number
from aosynth.inputs.links import Resolved

_IMAGES = "FITS images (*.fits *.fit *.fts *.fz *.gz)"
Question = tuple[Resolved, FrameFile | Resolved, tuple[Any, ...]]


def _number(box: Box, unit: str = "") -> object:
    value = as_number(box.text(), unit) if box.text().strip() else None
    return int(value) if isinstance(value, float) and value.is_integer() else value


class FitTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.file = FileChooser(workspace, "image", "Open an image", _IMAGES)
        self.pixel = named_box("Pixel scale, in mas", "", 6, "header")
        self.wavelength = named_box("Wavelength, in µm", "", 6, "header")
        self.hdu = named_box("Extension: its name or number", "", 4, "first")
        self.plane = named_box("Plane of a cube, from 0", "", 4, "mean")
        self.size_box = named_box("Pixels across the box", "", 4, "auto")
        self.zernikes = named_box("How many Zernikes to fit, from focus on", "0", 2)
        self.free = named_box("Keys to fit, with commas", hint="seeing, extra error and jitter")
        self.apply, self.save = QPushButton("Apply"), QPushButton("Save FITS…")
        self.apply.setToolTip("Give the design the fitted values, and the image's band and pixels.")
        self._at: tuple[int, int] | None = None
        self._applied: tuple[Design, Resolved] | None = None
        self.reading = Follower(self, lambda: request(fitting.frame, self._question()[1]))
        self.fitting = Follower(self, lambda: request(fitting.fit, *self._question()), "warning")
        self.frame = self.reading.show_in(PictureView(), "fit-frame")
        self.table = self.fitting.show_in(SheetView(), "fit-values")
        self.frame.setToolTip("Click a star to fit it. Drop a FITS file here to open it.")
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        image, model, residual = (
            self.fitting.show_in(PictureView(), f"fit-{name}")
            for name in ("image", "model", "residual")
        )
        for view in (self.frame, image):
            view.show_bar(False)
            view.clicked_at.connect(self._choose)
        plots = QGridLayout()
        views: tuple[QWidget, ...] = (
            self.frame,
            image,
            model,
            self.table,
            self.fitting.show_in(ChartView(), "fit-profiles"),
            residual,
        )
        for place, widget in enumerate(views):
            plots.addWidget(widget, *divmod(place, 3))
        for column, stretch in enumerate((10, 10, 12)):
            plots.setColumnStretch(column, stretch)
        for row in (0, 1):
            plots.setRowStretch(row, 1)
        top = Wrapping(
            line_of(self.file, "HDU", self.hdu, "Plane", self.plane),
            line_of(
                "Pixel", self.pixel, "mas at", self.wavelength, "µm", None, "Box", self.size_box
            ),
        )
        how = Wrapping(
            line_of("Free", self.free, "Zernikes", self.zernikes),
            line_of(None, self.fitting.progress, self.fitting.button, self.apply, self.save),
        )
        self.free.setMinimumWidth(13 * self.fontMetrics().height())
        column_of(self, top, how, plots, self.fitting.message, growing=plots)

    def _connect(self) -> None:
        boxes = (
            self.pixel,
            self.wavelength,
            self.hdu,
            self.plane,
            self.size_box,
            self.zernikes,
            self.free,
        )
        for box in boxes:
            box.entered.connect(self._ask_again)
        self.reset_on_new(*boxes)
        self.file.chosen.connect(self._begin_with_the_file)
        self.apply.clicked.connect(self._apply)
        self.save.clicked.connect(self._save)
        self.fitting.feed.changed.connect(self.refresh)
        self.fitting.feed.delivered.connect(self.refresh)

    def take_file(self, path: Path) -> None:
        self.file.take(str(path))

    def _begin_with_the_file(self) -> None:
        self._at = None
        self.frame.reset_zoom()
        self._ask_again()

    def _ask_again(self) -> None:
        self._applied = None
        self.follow()

    def _choose(self, x: float, y: float) -> None:
        self._at = round(x), round(y)
        self._ask_again()

    def _question(self) -> Question:
        """Applying its answer leaves it as it was."""
        resolved = self.document.resolved
        if self._applied and self._applied[0] == resolved.design:
            resolved = self._applied[1]
        file = FrameFile(
            self.file.source, self.file.stamp, self.hdu.text().strip() or None, _number(self.plane)
        )
        options = (
            _number(self.pixel, "mas"),
            _number(self.wavelength, "µm"),
            self._at,
            _number(self.size_box),
            self.free.text().strip() or None,
            _number(self.zernikes) or 0,
        )
        return resolved, file if file.path else resolved, options

    @property
    def _fitted(self) -> Fitted | None:
        feed = self.fitting.feed
        return (
            feed.piece
            if isinstance(feed.piece, Fitted) and feed.current and not feed.error
            else None
        )

    def _apply(self) -> None:
        self.workspace.present()
        if fitted := self._fitted:
            self._applied = fitted.design, self._question()[0]
            self.document.change_to(fitted.design, "apply the fit")
            self.workspace.told.emit("The design now has the fitted values.")

    def _save(self) -> None:
        def asked(path: Path) -> Request:
            self.workspace.present()
            return request(fitting.export, path, *self._question())

        self.workspace.file_asked.emit(FileWanted("Save the fit", "-fit", {".fits": "FITS"}, asked))

    def refresh(self) -> None:
        fitted = self._fitted
        self.apply.setEnabled(fitted is not None and fitted.design != self.document.design)

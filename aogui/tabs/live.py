"""The Live tab: the star as a camera would see it."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QPushButton

from aogui.plots.picture import PictureView
from aogui.state.export_queue import FileWanted
from aogui.state.jobs import live_star
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, grid_of, line_of
from aogui.widgets.styling import SMALL
from aosynth.design.schema.fields import Number
from aosynth.design.schema.section import checked
from aosynth.design.typed import as_number

_FRAME_MS = 33
_COUNT = Number("Frames", "", limits=(1, 100_000), whole=True)
_ILLUSTRATIVE = (
    "Each frame is drawn from this design's residual spectra, so their mean is its PSF. How they "
    "follow one another is only illustrative: each layer blows its share along, in slow motion, "
    "and no loop is run. There is no photon noise."
)


class LiveTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.corrected, self.count = QCheckBox("Correction on"), Box(5)
        self.corrected.setChecked(True)
        self.count.setText("200")
        self.count.setAccessibleName("Frames in the cube")
        self.pause, self.restart = QPushButton("Pause"), QPushButton("New exposure")
        self.pause.setCheckable(True)
        self.save = QPushButton("Save a FITS cube…")
        self._take = self._tick = 0
        self.film = Follower(self, self._ask, "muted")
        self._clock = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._lay_out()
        self._clock.timeout.connect(self._advance)
        self.corrected.clicked.connect(self.follow)
        self.pause.toggled.connect(lambda on: self.pause.setText("Play" if on else "Pause"))
        self.restart.clicked.connect(self._start_again)
        cube = FileWanted("Save the frames", "-frames", {".fits": "FITS file"}, self._ask_for_cube)
        self.save.clicked.connect(lambda: workspace.file_asked.emit(cube))
        self.reset_on_new(self.corrected, self.count)

    def _lay_out(self) -> None:
        grid = grid_of(self)
        playing = line_of(self.corrected, self.pause, self.restart)
        grid.addWidget(
            Wrapping(playing, line_of(None, self.save, "of", self.count, "frames")), 0, 0, 1, 2
        )
        grid.addWidget(self.film.show_in(PictureView(), "short-exposure"), 1, 0, 2, 1)
        for place, name in enumerate(("wavefront", "long-exposure")):
            grid.addWidget(self.film.show_in(PictureView(), name), 1 + place, 1)
            grid.setRowStretch(1 + place, 1)
            grid.setColumnStretch(place, 3 - place)
        grid.addWidget(self.film.message, 3, 0, 1, 2)
        grid.addWidget(Label(_ILLUSTRATIVE, "muted", SMALL, wrap=True), 4, 0, 1, 2)

    def _ask(self) -> Request:
        film = self.document.resolved, self.corrected.isChecked(), self._take
        return request(live_star.frame, *film, self._tick).keyed(film, (str(self._tick),))

    def _ask_for_cube(self, path: Path) -> Request:
        count = checked(_COUNT.label, _COUNT, as_number(self.count.text()))
        resolved, corrected = self.workspace.present(), self.corrected.isChecked()
        return request(live_star.export_cube, resolved, path, corrected, count)

    def _advance(self) -> None:
        feed = self.film.feed
        resting = self.pause.isChecked() or self.window().isMinimized()
        if not (resting or feed.busy or feed.error or self.document.refusal):
            self._tick += 1
            feed.refresh()

    def _start_again(self) -> None:
        self._take += 1
        self.follow()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._clock.start()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._clock.stop()

"""The Stars tab: which guide star, for this target?"""

from pathlib import Path

from PySide6.QtWidgets import QApplication, QCheckBox, QPushButton

from aogui.plots.chart import ChartView
from aogui.plots.sheet import SheetView
from aogui.state.export_queue import FileWanted
from aogui.state.jobs import observing
from aogui.state.jobs.observing import RankedStars, StarSearch
from aogui.state.requests import Request, request
from aogui.state.workspace import Workspace
from aogui.tabs.file_chooser import TABLES, FileChooser
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets import dialogs
from aogui.widgets.editors import named_box
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth import Design, DesignError
from aosynth.design import keys
from aosynth.design.archive_query import gaia_query
from aosynth.design.typed import as_number
from aosynth.inputs.tables.sky_places import place_of

_MADE_UP = (
    "These stars are made up. For real ones, type a target, copy the query into Gaia's archive, "
    "and open or drop the table that it gives."
)
_HOW = "Click a star or a row to put it into the design."
# In patrol radii: how near a click must come to a star.
_NEAR = 0.08


class StarsTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.file = FileChooser(workspace, "stars", "Open a catalogue", TABLES)
        self.target = named_box(
            "Target's right ascension and declination", hint="05:35:17.3 -05:23:28"
        )
        self.patrol = named_box("Patrol radius, in arcseconds", "60", 4)
        self.angle = named_box("Position angle of +y, east of north", "0", 4)
        self.epoch = named_box("Epoch, for proper motions", "", 6, "none")
        self.optimize, self.hint = QCheckBox("Optimise each"), Label(role="muted", wrap=True)
        self.optimize.setChecked(True)
        self.query, self.survey = QPushButton("Copy the query"), QPushButton("Many targets…")
        self.survey.setToolTip("Read a list of targets, and save the best stars for each.")
        self._chosen: tuple[Design, Request] | None = None
        self.ranking = Follower(self, self._ask, "warning")
        self.chart = self.ranking.show_in(ChartView(), "star-field")
        self.table = self.ranking.show_in(SheetView(), "star-choices")
        self._lay_out()
        boxes = (self.target, self.patrol, self.angle, self.epoch)
        for signal in (self.file.chosen, self.optimize.clicked, *(box.entered for box in boxes)):
            signal.connect(self._search_again)
        self.reset_on_new(self.optimize, *boxes)
        self.chart.clicked_at.connect(self._choose_near)
        self.table.clicked.connect(lambda index: self._choose(index.row()))
        self.table.activated.connect(lambda index: self._choose(index.row()))
        self.query.clicked.connect(self._copy_query)
        self.survey.clicked.connect(self._survey)

    def _lay_out(self) -> None:
        where = line_of("Target", self.target, self.query)
        how = line_of("Within", self.patrol, "″ at PA", self.angle, "° in", self.epoch)
        rest = line_of(self.optimize, None, self.ranking.progress, self.ranking.button)
        plots = line_of()
        plots.addWidget(self.chart, 5)
        plots.addWidget(self.table, 6)
        top = Wrapping(line_of(self.file, self.survey), where), Wrapping(how, rest)
        column_of(self, *top, plots, self.hint, self.ranking.message, growing=plots)

    def take_file(self, path: Path) -> None:
        self.file.take(str(path))

    @property
    def _search(self) -> StarSearch:
        epoch = as_number(self.epoch.text()) if self.epoch.text().strip() else None
        pointing = (
            as_number(self.patrol.text(), "arcsec"),
            as_number(self.angle.text(), "deg"),
            epoch,
        )
        return StarSearch(
            self.file.source,
            self.file.stamp,
            self.target.text().strip(),
            pointing,
            self.optimize.isChecked(),
        )

    def _search_again(self) -> None:
        self._chosen = None
        self.follow()

    def _ask(self) -> Request:
        """Choosing one of the answers leaves the question as it was."""
        if self._chosen and self._chosen[0] == self.document.design:
            return self._chosen[1]
        return request(observing.stars, self.document.resolved, self._search)

    @property
    def _ranked(self) -> RankedStars | None:
        feed = self.ranking.feed
        return feed.piece if isinstance(feed.piece, RankedStars) and feed.current else None

    def _choose(self, place: int) -> None:
        if ranked := self._ranked:
            choice, present = ranked.choices[place], self.document.design
            changes = {
                key: new for key, (_, new) in keys.differences(present, choice.design).items()
            }
            self._chosen = present.with_values(changes), self._ask()
            self.document.change_to(self._chosen[0], "choose the guide star")
            self.table.setCurrentItem(self.table.topLevelItem(place))  # type: ignore[arg-type]
            self.workspace.told.emit(f"The design now has {' + '.join(choice.stars)}.")

    def _choose_near(self, x: float, y: float) -> None:
        """The best choice that has that star."""
        if not (ranked := self._ranked):
            return
        star = min(ranked.stars, key=lambda each: abs(each.on_sky - complex(x, y)))
        if abs(star.on_sky - complex(x, y)) < _NEAR * max(
            abs(end) for end in self.chart.box.viewRange()[0]
        ):
            places = [at for at, choice in enumerate(ranked.choices) if star.name in choice.stars]
            if places:
                self._choose(places[0])
            else:
                self.workspace.told.emit(f"{star.name} is in none of the best sets.")

    def _copy_query(self) -> None:
        patrol = as_number(self.patrol.text(), "arcsec")
        try:
            query = gaia_query(
                place_of(self.target.text()), patrol if isinstance(patrol, float) else 60
            )
        except DesignError as error:
            self.ranking.message.say(str(error), "error")
            return
        QApplication.clipboard().setText(query)
        self.workspace.told.emit("Copied. Paste it under Advanced (ADQL) in Gaia's archive.")

    def _survey(self) -> None:
        if targets := dialogs.choose_to_open(self, "Open a list of targets", TABLES):
            self.workspace.read_files["targets"] = str(targets)

            def asked(path: Path) -> Request:
                resolved = self.workspace.present()
                return request(observing.export_survey, resolved, path, self._search, str(targets))

            self.workspace.file_asked.emit(
                FileWanted("Save the best stars", "-targets", {".csv": "CSV table"}, asked)
            )

    def refresh(self) -> None:
        self.hint.setText(f"{_MADE_UP * (not self.file.source)} {_HOW}".strip())
        self.survey.setEnabled(bool(self.file.source))

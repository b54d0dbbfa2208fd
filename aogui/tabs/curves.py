"""The Curves tab: a sweep of one parameter or two, with a marker that sets the design."""

from PySide6.QtWidgets import QCheckBox, QStackedWidget

from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.state.jobs.sweeps import sweep_request, swept_keys
from aogui.state.requests import Request
from aogui.state.workspace import Workspace
from aogui.tabs.marker import Marker
from aogui.tabs.range_picker import RangePicker, offered
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Menu
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, column_of, line_of
from aosynth.charts.looks import Look
from aosynth.charts.shapes import Chart, Picture
from aosynth.design import keys
from aosynth.design.alternatives import stored_key
from aosynth.design.design import spec_of
from aosynth.design.schema.fields import Number
from aosynth.figures import QUANTITIES

_CURVE_POINTS, _FAMILY_CURVES, _MAP_POINTS = 65, 4, 25


class CurvesTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.quantity = Menu(20)
        for name, quantity in QUANTITIES.items():
            self.quantity.addItem(quantity.title, name)
        self.optimize, self.as_map = (
            QCheckBox("Optimise each point"),
            QCheckBox("as a map"),
        )
        self.first, self.second = RangePicker("Against", False), RangePicker("and", True)
        self.second.line.insertWidget(self.second.line.count() - 1, self.as_map)
        self.held = Label(role="muted", wrap=True)
        self.sweep = Follower(self, self._ask, "warning")
        self.chart = self.sweep.show_in(ChartView(), "sweep")
        self.map = self.sweep.show_in(PictureView(), "sweep")
        self.marker = Marker(workspace, self.chart)
        self.chart.legend.clear_lines = 3.5  # For the marker's label.
        self.map_markers = Marker(workspace, self.map), Marker(workspace, self.map, vertical=False)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.chart)
        self._stack.addWidget(self.map)
        layout = column_of(self)
        rest = line_of(self.optimize, None, self.sweep.progress, self.sweep.button)
        layout.addWidget(Wrapping(line_of(self.first.lead("Plot"), self.quantity), rest))
        for widget in (self.first, self.second, self._stack, self.held, self.sweep.message):
            layout.addWidget(widget, widget is self._stack)
        self.quantity.activated.connect(lambda: self._change(quantity=self.quantity.currentData()))
        self.optimize.clicked.connect(lambda on: self._change(optimize=on))
        self.as_map.clicked.connect(self._switch_map)
        self.first.key_chosen.connect(self.vary)
        self.first.edited.connect(lambda text: self._edit("vary", text))
        self.second.key_chosen.connect(self._vary_second)
        self.second.edited.connect(lambda text: self._edit("second", text))
        self.sweep.feed.delivered.connect(self._show)
        workspace.ways_changed.connect(self.follow)
        workspace.looks_changed.connect(self._show)

    def _change(self, **values: object) -> None:
        self.workspace.set_study(self.workspace.study.changed(**values))

    def _edit(self, which: str, text: str) -> None:
        self._change(**{which: text}, map=self.workspace.study.map and ":" in text)

    def vary(self, key: str) -> None:
        study = self.workspace.study
        clash = keys.stored_members(key) & keys.stored_members(study.second.partition("=")[0])
        second = "" if clash else study.second
        count = _MAP_POINTS if study.map and second else _CURVE_POINTS
        vary = offered(self.document.design, key, count)
        self._change(vary=vary, second=second, map=study.map and ":" in vary)

    def _vary_second(self, key: str) -> None:
        as_map = (
            self.workspace.study.map
            and bool(key)
            and isinstance(spec_of(keys.members(key)[0]), Number)
        )
        count = _MAP_POINTS if as_map else _FAMILY_CURVES
        self._change(second=offered(self.document.design, key, count), map=as_map)

    def _switch_map(self, on: bool) -> None:
        def recounted(text: str, count: int) -> str:
            parts = text.split(":")
            return ":".join([*parts[:2], str(count), *parts[3:]])

        study = self.workspace.study
        vary = recounted(study.vary, _MAP_POINTS if on else _CURVE_POINTS)
        self._change(
            map=on, vary=vary, second=recounted(study.second, _MAP_POINTS if on else _FAMILY_CURVES)
        )

    def _what_is_held(self) -> str:
        """A sweep holds the file's keys still, which may not be the values on show."""
        swept, design = swept_keys(self.workspace.study), self.document.design
        if self.workspace.study.is_against_separation:
            return "A family of contrast curves is drawn against the separation."
        moving = (way for key in sorted(swept) for way in self.workspace.leaning_on(key))
        return " ".join(
            f"{keys.label(way)} changes along this sweep: {keys.label(key).lower()} stays at "
            f"{design.value(key):.4g} {spec_of(key).unit}. Choose it under “and” to set it."
            for way in moving
            if (key := stored_key(way)) not in swept
        )

    def _ask(self) -> Request:
        return sweep_request(
            self.document.resolved, self.workspace.study, self.workspace.pins.pinned
        )

    def refresh(self) -> None:
        study, design = self.workspace.study, self.document.design
        self.workspace.sweep_seen = True
        self.held.say(self._what_is_held())
        self.quantity.select(study.quantity)
        self.optimize.setChecked(study.optimize)
        self.first.display(design, study.vary)
        self.first.setEnabled(not study.is_against_separation)
        self.second.display(design, study.second)
        self.as_map.setChecked(study.map)
        self.as_map.setVisible(":" in study.second and ":" in study.vary)
        for marker in (self.marker, *self.map_markers):
            marker.display()

    def _show(self, *_: object) -> None:
        if (piece := self.sweep.feed.piece) is None:
            return
        figure = self.workspace.looks.get("sweep", Look()).on(piece.figures["sweep"])
        self._stack.setCurrentWidget(self.chart if isinstance(figure, Chart) else self.map)
        if isinstance(figure, Chart):
            self.marker.attach(
                "" if figure.x_names else next(iter(piece.swept), ""), *figure.x_range, figure.log_x
            )
        elif isinstance(figure, Picture):
            self.map_markers[0].attach(piece.swept[0], figure.x[0], figure.x[-1], figure.log_x)
            self.map_markers[1].attach(piece.swept[1], figure.y[0], figure.y[-1], figure.log_y)

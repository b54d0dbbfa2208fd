"""The Curves tab: a sweep of one parameter or two, with a marker that sets the design."""

import contextlib
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QVBoxLayout

from aogui.plots.axes import on_scale
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.plots.view import FigureView, pen
from aogui.state.requests import Piece
from aogui.state.workspace import Live
from aogui.tabs.range_picker import RangePicker, offered
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.colours import LIGHT
from aogui.widgets.editors import Menu, round_for
from aogui.widgets.layouts import line_of
from aosynth import Design, DesignError
from aosynth.charts.shapes import Chart, Picture
from aosynth.design import keys
from aosynth.design.design import SPECS, spec_of
from aosynth.design.schema.fields import Number
from aosynth.design.study import QUANTITIES, Study

_CURVE_POINTS, _FAMILY_CURVES, _MAP_POINTS = 65, 4, 25


class _Marker(pg.InfiniteLine):  # type: ignore[misc]
    """Marks a key's present value on a plot. Dragging it sets the key."""

    def __init__(self, live: Live, view: FigureView, vertical: bool = True) -> None:
        colour = LIGHT.colour("member1")
        super().__init__(
            angle=90 * vertical, movable=True, pen=pen(colour, 2), hoverPen=pen(colour, 4)
        )
        self.key, self.log = "", False
        self._document = live.document
        self._text = pg.InfLineLabel(self, position=0.075, color="white", fill=colour)
        self.addMarker("<|>", 0.015, 13)
        self.setCursor(Qt.CursorShape.SizeHorCursor if vertical else Qt.CursorShape.SizeVerCursor)
        self.setZValue(50)
        self.hide()
        view.box.addItem(self, ignoreBounds=True)
        self.sigDragged.connect(self._drag)
        self.sigPositionChangeFinished.connect(self._release)

    def attach(self, key: str, low: float, high: float, log: bool) -> None:
        self.key, self.log = key, log
        self.setBounds(sorted(on_scale([low, high], log)))
        self.display()

    def display(self) -> None:
        value: object = None
        with contextlib.suppress(DesignError):  # Its layer may have been removed.
            value = self._document.design.value(keys.members(self.key)[0]) if self.key else None
        self.setVisible(value is not None)
        if value is None:
            return
        place = -math.inf if isinstance(value, str) else float(on_scale(value, self.log))
        low, high = self.bounds()
        place = low if math.isnan(place) else place
        text = value if isinstance(value, str) else f"{value:.4g}"
        self._text.setFormat(f"{'◂ ' * bool(place < low)}{text}{' ▸' * bool(place > high)}")
        if not self.moving:
            self.setValue(min(max(place, low), high))

    def _drag(self) -> None:
        if not self._document.dragging:
            self._document.begin_drag()
        value = 10 ** self.value() if self.log else self.value()
        low, high = self.bounds()
        spec = keys.number_spec(self.key)
        scale = Number("", "", limits=(low, high), log=self.log, whole=spec.whole)
        self._document.edit({self.key: round_for(scale, value)})

    def _release(self) -> None:
        if self._document.dragging:
            self._document.end_drag()
        self.display()


class CurvesTab(StudyTab):
    message_role = "warning"

    def __init__(self, live: Live) -> None:
        super().__init__(live)
        self.quantity = Menu(20)
        for name, quantity in QUANTITIES.items():
            self.quantity.addItem(quantity.title, name)
        self.optimize, self.as_map = (
            QCheckBox("Optimise each point"),
            QCheckBox("as a map"),
        )
        self.first, self.second = RangePicker("Against", False), RangePicker("and", True)
        self.second.line.insertWidget(self.second.line.count() - 1, self.as_map)
        self.sweep = Follower(self, "sweep", self._inputs)
        self.sweep.same = self._what_matters
        self.chart = self.sweep.feed(ChartView(), "curve")
        self.map = self.sweep.feed(PictureView(), "map")
        self.marker = _Marker(live, self.chart)
        self.chart.legend.clear_lines = 3.5  # For the marker's label.
        self.map_markers = _Marker(live, self.map), _Marker(live, self.map, vertical=False)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.chart)
        self._stack.addWidget(self.map)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        layout.setSpacing(4)
        top = line_of(
            self.first.lead("Plot"),
            self.quantity,
            self.optimize,
            None,
            self.sweep.progress,
            self.sweep.button,
        )
        layout.addLayout(top)
        for widget in (self.first, self.second, self._stack, self.sweep.message):
            layout.addWidget(widget, widget is self._stack)
        self.quantity.activated.connect(lambda: self._change(quantity=self.quantity.currentData()))
        self.optimize.clicked.connect(lambda on: self._change(optimize=on))
        self.as_map.clicked.connect(self._switch_map)
        self.first.key_chosen.connect(self.vary)
        self.first.edited.connect(lambda text: self._change(vary=text))
        self.second.key_chosen.connect(self._vary_second)
        self.second.edited.connect(lambda text: self._change(second=text))
        self.sweep.delivered.connect(self._show)

    def _change(self, **values: object) -> None:
        self.live.set_study(self.live.study.changed(**values))

    def vary(self, key: str) -> None:
        study = self.live.study
        clash = set(keys.members(key)) & set(keys.members(study.second.partition("=")[0]))
        second = "" if clash else study.second
        count = _MAP_POINTS if study.map and second else _CURVE_POINTS
        self._change(vary=offered(self.document.design, key, count), second=second)

    def _vary_second(self, key: str) -> None:
        as_map = (
            self.live.study.map and bool(key) and isinstance(spec_of(keys.members(key)[0]), Number)
        )
        count = _MAP_POINTS if as_map else _FAMILY_CURVES
        self._change(second=offered(self.document.design, key, count), map=as_map)

    def _switch_map(self, on: bool) -> None:
        def recounted(text: str, count: int) -> str:
            parts = text.split(":")
            return ":".join([*parts[:2], str(count), *parts[3:]])

        study = self.live.study
        vary = recounted(study.vary, _MAP_POINTS if on else _CURVE_POINTS)
        self._change(
            map=on, vary=vary, second=recounted(study.second, _MAP_POINTS if on else _FAMILY_CURVES)
        )

    def _inputs(self) -> tuple[object, ...]:
        return self.document.design, self.live.study, self.live.pins

    @staticmethod
    def _what_matters(arguments: tuple[Any, ...]) -> object:
        """Moving the marker changes only what the sweep sets anyway."""
        design: Design = arguments[0]
        study: Study = arguments[1]
        swept = {
            m for text in (study.vary, study.second) for m in keys.members(text.partition("=")[0])
        }
        return [design.value(key) for key in SPECS if key not in swept], *arguments[1:]

    def refresh(self) -> None:
        study, design = self.live.study, self.document.design
        self.quantity.select(study.quantity)
        self.optimize.setChecked(study.optimize)
        self.first.display(design, study.vary)
        self.second.display(design, study.second)
        self.as_map.setChecked(study.map)
        self.as_map.setVisible(":" in study.second)
        for marker in (self.marker, *self.map_markers):
            marker.display()

    def _show(self, piece: Piece) -> None:
        figure = piece.figures["sweep"]
        view = self.chart if isinstance(figure, Chart) else self.map
        view.show_figure(figure, piece.design)
        self._stack.setCurrentWidget(view)
        if isinstance(figure, Chart):
            self.marker.attach(piece.swept[0], *figure.x_range, figure.log_x)
        elif isinstance(figure, Picture):
            self.map_markers[0].attach(piece.swept[0], figure.x[0], figure.x[-1], figure.log_x)
            self.map_markers[1].attach(piece.swept[1], figure.y[0], figure.y[-1], figure.log_y)

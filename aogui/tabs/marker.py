"""The line that marks a swept key's present value, and sets it when dragged."""

import contextlib
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from aogui.plots.axes import on_scale
from aogui.plots.view import FigureView, pen
from aogui.state.workspace import Workspace
from aogui.widgets.colours import LIGHT
from aogui.widgets.editors import SliderRange, round_for
from aosynth import DesignError
from aosynth.design import keys
from aosynth.design.wording import value_text


class Marker(pg.InfiniteLine):  # type: ignore[misc]
    def __init__(self, workspace: Workspace, view: FigureView, vertical: bool = True) -> None:
        colour = LIGHT.colour("member1")
        super().__init__(
            angle=90 * vertical, movable=True, pen=pen(colour, 2), hoverPen=pen(colour, 4)
        )
        self.key, self.log = "", False
        self._document, self._workspace = workspace.document, workspace
        workspace.live.delivered.connect(self.display)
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

    def display(self, *_: object) -> None:
        value: Any = None
        with contextlib.suppress(DesignError):  # There may be no key, or its layer is gone.
            value = keys.value_in_effect(self._document.design, keys.members(self.key)[0])
        value = self._workspace.value_from_a_file(self.key) or value
        self.setVisible(value is not None)
        if value is None:
            return
        place = -math.inf if isinstance(value, str) else float(on_scale(value, self.log))
        low, high = self.bounds()
        place = low if math.isnan(place) else place
        text = value if isinstance(value, str) else value_text(self.key, float(f"{value:.4g}"))
        self._text.setFormat(f"{'◂ ' * bool(place < low)}{text}{' ▸' * bool(place > high)}")
        if not self.moving:
            self.setValue(min(max(place, low), high))

    def _drag(self) -> None:
        if not self._document.dragging:
            self._document.begin_drag()
        value = 10 ** self.value() if self.log else self.value()
        low, high = self.bounds()
        spec = keys.number_spec(self.key)
        scale = SliderRange((low, high), self.log, spec.whole)
        self._document.edit({self.key: round_for(scale, value)})

    def _release(self) -> None:
        if self._document.dragging:
            self._document.end_drag()
        self.display()

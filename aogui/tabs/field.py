"""The Field tab: stars and target, to drag over a map of the image quality."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from aogui.plots.picture import PictureView
from aogui.plots.view import pen
from aogui.state.requests import Request, request
from aogui.state.worker import ON_REQUEST
from aogui.state.workspace import Workspace
from aogui.tabs.study_tab import Follower, StudyTab
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label
from aogui.widgets.layouts import Wrapping, line_of
from aosynth import DesignError
from aosynth.charts.scales import round_up
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC, MAX_STARS
from aosynth.design.study import FIELD_FIGURES
from aosynth.design.typed import as_number

_POINTS = 31
_LEAST_HALF_WIDTH = 30.0
_NO_TARGET = {"science.offset_arcsec": 0, "science.direction_deg": 0}
_STAR_COLOUR, _TARGET_COLOUR = "#FFFFFF", "#FF4F4F"


class FieldTab(StudyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.quantity = Menu(14)
        for name, (title, _) in FIELD_FIGURES.items():
            self.quantity.addItem(title, name)
        self.as_gain = QCheckBox("over the seeing limit")
        self.half_width = Box(5)
        self.half_width.setPlaceholderText("auto")
        self.half_width.setAccessibleName("Half-width of the field, in arcseconds")
        self.ring = Menu(7)
        self.ring.setPlaceholderText("Ring of…")
        for count in (3, 4, 5, 6, 8, 12):
            self.ring.addItem(f"Ring of {count}", count)
        self.add, self.remove = QPushButton("Add a star"), QPushButton("Remove one")
        self.gain = Follower(
            self, lambda: request("gain_over_seeing", self.document.resolved), priority=ON_REQUEST
        )
        self.map = Follower(self, self._ask_for_map, "warning")
        self.view = self.map.show_in(PictureView(), "field")
        self.stars: list[Any] = []
        self.target = self._handle("crosshair", _TARGET_COLOUR)
        self._automatic_width = _LEAST_HALF_WIDTH
        self._lay_out()
        self.quantity.activated.connect(self.follow)
        self.as_gain.clicked.connect(self.follow)
        self.half_width.entered.connect(self.follow)
        self.ring.activated.connect(self._make_ring)
        self.add.clicked.connect(self._add_star)
        self.remove.clicked.connect(self._remove_star)
        self.document.drag_ended.connect(self.follow)
        self.document.replaced.connect(self._choose_quantity)
        self._choose_quantity()

    def _lay_out(self) -> None:
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 4, 0, 0)
        hint = "Drag the white stars, and the red target. Several stars correct the ground layer."
        self._hint = Label(hint, "muted", wrap=True)
        for widget in (
            self._hint,
            self.ring,
            self.add,
            self.remove,
            self.gain.message,
        ):
            column.addWidget(widget)
        column.addStretch()
        middle = QHBoxLayout()
        middle.addWidget(self.view, 5)
        middle.addWidget(side, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        width = line_of("to ±", self.half_width, "arcsec", None, self.map.progress, self.map.button)
        layout.addWidget(Wrapping(line_of("Map", self.quantity, self.as_gain), width))
        layout.addLayout(middle, 1)
        layout.addWidget(self.map.message)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hint.setVisible(self.height() > 28 * self.fontMetrics().height())

    def _choose_quantity(self) -> None:
        """Ground-layer correction leaves next to no Strehl to map."""
        several = len(self.document.design.guide_star.constellation_arcsec) > 1
        self.quantity.select("fwhm_mas" if several else "strehl")
        self.half_width.clear()
        self.follow()

    def _handle(self, symbol: str, colour: str) -> Any:
        star = symbol == "star"
        outline = pen(QColor("#000000" if star else colour), 1 if star else 2)
        handle = pg.TargetItem(
            size=20 if star else 13,
            symbol=symbol,
            pen=outline,
            brush=colour if star else (0, 0, 0, 0),
        )
        handle.setZValue(60 if star else 61)
        handle.sigPositionChanged.connect(self._drag)
        handle.sigPositionChangeFinished.connect(self.document.end_drag)
        self.view.box.addItem(handle, ignoreBounds=True)
        return handle

    def _drag(self, handle: Any) -> None:
        if not handle.moving:
            return
        if not self.document.dragging:
            self.document.begin_drag()
        x, y = handle.pos().x(), handle.pos().y()
        radius, angle = min(math.hypot(x, y), MAX_OFFSET_ARCSEC - 0.1), math.atan2(y, x)
        if handle is self.target:
            polar = round(radius, 1), round(math.degrees(angle), 1)
            self.document.edit(dict(zip(_NO_TARGET, polar, strict=True)), "move the target")
            return
        places = list(self.document.design.guide_star.constellation_arcsec)
        places[self.stars.index(handle)] = (
            round(radius * math.cos(angle), 1),
            round(radius * math.sin(angle), 1),
        )
        self._place_stars(places, "move a star")

    def _place_stars(self, places: list[tuple[float, float]], text: str) -> None:
        star = self.document.design.guide_star
        magnitudes = (*star.magnitudes, star.magnitude)[: len(places)] if star.magnitudes else ()
        values = {
            "positions_arcsec": [[round(x, 6), round(y, 6)] for x, y in places],
            "ring_count": 0,
            "magnitudes": magnitudes,
        }
        self.document.edit({f"guide_star.{name}": value for name, value in values.items()}, text)

    def _add_star(self) -> None:
        places = list(self.document.design.guide_star.constellation_arcsec)
        angle, radius = 2.4 * len(places), 0.5 * self._automatic_width  # Never on the last one
        self._place_stars(
            [*places, (round(radius * math.cos(angle)), round(radius * math.sin(angle)))],
            "add a star",
        )

    def _remove_star(self) -> None:
        self._place_stars(
            list(self.document.design.guide_star.constellation_arcsec[:-1]), "remove a star"
        )

    def _make_ring(self) -> None:
        values = {"guide_star.ring_count": self.ring.currentData(), "guide_star.magnitudes": []}
        self.document.edit(values, "make a ring of stars")

    def _ask_for_map(self) -> Request:
        typed = self.half_width.text().strip().lower()
        width = self._automatic_width if typed in ("", "auto") else as_number(typed, "arcsec")
        if not isinstance(width, float):
            raise DesignError("The field's half-width must be a number, or empty for auto.")
        # The map does not depend on where the target is, so dragging that leaves it be.
        centred = self.document.resolved.with_values(_NO_TARGET)
        name, as_gain = self.quantity.currentData(), self.as_gain.isChecked()
        return request("field", centred, width, _POINTS, name, as_gain)

    def refresh(self) -> None:
        design = self.document.design
        places, science = design.guide_star.constellation_arcsec, design.science
        while len(self.stars) < len(places):
            self.stars.append(self._handle("star", _STAR_COLOUR))
            look = {"color": "w", "fill": (0, 0, 0, 150), "offset": (7, -13)}
            self.stars[-1].setLabel(str(len(self.stars)), look)
        angle = math.radians(science.direction_deg)
        target = science.offset_arcsec * math.cos(angle), science.offset_arcsec * math.sin(angle)
        for handle, place in zip((self.target, *self.stars), (target, *places), strict=False):
            if not handle.moving:
                handle.setPos(QPointF(*place))
        for number, handle in enumerate(self.stars):
            handle.setVisible(number < len(places))
            handle.label().setFont(self.view.small_font)
            handle.label().setVisible(len(places) > 1)
        if not self.document.dragging:
            farthest = max(max(abs(x), abs(y)) for x, y in (target, *places))
            self._automatic_width = min(
                round_up(max(1.1 * farthest, _LEAST_HALF_WIDTH)), MAX_OFFSET_ARCSEC
            )
        self.ring.select(design.guide_star.ring_count)
        self.add.setEnabled(len(places) < MAX_STARS)
        self.remove.setEnabled(len(places) > 1)

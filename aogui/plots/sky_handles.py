"""Lasers, stars and the target, to drag over any plot of the sky."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF
from PySide6.QtGui import QColor

from aogui.plots.chart import ChartView
from aogui.plots.view import FigureView, pen
from aogui.state.document import Document
from aosynth.charts.shapes import Span
from aosynth.design import places
from aosynth.design.places import LASER, TARGET, TILT_STAR, Kind

# Where all three coincide, as they do at first, each shows around the next, and can be taken there.
# The tip-tilt star, which is the one to move first, lies on top.
_SIZES = {LASER: 24, TARGET: 9}
_STAR_SIZE = 20


class SkyHandles(QObject):
    def __init__(self, view: FigureView, document: Document) -> None:
        super().__init__(view)
        self._view, self._document = view, document
        self.handles: dict[tuple[Kind, int], Any] = {}

    def _make(self, kind: Kind, which: int) -> Any:
        colour, size = self._view.colour(kind.colour), _SIZES.get(kind, _STAR_SIZE)
        hollow = kind is TARGET
        handle = pg.TargetItem(
            size=size,
            symbol=kind.symbol,
            pen=pen(colour, 2) if hollow else pen(QColor("#000000")),
            brush=(0, 0, 0, 0) if hollow else colour,
        )
        handle.setZValue(100 if kind is TILT_STAR else 100 - size)
        handle.setToolTip(kind.title + f" {which + 1}" * (not hollow))
        handle.setLabel(str(which + 1), {"color": "w", "fill": (0, 0, 0, 150), "offset": (7, -13)})
        handle.sigPositionChanged.connect(lambda: self._drag(kind, which))
        handle.sigPositionChangeFinished.connect(self._document.end_drag)
        self._view.box.addItem(handle, ignoreBounds=True)
        return handle

    def _drag(self, kind: Kind, which: int) -> None:
        handle, document = self.handles[kind, which], self._document
        if not handle.moving:
            return
        if not document.dragging:
            document.begin_drag()
        to = complex(handle.pos().x(), handle.pos().y())
        document.edit(
            places.moved(document.design, kind, which, to), f"move a {kind.title.lower()}"
        )

    def refresh(self) -> None:
        present = places.sources(self._document.design)
        for kind, own in present.items():
            for which, place in enumerate(own):
                if (kind, which) not in self.handles:
                    self.handles[kind, which] = self._make(kind, which)
                handle = self.handles[kind, which]
                if not handle.moving:
                    handle.setPos(QPointF(*place))
                handle.label().setFont(self._view.small_font)
                handle.label().setVisible(places.are_numbered(self._document.design, kind))
                if kind is LASER and handle.scale != (size := _SIZES[LASER] / min(len(own), 2)):
                    handle.scale = size
                    handle.viewTransformChanged()
        for (kind, which), handle in self.handles.items():
            handle.setVisible(which < len(present.get(kind, ())))


class SkyView(ChartView):
    """Its handles take the place of the figure's own symbols."""

    draws_symbols = False

    def __init__(self, document: Document) -> None:
        super().__init__(zoomable=False)
        self.handles = SkyHandles(self, document)

    def set_ranges(self, x: Span, y: Span, log_x: bool = False, log_y: bool = False) -> None:
        """The sky must not move under the hand."""
        if not any(handle.moving for handle in self.handles.handles.values()):
            super().set_ranges(x, y)

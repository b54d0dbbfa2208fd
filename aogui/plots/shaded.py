"""A picture's pixels on screen. pyqtgraph's own item converts them anew at each painting."""

import functools

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from aosynth.charts.shapes import Span
from aosynth.units import AnyArray, Array

# One entry of the table stays transparent, for what is missing.
SHADES = 255


@functools.cache
def colour_table(name: str) -> AnyArray:
    table = np.zeros((SHADES + 1, 4), np.uint8)
    greys = {"grey": ("k", "w"), "inverted grey": ("w", "k")}
    colours = pg.ColorMap(None, greys[name]) if name in greys else pg.colormap.get(name)
    table[:SHADES] = colours.getLookupTable(nPts=SHADES, alpha=True)
    return table


def shades_of(values: Array, levels: Span, log: bool) -> AnyArray:
    """Rows of a colour table."""
    (low, high), scaled = np.log(levels) if log else levels, values.astype(np.float32)
    if log:  # On most processors, NumPy vectorises only the natural logarithm.
        np.log(np.maximum(scaled, np.float32(max(levels[0], 1e-37)), out=scaled), out=scaled)
    scaled -= float(low)
    scaled *= float(SHADES / (high - low))
    # Of these, only `fmin` replaces NaN.
    return np.asarray(np.fmin(scaled.clip(0, SHADES - 1, out=scaled), SHADES, out=scaled), np.uint8)


@functools.cache
def _packed(name: str) -> AnyArray:
    """As Qt paints them fastest."""
    return np.asarray(colour_table(name) @ np.array([2**16, 2**8, 1, 2**24]), np.uint32)


def qimage_of(shades: AnyArray, colours: str) -> QImage:
    """Its first row is the first of `shades`."""
    image = QImage(shades.shape[1], shades.shape[0], QImage.Format.Format_ARGB32_Premultiplied)
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(shades.shape)
    _packed(colours).take(shades, out=pixels, mode="wrap")
    return image


class Shaded(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self._image, self._frame = QImage(), QRectF()

    def set_shades(self, shades: AnyArray, colours: str, frame: QRectF) -> None:
        """The frame's width or height is negative where a coordinate falls."""
        upright = shades[:: -1 if frame.height() < 0 else 1, :: -1 if frame.width() < 0 else 1]
        self._image = qimage_of(upright, colours)
        if frame.normalized() != self._frame:
            self.prepareGeometryChange()
            self._frame = frame.normalized()
        self.update()

    def boundingRect(self) -> QRectF:
        return self._frame

    def paint(self, painter: QPainter, *_: object) -> None:
        # In its own pixels: Qt would round a frame that is tiny in the plot's own units.
        painter.translate(self._frame.topLeft())
        width, height = max(self._image.width(), 1), max(self._image.height(), 1)
        painter.scale(self._frame.width() / width, self._frame.height() / height)
        painter.drawImage(0, 0, self._image)

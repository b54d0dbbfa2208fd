"""A sheet as a drawing, for a report or a slide. Its text is never read as markup."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QApplication

from aogui.widgets.colours import LIGHT
from aosynth.budget import ROWS
from aosynth.charts.shapes import Line, Sheet
from aosynth.design.budget_lines import row_of
from aosynth.exports.text import printable

_GAP, _PADDING, _LONGEST = 14, 2, 600
WRAPPING = Qt.TextFlag.TextWordWrap.value
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft.value, Qt.AlignmentFlag.AlignRight.value


def font_of(pixels: int, bold: bool = False) -> QFont:
    font = QFont(QApplication.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font


def text_height(text: str, font: QFont, width: float) -> float:
    return QFontMetricsF(font).boundingRect(QRectF(0, 0, width, 1e6), WRAPPING, text).height()


class TableDrawing:
    """Row 0 is the headings. Cells wrap, if the table would be wider than `width`."""

    def __init__(self, sheet: Sheet, width: float, pixels: int) -> None:
        self._sheet, self._fonts = sheet, (font_of(pixels), font_of(pixels, bold=True))
        self._lines = [Line(sheet.headings[0], sheet.headings[1:], "bold"), *sheet.lines]
        self._texts = [[_cut(text) for text in sheet.texts(line)] for line in self._lines]
        self._indent = 1.3 * pixels * any(row_of(line.role) in ROWS for line in sheet.lines)
        metrics = QFontMetricsF(self._fonts[1])
        full = (texts for texts in self._texts if len(texts) > 1)
        wanted = [
            max(map(metrics.horizontalAdvance, own)) + _GAP for own in zip(*full, strict=True)
        ]
        self._widths = _shared(wanted, width - self._indent)
        self.width = width
        self.heights = [self._height(row) for row in range(len(self._lines))]

    def is_heading(self, row: int) -> bool:
        return not self._lines[row].values

    def _font(self, row: int) -> QFont:
        return self._fonts[self._lines[row].is_bold]

    def _cells(self, row: int) -> list[tuple[str, float]]:
        widths = [self.width] if self.is_heading(row) else self._widths
        return list(zip(self._texts[row], widths, strict=True))

    def _height(self, row: int) -> float:
        tallest = max(
            text_height(text, self._font(row), w - _GAP / 2) for text, w in self._cells(row)
        )
        return tallest + 2 * _PADDING

    def paint(self, painter: QPainter, left: float, top: float, rows: Sequence[int]) -> None:
        for row in rows:
            line, height, x = self._lines[row], self.heights[row], left + self._indent
            painter.setFont(self._font(row))
            painter.setPen(LIGHT.colour("error" if line.is_alarming else "ink"))
            if self.is_heading(row):
                painter.fillRect(QRectF(left, top, self.width, height), LIGHT.colour("window"))
            if own := ROWS.get(row_of(line.role)):
                side = self._indent / 2
                painter.fillRect(
                    QRectF(left, top + 0.6 * side, side, side), LIGHT.colour(own.colour)
                )
            for (text, width), style in zip(
                self._cells(row), ("<", *self._sheet.formats), strict=False
            ):
                box = QRectF(
                    x + _GAP / 2 * (x > left + self._indent),
                    top + _PADDING,
                    width - _GAP / 2,
                    height,
                )
                painter.drawText(box, WRAPPING | (_LEFT if style == "<" else _RIGHT), text)
                x += width
            top += height
            painter.setPen(QPen(LIGHT.colour("faint" if row else "ink"), 0.4 if row else 0.8))
            painter.drawLine(QPointF(left, top), QPointF(left + self.width, top))


def _cut(text: str) -> str:
    return printable(text[:_LONGEST]) + "…" * (len(text) > _LONGEST)


def _shared(wanted: list[float], room: float) -> list[float]:
    """Narrow columns get what they want, and wide ones share the rest."""
    if sum(wanted) <= room:
        return [each + (room - sum(wanted)) / len(wanted) for each in wanted]
    widths = list(wanted)
    for done, place in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[place] = min(wanted[place], room / (len(wanted) - done))
        room -= widths[place]
    return widths

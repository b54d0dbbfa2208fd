"""The report on A4 pages: a title page, numbered sections, figures and tables."""

import datetime
import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPageSize, QPainter

from aogui.plots.export import caption, open_buffer, paint_figure, pdf_writer, write_buffer
from aogui.plots.table_painting import WRAPPING, TableDrawing, font_of, text_height
from aogui.report.blocks import Block, Plots, Report, Tabled
from aogui.widgets.colours import LIGHT
from aosynth import __version__
from aosynth.charts.shapes import Bars, Line, Sheet
from aosynth.design.wording import in_one_line
from aosynth.exports.text import printable

# In units of which a page is 794 by 1123, as a screen's pixels would be.
_PAGE_WIDTH, _LEFT, _TOP, _WIDTH, _BOTTOM = 794, 62, 60, 670, 1050
_TITLE, _HEADING, _BODY, _SMALL, _GAP = 30, 18, 12, 11, 12
_PANEL_HEIGHTS = {1: 340, 2: 280, 3: 190}
_LONGEST_NAME, _LONGEST_TEXT = 160, 1500
Stroke = Callable[[QPainter], None]


class _Pages:
    """Lays out first, and paints later, since the title page lists the pages of the sections."""

    def __init__(self) -> None:
        self.pages: list[list[Stroke]] = [[]]
        self.y: float = _TOP
        self.heading = ""
        """One that waits for its first block, so that the two stay together."""
        self.starts: dict[str, int] = {}
        self._figures, self._tables = itertools.count(1), itertools.count(1)

    def _make_room(self, height: float) -> None:
        if self.y + height + 3 * _HEADING * bool(self.heading) > _BOTTOM and self.pages[-1]:
            self.pages.append([])
            self.y = _TOP
        if title := self.heading:
            self.heading, self.starts[title] = "", len(self.pages) + 1
            self.y += _GAP * bool(self.pages[-1])
            self.text(title, _HEADING, "blue", bold=True)

    def text(self, text: str, pixels: int = _BODY, role: str = "ink", bold: bool = False) -> None:
        font, text = font_of(pixels, bold), text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT)
        self._make_room(height := text_height(text, font, _WIDTH))
        box = QRectF(_LEFT, self.y, _WIDTH, height + pixels)

        def paint(painter: QPainter) -> None:
            painter.setFont(font)
            painter.setPen(LIGHT.colour(role))
            painter.drawText(box, WRAPPING, text)

        self.pages[-1].append(paint)
        self.y += height + _GAP * 2 / 3

    def plots(self, block: Plots) -> None:
        rows = max(len(each.labels) if isinstance(each, Bars) else 0 for each in block.panels)
        height = min(max(_PANEL_HEIGHTS[len(block.panels)], 16 * rows + 70), 800)
        self._make_room(height + 3 * _BODY)
        width = _WIDTH / len(block.panels)
        for place, panel in enumerate(block.panels):
            box = QRectF(_LEFT + place * width, self.y, width, height)
            size = (box.size() * (1.5 if len(block.panels) > 2 else 1.2)).toSize()
            self.pages[-1].append(partial(paint_figure, target=box, figure=panel, size=size))
        self.y += height
        self.text(f"Figure {next(self._figures)}. {block.caption}", _SMALL, "muted")

    def table(self, sheet: Sheet, title: str = "") -> None:
        """A long one goes on over the page, under its headings again."""
        drawing = TableDrawing(sheet, _WIDTH, _SMALL if title else _BODY)
        heights, left = drawing.heights, list(range(1, len(drawing.heights)))
        self._make_room(3 * _BODY + (sum(heights) if sum(heights) < 450 else sum(heights[:6])))
        if title:
            self.text(f"Table {next(self._tables)}. {title}", _SMALL, "muted")
        while left:
            self._make_room(heights[0] + heights[left[0]])
            ends = itertools.accumulate((heights[row] for row in left), initial=self.y + heights[0])
            count = max(sum(end <= _BOTTOM for end in ends) - 1, 1)
            count -= 1 < count < len(left) and drawing.is_heading(left[count - 1])
            rows, left = [0, *left[:count]], left[count:]
            self.pages[-1].append(partial(drawing.paint, left=_LEFT, top=self.y, rows=rows))
            self.y = _BOTTOM if left else self.y + sum(heights[row] for row in rows) + _GAP

    def add(self, block: Block) -> None:
        if isinstance(block, Plots):
            self.plots(block)
        elif isinstance(block, Tabled):
            self.table(block.sheet, block.caption)
        else:
            self.text(block)


def _title_page(report: Report, starts: dict[str, int]) -> list[Stroke]:
    page, design = _Pages(), report.resolved.design
    page.y = 2 * _TOP
    page.text("Predicted performance of an adaptive optics system", _HEADING, "blue")
    name = printable(design.name)[:_LONGEST_NAME]
    page.text(name, _TITLE if len(name) < 70 else _HEADING, bold=True)
    page.text(f"{design.telescope.diameter_m:g} m; {in_one_line(design)}", role="muted")
    page.text(f"{datetime.date.today()}, with aogui {__version__}", role="muted")
    page.y += _GAP
    page.text(" ".join(report.description.split()))
    page.y += _GAP
    page.table(report.summary)
    contents = tuple(Line(title, (number,)) for title, number in starts.items())
    page.table(Sheet("Contents", ("Contents", "Page"), ("",), contents))
    return page.pages[0]


def _paint_footer(painter: QPainter, signature: str, number: str) -> None:
    box, font = QRectF(_LEFT, _BOTTOM + 2 * _GAP, _WIDTH, 2 * _SMALL), font_of(_SMALL - 2)
    painter.setFont(font)
    painter.setPen(LIGHT.colour("muted"))
    short = QFontMetricsF(font).elidedText(signature, Qt.TextElideMode.ElideMiddle, 0.85 * _WIDTH)
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft, short)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight, number)


def write_report(report: Report, path: Path) -> int:
    """Returns the count of pages."""
    body, resolved, buffer = _Pages(), report.resolved, open_buffer()
    for number, (title, blocks) in enumerate(report.sections.items(), 1):
        body.heading = f"{number}. {title}"
        for block in blocks:
            body.add(block)
    pages = [_title_page(report, body.starts), *body.pages]
    writer = pdf_writer(buffer, QPageSize(QPageSize.PageSizeId.A4), resolved)
    with QPainter(writer) as painter:
        painter.scale(*[writer.width() / _PAGE_WIDTH] * 2)
        for number, strokes in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for stroke in strokes:
                stroke(painter)
            _paint_footer(painter, caption(resolved), f"{number} / {len(pages)}")
    write_buffer(buffer, resolved, path)
    return len(pages)

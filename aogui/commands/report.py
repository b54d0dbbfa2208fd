"""The PDF report: one page, and a second for any beams, pins and sweep."""

import datetime
import html
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QPageSize,
    QPainter,
    QPalette,
    QTextDocument,
)
from PySide6.QtWidgets import QApplication

from aogui.plots.export import caption, open_buffer, paint_figure, pdf_writer, write_buffer
from aogui.state.requests import Answer
from aogui.tabs.compare import comparison
from aogui.widgets.colours import LIGHT
from aosynth import Design
from aosynth.charts.looks import Look
from aosynth.design import keys
from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.design import KNOWN, SECTIONS, SPECS
from aosynth.design.places import has_constellation
from aosynth.design.schema.fields import File
from aosynth.design.wording import as_text, in_labels, key_with_value, value_text, with_powers
from aosynth.exports.text import figure_rows
from aosynth.inputs.design.catalogue import presets
from aosynth.inputs.links import Resolved

_FIGURES, _SKETCHES = ("psf", "psf-cuts", "budget"), ("sky", "side-view", "layer-shares")
_MARGIN = 0.05
_LONGEST_VALUE, _MOST_CHANGES = 150, 12


def report_figures(design: Design) -> tuple[str, ...]:
    return _FIGURES + _SKETCHES * has_constellation(design)


def _description(design: Design) -> str:
    """A preset's own no longer holds once a value has changed."""
    for preset in presets().values():
        if preset.description == design.description:
            changed = [key for key in keys.differences(preset, design) if "." in key]
            said = [key_with_value(key, design.value(key)) for key in changed[:_MOST_CHANGES]]
            more = f"; and {len(changed) - len(said)} more" * (len(changed) > len(said))
            if said:
                return f"The preset “{preset.name}”, with these changes: {'; '.join(said)}{more}."
    return design.description


def _table(title: str, rows: Iterable[tuple[str, str, str]]) -> str:
    cells = "".join(
        f"<tr><td width='52%'>{html.escape(label)}</td>"
        f"<td>{html.escape(with_powers(value))} {unit}</td></tr>"
        for label, value, unit in rows
    )
    heading = f"<tr><td colspan='2' style='padding-top:5px'><b>{title}</b></td></tr>"
    return f"<table width='100%' cellspacing='0'>{heading}{cells}</table>" if cells else ""


def _inputs(design: Design, from_files: Mapping[str, object], table: str) -> str:
    """Those that have an effect."""
    rows = []
    for key, spec in SPECS.items():
        value = from_files.get(key) or keys.value_in_effect(design, key)
        usual = spec.advanced and (not value or (spec.newer and value in ("auto", math.inf)))
        usual |= value == () or (table == "tomography" and not has_constellation(design))
        applies = not keys.why_idle(design, key) or spec.in_effect
        if key.startswith(f"{table}.") and applies and not usual:
            text = Path(str(value)).name if isinstance(spec, File) else value_text(key, value)
            if len(text) > _LONGEST_VALUE and isinstance(value, tuple):
                text = f"{as_text(value[:6])}, … ({len(value)} in all)"
            unit = "" if value == "auto" else spec.unit
            if key in OTHER_WAY and key not in from_files:
                other, said = KNOWN[OTHER_WAY[key]], design.value(OTHER_WAY[key])
                said = value_text(OTHER_WAY[key], float(f"{said:.4g}"))
                unit += f" ({other.label.lower()}: {said} {other.unit})"
            rows.append((spec.label, text, unit))
    return _table(SECTIONS[table].title, rows)


def _paint_text(painter: QPainter, box: QRectF, markup: str) -> None:
    """Shrink the text until it fits its box, so that the report stays on one page."""
    document = QTextDocument()
    font = QFont(QApplication.font())
    font.setPixelSize(10)
    document.setDefaultFont(font)
    document.setHtml(markup)
    scale = 1.0
    document.setTextWidth(box.width())
    while document.size().height() * scale > box.height():
        scale *= 0.93
        document.setTextWidth(box.width() / scale)
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette.setColor(QPalette.ColorRole.Text, LIGHT.colour("ink"))
    painter.save()
    painter.translate(box.topLeft())
    painter.scale(scale, scale)
    document.documentLayout().draw(painter, context)
    painter.restore()


def _comparison(answer: Answer) -> str:
    headings, rows = comparison(answer)
    lines = (
        "".join(
            f"<td>{'<b>' * bold}{html.escape(cell[:_LONGEST_VALUE])}{'</b>' * bold}</td>"
            for cell in row
        )
        for row in (headings, *rows)
        for bold in [row is headings or len(row) == 1]
    )
    return f"<table width='100%'>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def write_report(answer: Answer, resolved: Resolved, path: Path, looks: Mapping[str, Look]) -> None:
    design, summary, buffer = answer.design, dict(answer.summary), open_buffer()
    writer = pdf_writer(buffer, QPageSize(QPageSize.PageSizeId.A4), resolved)
    margin = _MARGIN * writer.width()
    width, height = writer.width() - 2 * margin, writer.height() - 2 * margin

    def box(left: float, top: float, across: float, down: float) -> QRectF:
        return QRectF(margin + left * width, margin + top * height, across * width, down * height)

    warnings = (
        "<br>".join(html.escape(in_labels(w)) for w in (*summary["warnings"], *answer.remarks))
        or "None."
    )
    first, second = ["telescope", "atmosphere", "dm", "tomography"], ["wfs", "loop", "tip_tilt"]
    columns = first, second, [table for table in SECTIONS if table not in first + second]
    texts = [
        (
            box(0, 0, 1, 0.065),
            f"<h2>{html.escape(design.name)}</h2>"
            + html.escape(_description(design)).replace("\n", "<br>"),
        ),
        (box(0.45, 0.33, 0.55, 0.2), _table("Figures", figure_rows(summary, design))),
        *(
            (
                box(place / 3, 0.54, 0.325, 0.34),
                "".join(_inputs(design, answer.values, table) for table in column),
            )
            for place, column in enumerate(columns)
        ),
        (box(0, 0.885, 1, 0.085), f"<b>Warnings</b><br>{warnings}"),
        (
            box(0, 0.975, 1, 0.025),
            f"{html.escape(caption(resolved))} · {datetime.date.today()} · "
            "Model: Jolissaint (2010)",
        ),
    ]
    plots = box(0, 0.07, 0.45, 0.25), box(0.46, 0.07, 0.54, 0.25), box(0, 0.33, 0.43, 0.2)
    with QPainter(writer) as painter:

        def plot(target: QRectF, name: str) -> None:
            size = QSize(round(1.15 * target.width()), round(1.15 * target.height()))
            paint_figure(painter, target, looks.get(name, Look()).on(answer.figures[name]), size)

        for target, markup in texts:
            _paint_text(painter, target, markup)
        for target, name in zip(plots, _FIGURES, strict=True):
            plot(target, name)
        swept = "sweep" in answer.figures
        sketches = [name for name in _SKETCHES if name in answer.figures]
        if swept or sketches or answer.message or answer.pinned:
            writer.newPage()
            for place, name in enumerate(sketches):
                plot(box(place / 3, 0, 0.33, 0.22), name)
            top = 0.23 * bool(sketches)
            if swept:
                plot(box(0, top, 1, 0.42 - top / 2), "sweep")
                top += 0.42 - top / 2
            _paint_text(painter, box(0, top, 1, 0.04), html.escape(in_labels(answer.message)))
            if answer.pinned:
                _paint_text(painter, box(0, top + 0.04, 1, 0.92 - top), _comparison(answer))
            _paint_text(painter, *texts[-1])
    write_buffer(buffer, resolved, path)

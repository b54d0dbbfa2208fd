"""A figure as PNG, SVG, PDF or CSV. It is drawn afresh, on white, with the design's signature."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPointF, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFont, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from aogui.plots.bars import BarsView
from aogui.plots.chart import ChartView
from aogui.plots.picture import PictureView
from aogui.plots.table_painting import TableDrawing
from aogui.widgets.colours import LIGHT
from aosynth import DesignError, __version__
from aosynth.charts.shapes import Bars, Chart, Figure, Picture, Sheet
from aosynth.exports.tables import figure_csv
from aosynth.exports.text import printable
from aosynth.inputs.design.design_file import portable_toml
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.design.pictures import DESIGN_KEY, TITLE_KEY, with_linked_files
from aosynth.inputs.files import replacing
from aosynth.inputs.links import Resolved

FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF drawing", ".csv": "CSV table"}
_SIZE = QSize(720, 500)
_CAPTION_HEIGHT = 22
_PNG_SCALE = 2


def caption(resolved: Resolved) -> str:
    return f"{printable(resolved.signature)} · aogui {__version__}"


def paint_figure(painter: QPainter, target: QRectF, figure: Figure, size: QSize) -> None:
    """Lay the figure out at `size`, and draw it into `target`."""
    view = {Chart: ChartView, Picture: PictureView, Bars: BarsView}[type(figure)](theme=LIGHT)
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.resize(size)
    view.show_figure(figure)
    view.show()
    view.grab()  # Settles the layout.
    items = [item for item in view.scene().items() if hasattr(item, "setExportMode")]
    for item in items:
        item.setExportMode(True, {"antialias": True, "painter": painter, "resolutionScale": 1})
    view.render(painter, target, view.rect())
    view.hide()  # Not close(), in which pyqtgraph frees the items twice.
    view.deleteLater()


def _paint_page(painter: QPainter, figure: Figure, resolved: Resolved) -> None:
    page = QRectF(QPointF(), QSizeF(_size_of(figure)))
    plot = page.adjusted(0, 0, 0, -_CAPTION_HEIGHT)
    painter.fillRect(page, LIGHT.colour("paper"))
    if isinstance(figure, Sheet):
        table = _drawing(figure)
        table.paint(painter, _CAPTION_HEIGHT, _CAPTION_HEIGHT, range(len(table.heights)))
    else:
        paint_figure(painter, plot, figure, plot.size().toSize())
    font = QFont(QApplication.font())
    font.setPixelSize(11)
    painter.setFont(font)
    painter.setPen(LIGHT.colour("muted"))
    text = painter.fontMetrics().elidedText(
        caption(resolved), Qt.TextElideMode.ElideMiddle, _SIZE.width() - 16
    )
    corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(page.adjusted(0, 0, -8, -4), corner, text)


def _drawing(sheet: Sheet) -> TableDrawing:
    return TableDrawing(sheet, _SIZE.width() - 2 * _CAPTION_HEIGHT, 14)


def _size_of(figure: Figure) -> QSize:
    if not isinstance(figure, Sheet):
        return _SIZE
    return QSize(_SIZE.width(), round(sum(_drawing(figure).heights)) + 3 * _CAPTION_HEIGHT)


def as_image(figure: Figure, resolved: Resolved) -> QImage:
    image = QImage(_size_of(figure) * _PNG_SCALE, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.scale(_PNG_SCALE, _PNG_SCALE)
        _paint_page(painter, figure, resolved)
    return image


def pdf_writer(buffer: QBuffer, page: QPageSize, resolved: Resolved) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(round(QApplication.primaryScreen().logicalDotsPerInch()))
    writer.setPageSize(page)
    writer.setPageMargins(QMarginsF())
    writer.setTitle(caption(resolved))
    writer.setCreator(f"aogui {__version__}")
    return writer


def open_buffer() -> QBuffer:
    """Qt's writers report no failure, so they write to memory and Python writes the file."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def write_buffer(buffer: QBuffer, resolved: Resolved, path: Path) -> None:
    check_output(path, resolved.design)
    content = bytes(buffer.data().data())
    if path.suffix.lower() in (".png", ".svg"):
        content = with_linked_files(content, resolved)
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_png(image: QImage, resolved: Resolved, path: Path) -> None:
    image.setText(TITLE_KEY, caption(resolved))
    image.setText(DESIGN_KEY, portable_toml(resolved.design))
    buffer = open_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_buffer(buffer, resolved, path)


def export_figure(figure: Figure, resolved: Resolved, path: Path) -> None:
    suffix, buffer, size = path.suffix.lower(), open_buffer(), _size_of(figure)
    dots_per_inch = QApplication.primaryScreen().logicalDotsPerInch()
    device: QSvgGenerator | QPdfWriter
    if suffix == ".png":
        write_png(as_image(figure, resolved), resolved, path)
        return
    if suffix == ".csv":
        # With the mark, a spreadsheet reads the units' µ and ⁻¹ as they are.
        buffer.write(figure_csv(figure, resolved).encode("utf-8-sig"))
        write_buffer(buffer, resolved, path)
        return
    if suffix == ".svg":
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The first that can clip.
        device.setOutputDevice(buffer)
        device.setSize(size)
        device.setViewBox(QRect(0, 0, size.width(), size.height()))
        device.setResolution(round(dots_per_inch))
        device.setTitle(caption(resolved))
        device.setDescription(portable_toml(resolved.design))
    elif suffix == ".pdf":
        page = QPageSize(QSizeF(size) / dots_per_inch, QPageSize.Unit.Inch)
        device = pdf_writer(buffer, page, resolved)
    else:
        raise DesignError(f"Cannot write {path}: the name must end in {', '.join(FORMATS)}.")
    with QPainter(device) as painter:
        _paint_page(painter, figure, resolved)
    write_buffer(buffer, resolved, path)

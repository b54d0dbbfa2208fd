"""The export commands: each plot, the report, FITS, and the profile."""

from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu, QWidget

from aogui.commands.design_files import file_stem
from aogui.plots.view import FigureView
from aogui.state.requests import Answer, job
from aogui.state.worker import ON_REQUEST, Channel
from aogui.state.workspace import Live
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button


class Exporting(QObject):
    def __init__(self, window: QWidget, live: Live) -> None:
        super().__init__(window)
        self._window, self._live = window, live
        self._report_path = Path()
        self._report = self._channel()
        self._report.delivered.connect(self._write_report)
        self._writer = self._channel()
        self._writer.delivered.connect(live.told.emit)
        live.profile_export_asked.connect(self.save_profile)
        live.view_added.connect(self._offer_menu)

    def _offer_menu(self, view: FigureView) -> None:
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(lambda at: self._pop_up(view, at))

    def _channel(self) -> Channel:
        channel = Channel(self._live.worker, ON_REQUEST)
        channel.refused.connect(lambda error: dialogs.complain(self._window, error))
        return channel

    def _choose(self, title: str, name: str, formats: dict[str, str]) -> Path | None:
        document = self._live.document
        if document.refusal is not None:
            question = f"{document.refusal}\n\nExport with the last good value instead?"
            if dialogs.ask(self._window, question, Button.Yes | Button.Cancel) != Button.Yes:
                return None
        folder = document.path.parent if document.path else Path()
        return dialogs.choose_to_save(self._window, title, str(folder / name), formats)

    def fill(self, menu: QMenu, view: FigureView) -> None:
        menu.addAction("Copy as image", lambda: self.copy_image(view))
        menu.addAction("Copy as CSV", lambda: self.copy_table(view))
        menu.addAction("Save as PNG, SVG, PDF or CSV…", lambda: self.save_plot(view))

    def fill_with_visible_plots(self, menu: QMenu) -> None:
        menu.clear()
        for view in self._window.findChildren(FigureView):
            if view.isVisible() and view.figure is not None:
                self.fill(menu.addMenu(view.figure.title), view)

    def _pop_up(self, view: FigureView, at: QPoint) -> None:
        if view.figure is not None:
            menu = QMenu(self._window)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.fill(menu, view)
            menu.popup(view.mapToGlobal(at))

    def copy_image(self, view: FigureView) -> None:
        from aogui.plots.export import as_image

        QApplication.clipboard().setImage(as_image(*view.content))

    def copy_table(self, view: FigureView) -> None:
        from aosynth.exports.tables import figure_csv

        QApplication.clipboard().setText(figure_csv(*view.content))

    def save_plot(self, view: FigureView) -> None:
        from aogui.plots.export import FORMATS, export_figure

        figure, design = view.content
        name = f"{file_stem(design)}-{view.objectName().replace(':', '-')}"
        path = self._choose("Export the plot", name, FORMATS)
        if path and dialogs.attempt(self._window, lambda: export_figure(figure, design, path)):
            self._live.told.emit(f"Saved {path}")

    def _write_in_worker(
        self, name: str, title: str, formats: dict[str, str], *options: object
    ) -> None:
        design = self._live.document.design
        if path := self._choose(title, file_stem(design), formats):
            self._live.told.emit(f"Writing {path}…")
            self._writer.submit(job(name, design, path, *options))

    def save_fits(self, screens: int = 0) -> None:
        self._write_in_worker("export_fits", "Export as FITS", {".fits": "FITS file"}, screens)

    def save_fits_with_screens(self) -> None:
        count, accepted = QInputDialog.getInt(
            self._window, "Export as FITS", "Number of phase screens:", 10, 1, 10_000
        )
        if accepted:
            self.save_fits(count)

    def save_profile(self) -> None:
        self._write_in_worker("export_profile", "Export the profile", {".csv": "CSV table"})

    def save_report(self) -> None:
        from aogui.commands.report import REPORT_FIGURES

        design = self._live.document.design
        formats = {".pdf": "PDF report"}
        if path := self._choose("Export a report", file_stem(design), formats):
            self._report_path = path
            self._report.submit(job("answer", design, REPORT_FIGURES, ()))

    def _write_report(self, answer: Answer) -> None:
        from aogui.commands.report import write_report

        if dialogs.attempt(self._window, lambda: write_report(answer, self._report_path)):
            self._live.told.emit(f"Saved {self._report_path}")

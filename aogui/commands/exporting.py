"""The export commands: each plot, the report, FITS, and the profile.

None writes what is on show. Each asks afresh for the numbers of the present design, and waits.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from aogui.commands.design_files import file_stem
from aogui.commands.export_options import Options, OptionsDialog
from aogui.commands.look_dialog import LookDialog
from aogui.commands.questions import attempt, last_good_will_do
from aogui.commands.report_dialog import ReportDialog
from aogui.plots.binding import Binding
from aogui.plots.sheet import SheetView
from aogui.plots.view import FigureView
from aogui.state.export_queue import Export, FileWanted
from aogui.state.jobs import files
from aogui.state.requests import Piece, Request, request
from aogui.state.work import Work
from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aosynth import DesignError
from aosynth.charts.shapes import Figure
from aosynth.design.wording import in_labels
from aosynth.inputs.links import Resolved

_FITS = {".fits": "FITS file"}


class Exporting(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, work: Work) -> None:
        super().__init__(window)
        self._work = work
        self._window, self._workspace, self._queue = window, workspace, workspace.exports
        self._failures = 0
        self._left_out: set[str] = set()
        """Of the report's sections, the last time."""
        self._queue.failed.connect(self._complain)
        workspace.profile_export_asked.connect(self.save_profile)
        workspace.file_asked.connect(self._save_file)
        workspace.copy_asked.connect(self.copy_table)
        workspace.plot_menu_asked.connect(self._pop_up)

    def _complain(self, error: DesignError) -> None:
        self._failures += 1
        dialogs.complain(self._window, DesignError(in_labels(error)))

    def may_quit(self) -> bool:
        """Wait for the exports that are under way, unless the user gives them up."""
        queue, failures = self._queue, self._failures

        def waiting() -> str:
            names = ", ".join(export.name for export in queue.waiting)
            return f"aogui will quit once it has exported {names}." if names else ""

        waited = dialogs.wait(self._window, waiting, queue.changed, "Quit without them")
        return waited and failures == self._failures

    def _choose(self, title: str, ending: str, formats: Mapping[str, str]) -> Path | None:
        if not last_good_will_do(self._window, self._workspace, "Export"):
            return None
        document = self._workspace.document
        folder = document.path.parent if document.path else dialogs.usual_folder()
        name = folder / (file_stem(document.design) + ending)
        path = dialogs.choose_to_save(self._window, title, str(name), formats)
        return (
            path if path and attempt(self._window, lambda: self._work.check_output(path)) else None
        )

    def _write(
        self, path: Path, asked: Request, write: Callable[[Any], object] = lambda _: None
    ) -> None:
        def finish(piece: Piece) -> None:
            write(piece)
            self._workspace.told.emit(f"Saved {path}")

        self._queue.add(Export(path.name, asked, finish))

    def _save_file(self, wanted: FileWanted) -> None:
        if path := self._choose(wanted.title, wanted.ending, wanted.formats):
            attempt(self._window, lambda: self._write(path, wanted.request(path)))

    def fill(self, menu: QMenu, plot: Binding) -> None:
        if isinstance(plot.view, SheetView):
            menu.addAction("Copy for a spreadsheet", lambda: self.copy_table(plot))
        else:
            menu.addAction("Axes and colours…", lambda: self.choose_look(plot))
            menu.addSeparator()
            menu.addAction("Copy as CSV", lambda: self.copy_table(plot))
        menu.addAction("Copy as image, for a slide", lambda: self.copy_image(plot))
        menu.addAction("Save as PNG, SVG, PDF or CSV…", lambda: self.save_plot(plot))

    def choose_look(self, plot: Binding) -> LookDialog | None:
        """None for a table, or a plot that has not yet been drawn."""
        if plot.plain is None or not isinstance(plot.view, FigureView):
            return None
        dialog = LookDialog(self._window, self._workspace, plot, plot.plain, plot.view)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
        return dialog

    def fill_with_visible_plots(self, menu: QMenu) -> None:
        menu.clear()
        for plot in self._window.findChildren(Binding):
            if plot.view.isVisible() and plot.view.figure is not None:
                self.fill(menu.addMenu(plot.view.figure.title), plot)

    def _pop_up(self, plot: Binding, at: QPoint) -> None:
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill(menu, plot)
        menu.popup(at)

    def _export_plot(
        self, plot: Binding, name: str, use: Callable[[Figure, Resolved], object], done: str
    ) -> None:
        resolved, which, look = self._workspace.present(), plot.name, plot.look

        def finish(piece: Piece) -> None:
            if which not in piece.figures:
                raise DesignError("There is nothing in it yet.")
            use(look.on(piece.figures[which]), resolved)
            self._workspace.told.emit(done)

        attempt(
            self._window,
            lambda: self._queue.add(Export(name, plot.feed.request_for(plot.name), finish)),
        )

    def _copy(self, plot: Binding, use: Callable[[Figure, Resolved], object]) -> None:
        if last_good_will_do(self._window, self._workspace, "Copy"):
            self._export_plot(plot, "The copy for the clipboard", use, "Copied.")

    def copy_image(self, plot: Binding) -> None:
        from aogui.plots.export import as_image

        self._copy(plot, lambda *content: QApplication.clipboard().setImage(as_image(*content)))

    def copy_table(self, plot: Binding) -> None:
        from aosynth.exports.tables import figure_csv

        # A spreadsheet splits pasted text at tabs.
        as_text = partial(figure_csv, separator="\t" if isinstance(plot.view, SheetView) else ",")
        self._copy(plot, lambda *content: QApplication.clipboard().setText(as_text(*content)))

    def save_plot(self, plot: Binding) -> None:
        from aogui.plots.export import FORMATS, export_figure

        formats = (
            {".csv": FORMATS[".csv"]} | FORMATS if isinstance(plot.view, SheetView) else FORMATS
        )
        if path := self._choose("Export the plot", f"-{plot.name.replace(':', '-')}", formats):
            self._export_plot(plot, path.name, partial(export_figure, path=path), f"Saved {path}")

    def save_fits(self, options: Options | None = None) -> None:
        bands, screens, field, _ = options or Options()
        if path := self._choose("Export as FITS", "", _FITS):
            self._write(
                path,
                request(files.export_fits, self._workspace.present(), path, bands, field, screens),
            )

    def _options(self, for_scopesim: bool) -> Options | None:
        dialog = OptionsDialog(self._window, self._workspace.present().design, for_scopesim)
        accepted = dialog.exec()
        dialog.deleteLater()
        return dialog.options if accepted else None

    def save_fits_with_options(self) -> None:
        if options := self._options(for_scopesim=False):
            self.save_fits(options)

    def save_for_scopesim(self) -> None:
        options = self._options(for_scopesim=True)
        if options and (path := self._choose("Export for ScopeSim", "-scopesim", _FITS)):
            resolved = self._workspace.present()
            if options.pixel_mas is not None:
                resolved = resolved.with_values({"science.pixel_mas": options.pixel_mas})
            self._write(
                path,
                request(files.export_scopesim, resolved, path, options.bands, options.field),
                self._advise,
            )

    def _advise(self, piece: Piece) -> None:
        if piece.remarks:
            dialogs.show_list(
                self._window, "Before you use this in ScopeSim", [*map(in_labels, piece.remarks)]
            )

    def save_profile(self) -> None:
        if path := self._choose("Export the profile", "", {".csv": "CSV table"}):
            self._write(path, request(files.export_profile, self._workspace.present(), path))

    def save_report(self) -> None:
        from aogui.report.pages import write_report
        from aogui.report.sections import Contents, compose

        workspace, (chosen, bands) = self._workspace, self._sections() or ((), ())
        if chosen and (path := self._choose("Export a report", "", {".pdf": "PDF report"})):
            resolved, looks = workspace.present(), tuple(workspace.looks.items())
            study, pins = workspace.study, workspace.pins.pinned
            table = workspace.read_files.get("conditions", "")
            contents = Contents(resolved, chosen, pins, study, bands, table, looks)
            self._write(path, request(compose, contents), partial(write_report, path=path))

    def _sections(self) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
        self._workspace.present()
        dialog = ReportDialog(self._window, self._workspace, self._left_out)
        accepted = dialog.exec()
        dialog.deleteLater()
        return (dialog.sections, dialog.band_list) if accepted else None

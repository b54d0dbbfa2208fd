"""Start Qt, for the window or for a screenshot."""

import os
import signal
import sys
import tempfile
import time
from pathlib import Path

import platformdirs
from PySide6.QtCore import QEventLoop, QMargins, QSettings, Qt, QTimer, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from aogui.commands.design_files import Start, last_design
from aogui.commands.recovering import offer_recovery
from aogui.report.blocks import Report
from aogui.shell.crash_reports import report_errors
from aogui.shell.welcome import is_wanted_at_start
from aogui.shell.window import Window
from aogui.state.idle_compiler import IdleCompiler
from aogui.state.recovery import Recovery
from aosynth import Design, DesignError, __version__
from aosynth.inputs.design.catalogue import DATA

_FRAME = QMargins(0, 40, 0, 0)


def _application() -> QApplication:
    application = QApplication.instance() or QApplication(["aogui"])
    assert isinstance(application, QApplication)
    application.setApplicationName("aogui")
    application.setOrganizationName("aogui")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("aogui")
    application.setWindowIcon(QIcon(str(DATA / "icon.svg")))
    # Qt calls into Python many times in one paint, and would wait 5 ms for the worker each time.
    # Windows rounds that wait down to whole milliseconds, and with none the waiting thread spins.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)
    return application


def run_window(design: Design | None, source: str | None, edited: bool) -> int:
    """With no design, the one that was used last, behind the welcome page."""
    application, settings = _application(), QSettings()
    welcoming = design is None and is_wanted_at_start(settings)
    design, source, excuse = last_design(settings) if design is None else Start(design, source)
    window = Window(design, settings)
    report_errors(window, platformdirs.user_log_path("aogui", False))
    window.files.show(design, source, modified=edited)
    if welcoming:
        window.show_view("welcome")
    window.workspace.told.emit(excuse)
    recovery = Recovery(
        window.files.work, platformdirs.user_state_path("aogui", False) / "recovery"
    )
    compiler = IdleCompiler()
    window.workspace.live.delivered.connect(compiler.start, Qt.ConnectionType.SingleShotConnection)
    room = window.screen().availableSize().shrunkBy(_FRAME)
    if not settings.contains("geometry") and window.size().boundedTo(room) != window.size():
        window.setWindowState(Qt.WindowState.WindowMaximized)  # Or its status bar would be lost.
    window.show()
    # Soon after the first paint, which the worker's imports would hold up.
    QTimer.singleShot(30, window, window.start)
    QTimer.singleShot(100, window, lambda: offer_recovery(window, window.files, recovery))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would swallow Ctrl-C.
    status = application.exec()
    compiler.stop()
    window.workspace.stop()
    recovery.close()
    return status


def _hush_offscreen(_kind: object, _context: object, message: str) -> None:
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def _without_a_display() -> QApplication:
    if sys.platform.startswith("linux"):  # Elsewhere the offscreen platform finds no fonts.
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    qInstallMessageHandler(_hush_offscreen)
    return _application()


def print_report(report: Report, out: Path) -> int:
    from aogui.report.pages import write_report

    _without_a_display()
    return write_report(report, out)


def take_screenshot(
    design: Design, out: Path, tab: str | None, panel: str | None, theme: str
) -> None:
    from aogui.plots.export import write_png

    application = _without_a_display()
    with tempfile.TemporaryDirectory() as folder:  # The user's own settings play no part.
        settings = QSettings(str(Path(folder) / "settings.ini"), QSettings.Format.IniFormat)
        settings.setValue("scheme", theme)
        window = Window(design, settings)
        if tab is not None and tab.lower() not in (*window.tabs.names, "welcome"):
            raise DesignError(
                f"There is no tab {tab!r}: the tabs are {', '.join(window.tabs.names)}."
            )
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.files.show(design, None)
        for view in filter(None, (tab, panel)):
            window.show_view(view.lower())
        window.show()
        window.start()
        try:
            while not window.workspace.settled:
                application.processEvents(QEventLoop.ProcessEventsFlag.AllEvents)
                time.sleep(0.005)
            application.processEvents()
            if window.workspace.problem is not None:
                raise window.workspace.problem
            write_png(window.grab().toImage(), window.document.resolved, out)
        finally:
            window.close()
            settings.sync()

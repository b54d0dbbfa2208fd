import subprocess
import sys
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPlainTextEdit

from aogui.commands.recovering import offer_recovery
from aogui.shell.about import show_about
from aogui.shell.crash_reports import report_errors
from aogui.shell.manual import PAGES
from aogui.state.recovery import Recovery
from aogui.widgets import dialogs
from aosynth import __version__

UNSAVED_WORK = """
import sys, pathlib, aosynth
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from aogui.state.recovery import Recovery
from aogui.shell.window import Window
folder = pathlib.Path(sys.argv[1])
application = QApplication([])
window = Window(aosynth.load("paper"), QSettings(str(folder / "other.ini"), QSettings.IniFormat))
Recovery(window.files.work, folder)
window.document.edit({"loop.gain": 0.123})
application.exec()
"""


def test_unsaved_work_is_offered_after_a_kill_but_not_before(app, tmp_path):
    recovery = Recovery(app.window.files.work, tmp_path)
    app.reply = dialogs.Button.Yes
    with subprocess.Popen([sys.executable, "-c", UNSAVED_WORK, tmp_path]) as other:
        while other.poll() is None and not list(tmp_path.glob("[!.]*.json")):
            time.sleep(0.05)
        offer_recovery(app.window, app.window.files, recovery)
        other.kill()
    assert app.questions == []
    offer_recovery(app.window, app.window.files, recovery)
    assert (app.document.design.loop.gain, app.document.modified) == (0.123, True)
    app.reply = dialogs.Button.Discard
    app.window.files.open("general-4m")
    assert not (app.document.modified or app.window.isWindowModified())
    recovery.close()
    assert list(tmp_path.glob("*.json")) == []


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_and_logged(app, tmp_path, monkeypatch):
    def broken(*_):
        raise ZeroDivisionError("in the worker")

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr("aogui.state.jobs.answers.answer", broken)
    box = report_errors(app.window, tmp_path)
    app.type("loop.gain", "0.3")
    app.qtbot.waitUntil(box.isVisible)
    assert "ZeroDivisionError: in the worker" in box.detailedText()
    assert "ZeroDivisionError" in (tmp_path / "aogui.log").read_text("utf-8")
    assert app.view("psf").plot.opacity() < 1


def test_about_and_the_manual(app):
    about = show_about(app.window)
    notices = about.findChild(QPlainTextEdit).toPlainText()
    assert all(name in notices for name in ("numba", "llvmlite", "PySide6", "astropy"))
    assert any(
        __version__ in label.text() for label in about.findChildren(type(app.window.status.text))
    )
    manual = app.window.manual.show("workshop.md")
    assert "20 minutes" in manual.page.toPlainText()
    manual.contents.setCurrentRow(PAGES.index("design-file.md"))
    assert "seeing_arcsec" in manual.page.toPlainText()


def test_larger_text_reaches_the_plots_and_goes_back(app):
    app.window.resize(1900, 1050)
    app.settle()
    before = app.view("psf").line
    app.window.appearance.enlarge(2)
    assert app.view("psf").line > 1.2 * before
    app.window.appearance.enlarge(0)
    assert app.view("psf").line == before


def test_tab_goes_down_the_panel(app):
    app.window.activateWindow()
    app.row("loop.mode").menu.setFocus()
    app.qtbot.waitUntil(app.row("loop.mode").menu.hasFocus)
    for key in ("loop.integration_ms", "loop.lag_ms", "loop.gain"):
        app.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        assert QApplication.focusWidget() is app.row(key).box

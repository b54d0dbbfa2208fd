import pytest
from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtWidgets import QWidget

from aogui.commands.report_dialog import ReportDialog
from aogui.panels.rows import Row
from aogui.plots.binding import Binding
from aogui.report import pages
from aogui.shell.window import Window
from aogui.tabs.key_menu import KeyMenu
from aogui.widgets import dialogs


class Driver:
    """Works the window as a hand would."""

    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.workspace, self.document = window.workspace, window.document
        self.live = self.workspace.live
        self.questions = []
        self.next_path = None
        self.reply = dialogs.Button.Discard

    def settle(self):
        self.qtbot.waitUntil(lambda: self.workspace.settled, timeout=120_000)
        return self.live.answer

    def row(self, key):
        panels = (self.window.panels[name] for name in self.window.panels.names)
        return next(filter(None, (panel.findChild(Row, key) for panel in panels)), None)

    def view(self, name):
        return self.window.findChild(QWidget, name)

    def show(self, name):
        self.window.show_view(name)
        self.settle()
        return (self.window.tabs if name in self.window.tabs.names else self.window.panels)[name]

    def type(self, box, text):
        box = self.row(box).box if isinstance(box, str) else box
        box.selectAll()
        self.qtbot.keyClicks(box, text)
        self.qtbot.keyClick(box, Qt.Key.Key_Return)

    def type_without_enter(self, key, text):
        box = self.row(key).box
        self.window.activateWindow()
        box.setFocus()
        self.qtbot.waitUntil(box.hasFocus)
        box.selectAll()
        self.qtbot.keyClicks(box, text)
        return box

    def export(self, view, path):
        self.next_path = path
        self.window.exporting.save_plot(view.findChild(Binding))

    def report(self, path, *sections):
        """What it says. The dialog is answered with those sections."""
        written, write = [], pages.write_report

        def choose(dialog):
            for name, check in dialog.checks.items():
                check.setChecked(name in sections and check.isEnabled())
            dialog.accept()
            return dialog.result()

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(ReportDialog, "exec", choose)
            patch.setattr(
                pages, "write_report", lambda r, path: written.append(r) or write(r, path)
            )
            self.next_path = path
            self.window.exporting.save_report()
            self.settle()
        return next(iter(written), None)

    def save_as(self, path, view=None):
        self.next_path = path
        return self.window.files.save(ask_where=True, view=view)

    def click(self, button):
        assert button.isEnabled()
        button.click()

    def pick(self, menu, data):
        if isinstance(menu, KeyMenu):
            search = menu.open_search()
            items = map(search.list.item, range(search.list.count()))
            item = next(item for item in items if item.data(Qt.ItemDataRole.UserRole) == data)
            search.list.itemClicked.emit(item)
            return
        assert menu.findData(data) >= 0
        menu.select(data)
        menu.activated.emit(menu.currentIndex())

    def drag(self, widget, start, end):
        self.qtbot.mouseMove(widget, start + QPoint(0, 1))
        self.qtbot.wait(20)  # pyqtgraph drops mouse moves that come too close together.
        self.qtbot.mouseMove(widget, start)
        self.qtbot.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
        for step in range(1, 6):
            self.qtbot.wait(15)
            self.qtbot.mouseMove(widget, start + (end - start) * step / 5)
        self.qtbot.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)


@pytest.fixture
def settings(tmp_path):
    return QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)


@pytest.fixture
def app(qtbot, paper, settings, monkeypatch):
    window = Window(paper, settings)
    driver = Driver(window, qtbot)

    def ask(_parent, text, *_):
        driver.questions.append(text)
        return driver.reply

    monkeypatch.setattr(dialogs, "ask", ask)
    monkeypatch.setattr(dialogs, "choose_to_save", lambda *_: driver.next_path)
    window.show()
    window.start()
    driver.settle()
    yield driver
    driver.reply = dialogs.Button.Discard
    window.close()
    assert window.workspace.worker.isFinished()
    window.deleteLater()

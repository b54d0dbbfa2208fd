"""The menu bar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from aogui.shell.about import show_about
from aogui.shell.manual import show_manual
from aogui.shell.theme import SCHEMES
from aogui.widgets.labels import plain_tip
from aosynth import Design
from aosynth.inputs import catalogue

if TYPE_CHECKING:
    from aogui.shell.window import Window

Keys = QKeySequence.StandardKey


def _add(menu: QMenu, text: str, do: Callable[[], object], *shortcuts: Keys | str) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: do())
    _bind(action, *shortcuts)
    return action


def _bind(action: QAction, *shortcuts: Keys | str) -> None:
    """The platform's own keys, and ours where it has none. Qt ignores a key that is bound twice."""
    sequences = [
        sequence
        for keys in shortcuts
        for sequence in (
            [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
        )
    ]
    action.setShortcuts(list({sequence.toString(): sequence for sequence in sequences}.values()))


def _literal(text: str) -> str:
    return text.replace("&", "&&")


def _file_menu(menu: QMenu, window: Window) -> None:
    files, exporting = window.files, window.exporting
    _add(menu, "&Open…", files.choose_and_open, Keys.Open)
    recent = menu.addMenu("Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in files.recent:
            _add(recent, _literal(path), partial(files.open, path))
        recent.setEnabled(bool(files.recent))

    menu.aboutToShow.connect(list_recent)
    menu.addSeparator()
    _add(menu, "&Save", files.save, Keys.Save)
    _add(menu, "Save &as…", files.save_as, Keys.SaveAs, "Ctrl+Shift+S")
    _add(menu, "Save with s&tudy…", lambda: files.save_with_study(window.view_name))
    menu.addSeparator()
    _add(menu, "&Import turbulence profile…", window.live.profile_asked.emit)
    _add(menu, "Export t&urbulence profile…", exporting.save_profile)
    _add(menu, "Export &FITS…", exporting.save_fits, "Ctrl+E")
    _add(menu, "Export FITS with phase s&creens…", exporting.save_fits_with_screens)
    plots = menu.addMenu("Export &plot")
    plots.aboutToShow.connect(lambda: exporting.fill_with_visible_plots(plots))
    _add(menu, "&Export report as PDF…", exporting.save_report, Keys.Print)
    menu.addSeparator()
    _add(menu, "&Quit", window.close, Keys.Quit, Keys.Close, "Ctrl+Q").setMenuRole(
        QAction.MenuRole.QuitRole
    )


def _edit_menu(menu: QMenu, window: Window) -> None:
    history = window.document.history
    undo, redo = history.createUndoAction(menu, "&Undo"), history.createRedoAction(menu, "&Redo")
    _bind(undo, Keys.Undo)
    _bind(redo, Keys.Redo)
    menu.addActions([undo, redo])
    menu.addSeparator()
    _add(menu, "&Optimise the loop", window.live.optimum_asked.emit, "Ctrl+L")
    pin = _add(menu, "&Pin this design", window.live.pin, "Ctrl+D")
    for signal in (window.live.answered, window.live.problem_changed):
        signal.connect(lambda *_: pin.setEnabled(window.live.can_pin))


def _view_menu(menu: QMenu, window: Window) -> None:
    appearance = window.appearance
    for index in range(window.tabs.count()):
        show = partial(window.tabs.setCurrentIndex, index)
        _add(menu, window.tabs.tabText(index), show, f"Ctrl+{index + 1}")
    menu.addSeparator()
    _add(menu, "&Larger text", partial(appearance.enlarge, 1), Keys.ZoomIn, "Ctrl+=")
    _add(menu, "&Smaller text", partial(appearance.enlarge, -1), Keys.ZoomOut)
    _add(menu, "&Usual text", partial(appearance.enlarge, 0), "Ctrl+0")
    menu.addSeparator()
    group = QActionGroup(menu)
    for scheme, text in zip(SCHEMES, ("Colours of the system", "Light", "Dark"), strict=True):
        action = group.addAction(_add(menu, text, partial(appearance.set_scheme, scheme)))
        action.setCheckable(True)
        action.setChecked(scheme == appearance.scheme)


def _list_designs(menu: QMenu, designs: Callable[[], dict[str, Design]], window: Window) -> None:
    for design in designs().values():
        action = _add(menu, _literal(design.name), partial(window.files.open_example, design))
        action.setToolTip(plain_tip(design.description))


def build_menus(window: Window) -> None:
    bar = window.menuBar()
    _file_menu(bar.addMenu("&File"), window)
    _edit_menu(bar.addMenu("&Edit"), window)
    _view_menu(bar.addMenu("&View"), window)
    for title, designs in (("&Presets", catalogue.presets), ("E&xamples", catalogue.examples)):
        menu = bar.addMenu(title)
        menu.setToolTipsVisible(True)
        # Filled a moment later, since reading them all would delay the window. macOS hides a
        # menu that is empty, so it cannot wait until it is opened.
        QTimer.singleShot(0, menu, partial(_list_designs, menu, designs, window))
    menu = bar.addMenu("&Help")
    _add(menu, "&Manual", partial(show_manual, window, "window.md"), Keys.HelpContents, "F1")
    _add(menu, "&Workshop exercise", partial(show_manual, window, "workshop.md"))
    _add(menu, "&About aogui", partial(show_about, window)).setMenuRole(QAction.MenuRole.AboutRole)

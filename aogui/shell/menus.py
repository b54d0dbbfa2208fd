"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from aogui.commands.design_files import DesignFiles
from aogui.commands.exporting import Exporting
from aogui.commands.pinning import pin
from aogui.shell.about import show_about
from aogui.shell.manual import WORKSHOPS, ManualKeeper
from aogui.shell.theme import SCHEMES, Appearance
from aogui.shell.toolbar import Toolbar
from aogui.state.workspace import Workspace
from aogui.widgets.labels import plain_tip
from aogui.widgets.lazy_tabs import GroupedPages
from aosynth import Design
from aosynth.inputs.design import catalogue

Keys = QKeySequence.StandardKey
Commands = dict[str, QAction]


class Parts(NamedTuple):
    """What the menus act on."""

    window: QMainWindow
    workspace: Workspace
    files: DesignFiles
    exporting: Exporting
    appearance: Appearance
    tabs: GroupedPages
    toolbar: Toolbar
    manual: ManualKeeper
    show_view: Callable[[str], None]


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


def _file_menu(menu: QMenu, parts: Parts) -> Commands:
    files, exporting = parts.files, parts.exporting
    _add(menu, "&New", files.new, Keys.New)
    home = _add(menu, "&Welcome page", partial(parts.show_view, "welcome"))
    open_ = _add(menu, "&Open…", files.choose_and_open, Keys.Open)
    recent = menu.addMenu("Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in files.recent:
            _add(recent, _literal(path), partial(files.open, path))
        recent.setEnabled(bool(files.recent))

    def save_with_study() -> None:
        files.save(ask_where=True, view=files.work.view)

    menu.aboutToShow.connect(list_recent)
    menu.addSeparator()
    save = _add(menu, "&Save", files.save, Keys.Save)
    _add(menu, "Save &as…", partial(files.save, ask_where=True), Keys.SaveAs, "Ctrl+Shift+S")
    _add(menu, "Save with s&tudy…", save_with_study)
    menu.addSeparator()
    _add(menu, "&Import turbulence profile…", parts.workspace.profile_asked.emit)
    _add(menu, "Export t&urbulence profile…", exporting.save_profile)
    _add(menu, "Export &FITS…", exporting.save_fits, "Ctrl+E")
    _add(menu, "Export FITS with &bands, screens or a field…", exporting.save_fits_with_options)
    _add(menu, "Export for S&copeSim…", exporting.save_for_scopesim)
    plots = menu.addMenu("Export &plot")
    plots.aboutToShow.connect(lambda: exporting.fill_with_visible_plots(plots))
    report = _add(menu, "&Export report as PDF…", exporting.save_report, Keys.Print)
    menu.addSeparator()
    _add(menu, "&Quit", parts.window.close, Keys.Quit, Keys.Close, "Ctrl+Q").setMenuRole(
        QAction.MenuRole.QuitRole
    )
    return {"home": home, "open": open_, "save": save, "report": report}


def _edit_menu(menu: QMenu, parts: Parts) -> Commands:
    history = parts.workspace.document.history
    undo, redo = history.createUndoAction(menu, "&Undo"), history.createRedoAction(menu, "&Redo")
    _bind(undo, Keys.Undo)
    _bind(redo, Keys.Redo)
    menu.addActions([undo, redo])
    menu.addSeparator()
    _add(menu, "&Find a parameter…", parts.toolbar.find_field, Keys.Find)
    optimise = _add(menu, "&Optimise the loop", parts.workspace.optimum_asked.emit, "Ctrl+L")
    optimise.setToolTip("Find the best integration time and gain; the Loop tab has the limits.")
    keep = _add(menu, "&Pin this design", partial(pin, parts.workspace), "Ctrl+D")
    keep.setToolTip("Keep this design as a ghost, to compare with what comes next.")
    return {"undo": undo, "redo": redo, "optimise": optimise, "pin": keep}


def _tab_actions(menu: QMenu, parts: Parts) -> None:
    """The keys count the tabs that are on show."""
    tabs, actions = parts.tabs, Commands()
    for place, (group, names) in enumerate(tabs.groups.items()):
        own = menu.addMenu(group)
        _bind(go := QAction(parts.window), f"F{place + 2}")
        go.triggered.connect(tabs.buttons[group].click)
        parts.window.addAction(go)
        tabs.buttons[group].setToolTip(f"{', '.join(names).title()} (F{place + 2})")
        actions |= {name: _add(own, name.title(), partial(parts.show_view, name)) for name in names}

    def number() -> None:
        shown = tabs.groups[tabs.group]
        for name, action in actions.items():
            action.setShortcut(f"Ctrl+{shown.index(name) + 1}" if name in shown else "")

    tabs.currentChanged.connect(number)
    number()


def _view_menu(menu: QMenu, parts: Parts) -> None:
    appearance = parts.appearance
    _tab_actions(menu, parts)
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


def _list_designs(menu: QMenu, designs: Callable[[], dict[str, Design]], parts: Parts) -> None:
    for name, design in designs().items():
        action = _add(menu, _literal(design.name), partial(parts.files.open_example, design, name))
        action.setToolTip(plain_tip(design.description))


def build_menus(parts: Parts) -> None:
    window, bar = parts.window, parts.window.menuBar()
    commands = _file_menu(bar.addMenu("&File"), parts) | _edit_menu(bar.addMenu("&Edit"), parts)
    parts.toolbar.offer(commands)
    _view_menu(bar.addMenu("&View"), parts)
    for title, designs in (("&Presets", catalogue.presets), ("E&xamples", catalogue.examples)):
        menu = bar.addMenu(title)
        menu.setToolTipsVisible(True)
        # Filled a moment later, since reading them all would delay the window. macOS hides a
        # menu that is empty, so it cannot wait until it is opened.
        QTimer.singleShot(0, menu, partial(_list_designs, menu, designs, parts))
    menu = bar.addMenu("&Help")
    _add(menu, "&Manual", partial(parts.manual.show, "window.md"), Keys.HelpContents, "F1")
    for page, title in WORKSHOPS.items():
        _add(menu, f"Workshop: {title.lower()}", partial(parts.manual.show, page))
    _add(menu, "&About aogui", partial(show_about, window)).setMenuRole(QAction.MenuRole.AboutRole)

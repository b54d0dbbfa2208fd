"""The main window. It lays the parts out; they talk to each other through `Workspace`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMainWindow,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from aogui.commands.design_files import DesignFiles
from aogui.commands.exporting import Exporting
from aogui.commands.importing import PROFILE_SUFFIXES, Importing
from aogui.commands.optimizing import Optimizing, TiltGain
from aogui.panels.asterism import AsterismPanel
from aogui.panels.camera import CameraPanel
from aogui.panels.errors import ErrorsPanel
from aogui.panels.form import Form
from aogui.panels.mirror import MIRROR_KEYS, MirrorPanel
from aogui.panels.system import SystemPanel
from aogui.panels.turbulence import TurbulencePanel
from aogui.shell.garbage import Collector
from aogui.shell.headline import Headline
from aogui.shell.manual import ManualKeeper
from aogui.shell.menus import Parts, build_menus
from aogui.shell.notices import Notices
from aogui.shell.status import Status
from aogui.shell.theme import Appearance
from aogui.shell.toolbar import Toolbar
from aogui.shell.welcome import Welcome
from aogui.state.workspace import Workspace
from aogui.tabs.budget import BudgetTab
from aogui.tabs.compare import CompareTab
from aogui.tabs.conditions import ConditionsTab
from aogui.tabs.coverage import CoverageTab
from aogui.tabs.curves import CurvesTab
from aogui.tabs.exposure import ExposureTab
from aogui.tabs.field import FieldTab
from aogui.tabs.fit import FitTab
from aogui.tabs.image import ImageTab
from aogui.tabs.limits import LimitsTab
from aogui.tabs.live import LiveTab
from aogui.tabs.loop import LoopTab
from aogui.tabs.overview import overview_tab
from aogui.tabs.spectra import spectra_tab
from aogui.tabs.stars import StarsTab
from aogui.widgets.editors import enter_typing
from aogui.widgets.labels import Label, tool_button
from aogui.widgets.lazy_tabs import GroupedPages, Pages
from aogui.widgets.styling import APART, NEAR
from aosynth import Design
from aosynth.design import keys
from aosynth.design.alternatives import ALTERNATIVES, OTHER_WAY
from aosynth.design.places import has_constellation
from aosynth.design.study import VIEWS
from aosynth.design.wording import in_labels
from aosynth.exports.text import printable
from aosynth.inputs.design.design_file import study_in

Makers = dict[str, Callable[[Workspace], QWidget]]
PANELS: Makers = {
    "system": SystemPanel,
    "asterism": AsterismPanel,
    "turbulence": TurbulencePanel,
    "mirror": MirrorPanel,
    "errors": ErrorsPanel,
    "camera": CameraPanel,
}
TABS: dict[str, Makers] = {
    "Design": {
        "overview": overview_tab,
        "budget": BudgetTab,
        "image": ImageTab,
        "spectra": spectra_tab,
        "loop": LoopTab,
        "live": LiveTab,
    },
    "Explore": {
        "curves": CurvesTab,
        "limits": LimitsTab,
        "compare": CompareTab,
        "conditions": ConditionsTab,
        "field": FieldTab,
        "coverage": CoverageTab,
    },
    "Observe": {"stars": StarsTab, "exposure": ExposureTab, "fit": FitTab},
}
_USUAL_CAMERA = Design().camera
_DESIGN_SUFFIXES = (".toml", ".ini", ".yml", ".yaml", ".png", ".svg")
_PANEL_OF_TABLE = {"atmosphere": "turbulence", "dm": "mirror", "camera": "camera"}
_PANEL_OF_TABLE |= dict.fromkeys(("tomography", "tip_tilt"), "asterism")
_PANEL_OF_TABLE |= dict.fromkeys(("static", "extra", "vibration"), "errors")


def _made_for(workspace: Workspace, makers: Makers) -> dict[str, Callable[[], QWidget]]:
    return {name: partial(make, workspace) for name, make in makers.items()}


class Window(QMainWindow):
    """Show it, then call `start`. Closing it stops its worker."""

    def __init__(self, design: Design, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        self.appearance = Appearance(self, settings)
        self.appearance.apply()
        self.workspace = workspace = Workspace(design, self)
        self.document = workspace.document
        ways = str(settings.value("ways", "")).split()
        workspace.ways = frozenset(ways).intersection(ALTERNATIVES, OTHER_WAY)
        self.status = Status(workspace)  # First, so that it is cleared before others write to it.
        self.appearance.told.connect(workspace.told)
        self.setStatusBar(self.status)
        self.files = DesignFiles(self, workspace, settings)
        self.exporting = Exporting(self, workspace, self.files.work)
        self.optimizing = Optimizing(workspace)
        self._finishing = TiltGain(workspace)
        self.panels = Pages(_made_for(workspace, PANELS))
        self.tabs = GroupedPages({group: _made_for(workspace, own) for group, own in TABS.items()})
        self.panels.setObjectName("panels")
        self.tabs.setObjectName("results")
        self.toolbar, self.manual = Toolbar(workspace), ManualKeeper()
        self.addToolBar(self.toolbar)
        self.welcome: Welcome | None = None
        self.headline, self.notices = Headline(workspace), Notices(workspace)
        self._lay_out()
        self.importing = Importing(self, workspace)
        parts = self.files, self.exporting, self.appearance, self.tabs, self.toolbar, self.manual
        build_menus(Parts(self, workspace, *parts, self.show_view))
        self.document.replaced.connect(
            self.importing.ask_for_missing, Qt.ConnectionType.QueuedConnection
        )
        self._collector = Collector(self)
        workspace.live.delivered.connect(self._collector.warmed_up)
        workspace.typing_wanted.connect(self._enter_typing)
        workspace.field_asked.connect(self._go_to_field)
        workspace.ways_changed.connect(lambda: settings.setValue("ways", " ".join(workspace.ways)))
        workspace.sweep_asked.connect(self._sweep)
        self.document.replaced.connect(self._show_study)
        self.document.changed.connect(self._offer_panels)
        self.document.changed.connect(self._leave_welcome)
        self.files.work.changed.connect(self._show_title)
        self.tabs.currentChanged.connect(self._note_view)
        self.setAcceptDrops(True)
        self.resize(1280, 720)
        if isinstance(geometry := settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.restyle()
        self.document.changed.emit()

    def _lay_out(self) -> None:
        self.notes, self._notes_bar = Label(wrap=True), QWidget()
        dismiss = tool_button("✕", "Hide the notes")
        dismiss.clicked.connect(self._notes_bar.hide)
        notes = QHBoxLayout(self._notes_bar)
        notes.setContentsMargins(APART, 0, 0, NEAR)
        notes.addWidget(self.notes, 1)
        notes.addWidget(dismiss)
        self._notes_bar.hide()
        right = QVBoxLayout()
        right.setSpacing(0)
        for widget in (self.headline, self._notes_bar, self.tabs, self.notices):
            right.addWidget(widget, widget is self.tabs)
        centre, self._stack = QWidget(), QStackedWidget()
        layout = QHBoxLayout(centre)
        layout.setContentsMargins(NEAR, NEAR, APART, 0)
        layout.addWidget(self.panels)
        layout.addLayout(right, 1)
        self._stack.addWidget(centre)
        self.setCentralWidget(self._stack)

    def restyle(self) -> None:
        least, usual = (
            self.fontMetrics().horizontalAdvance("0" * count) + 16 for count in (40, 48)
        )
        self.panels.setFixedWidth(max(least, min(usual, round(0.34 * self.width()))))
        self.tabs.setMinimumSize(500, 360)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.appearance.fit_the_window()
        self.restyle()

    def start(self) -> None:
        self._collector.start()
        self.workspace.start()

    def _enter_typing(self) -> None:
        enter_typing(self)

    def show_view(self, name: str) -> None:
        """A panel, a tab, or the welcome page."""
        if name == "welcome":
            self._stack.setCurrentWidget(self.welcome or self._make_welcome())
            return
        self._leave_welcome()
        (self.panels if name in PANELS else self.tabs).turn_to(name)
        self._offer_panels()

    def _make_welcome(self) -> Welcome:
        self.welcome = Welcome(self.workspace, self.files, self.manual, self._settings)
        self.welcome.dismissed.connect(self._leave_welcome)
        self._stack.addWidget(self.welcome)
        return self.welcome

    def _leave_welcome(self) -> None:
        self._stack.setCurrentIndex(0)

    def _offer_panels(self) -> None:
        """Two are only there when they are of use, or when a search has led to them."""
        design = self.document.design
        observes = self.tabs.group == "Observe" or design.camera != _USUAL_CAMERA
        for name, wanted in (("asterism", has_constellation(design)), ("camera", observes)):
            at, wanted = self.panels.names.index(name), wanted or self.panels.current_name == name
            if wanted != self.panels.isTabVisible(at):
                self.panels.setTabVisible(at, wanted)

    def _go_to_field(self, key: str) -> None:
        if key.startswith(("allocations.", "requirements.")):
            self.show_view("budget")
            return
        name = _PANEL_OF_TABLE.get(key.partition(".")[0], "system")
        name = "mirror" if key in MIRROR_KEYS else name
        self.show_view(name)
        panel = self.panels[name]
        assert isinstance(panel, Form)
        panel.reveal(key)
        for warning in keys.idle_warnings(self.document.design, [key]):
            self.workspace.told.emit(in_labels(warning))

    def _sweep(self, key: str) -> None:
        curves = self.tabs["curves"]
        assert isinstance(curves, CurvesTab)
        curves.vary(key)
        self.show_view("curves")

    def _show_study(self) -> None:
        study = study_in(self.document.design)
        self.notes.setText(study.notes if study else "")
        self._notes_bar.setVisible(bool(self.notes.text()))
        if self.panels.current_name == "asterism" and not has_constellation(self.document.design):
            self.show_view("system")
        self.workspace.sweep_seen = self.tabs.current_name == "curves"
        if study is not None:
            # The notes may ask for a drag, so the last study's panel must not linger.
            self.show_view("overview" if study.view in PANELS else "system")
            self.show_view(study.view)

    def _note_view(self) -> None:
        name = self.tabs.current_name
        if name == "exposure":
            self.panels.turn_to("camera")
        self._offer_panels()
        self.files.work.view = name if name in VIEWS else "curves"

    def _show_title(self) -> None:
        document = self.document
        where = f" ({document.path.name})" if document.path else ""
        name = printable(f"{document.design.name}{where}").replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – aogui")
        if (unsaved := self.files.work.unsaved) != self.isWindowModified():
            self.setWindowModified(unsaved)  # It tells the window manager, which takes a while.

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        event.accept()
        # Later, so that a question does not hold up the program that the file was dragged from.
        is_profile = path.suffix.lower() in PROFILE_SUFFIXES
        take = self.importing.import_profile if is_profile else self.files.open
        if self.tabs.isVisible() and path.suffix.lower() not in _DESIGN_SUFFIXES:
            take = getattr(self.tabs[self.tabs.current_name], "take_file", take)
        QTimer.singleShot(0, self, lambda: take(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self.files.may_discard() and self.exporting.may_quit()):
            event.ignore()
            return
        self._settings.setValue("geometry", self.saveGeometry())
        self.hide()
        self.manual.close()
        self.workspace.stop()
        self._collector.stop()
        event.accept()

"""The toolbar: the commands that are used most, and the search for a field."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QSizePolicy, QToolBar, QWidget

from aogui.commands.finding import find_field
from aogui.state.workspace import Workspace
from aogui.widgets.colours import theme_of
from aogui.widgets.icons import icon
from aogui.widgets.search import Search

_LEADING = QLineEdit.ActionPosition.LeadingPosition
# Each has an icon of its name.
_GROUPS = (("home",), ("open", "save"), ("undo", "redo"), ("pin", "optimise", "report"))


class _SearchBox(QLineEdit):
    clicked = Signal()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Toolbar", movable=False)
        self._workspace = workspace
        self.commands: Mapping[str, QAction] = {}
        self.search = _SearchBox(placeholderText="Find a parameter")
        self.search.setAccessibleName("Find a parameter")
        self.search.setAcceptDrops(False)
        self.search.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.search.clicked.connect(self.find_field)
        self._lens = self.search.addAction(icon("search", self.palette().text().color()), _LEADING)
        self._lens.triggered.connect(self.find_field)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggleViewAction().setVisible(False)

    def offer(self, commands: Mapping[str, QAction]) -> None:
        self.commands = commands
        for group in _GROUPS:
            if self.actions():
                self.addSeparator()
            for name in group:
                commands[name].setIconText(name.title())
                commands[name].setIconVisibleInMenu(False)
                self.addAction(commands[name])
        slack = QWidget()
        slack.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(slack)
        self.addWidget(self.search)
        self.restyle()

    def find_field(self) -> Search:
        return find_field(self.window(), self._workspace, self.search)

    def restyle(self) -> None:
        theme, line = theme_of(QApplication.palette()), self.fontMetrics().height()
        self.setIconSize(QSize(line + 3, line + 3))
        self.search.setFixedWidth(15 * line)
        self._lens.setIcon(icon("search", theme.colour("muted")))
        for name, action in self.commands.items():
            action.setIcon(icon(name, theme.colour("blue")))

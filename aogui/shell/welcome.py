"""The welcome page: systems to start from, recent files, and the workshops."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from aogui.commands.design_files import DesignFiles
from aogui.plots.shaded import qimage_of, shades_of
from aogui.shell.manual import WORKSHOPS, ManualKeeper
from aogui.state.jobs.thumbnails import thumbnails
from aogui.state.requests import Piece, Request, request
from aogui.state.worker import BACKGROUND, Channel
from aogui.state.workspace import Workspace
from aogui.widgets.labels import Label, plain_tip, tool_button
from aogui.widgets.layouts import column_of
from aogui.widgets.styling import APART, DISPLAY, HEADING, SMALL
from aosynth import Design
from aosynth.charts.shapes import Picture
from aosynth.design.wording import in_one_line
from aosynth.exports.text import printable
from aosynth.inputs.design.catalogue import presets

_AT_START = "welcome"
_RETRY_MS, _MOST_RECENT = 4000, 5
# In lines of text.
_CARD_WIDTH, _SIDE_WIDTH = 20, 17


def is_wanted_at_start(settings: QSettings) -> bool:
    return bool(settings.value(_AT_START, True, bool))


class Card(QPushButton):
    def __init__(self, design: Design) -> None:
        super().__init__()
        self.picture, self.strehl = QLabel(scaledContents=True), Label(role="blue", scale=SMALL)
        self.picture.setStyleSheet("background: #000004")
        name, line = Label(design.name, bold=True), Label(in_one_line(design), "muted", SMALL)
        for label in (name, line):
            label.yield_width().setWordWrap(True)
        words = column_of(None, name, line, self.strehl)
        words.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(APART, APART, APART, APART)
        layout.addWidget(self.picture)
        layout.addLayout(words, 1)
        self.setAccessibleName(design.name)
        self.setToolTip(plain_tip(design.description))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def fit(self, side: int) -> None:
        self.picture.setFixedSize(side, side)
        self.setFixedHeight(side + 2 * APART)


class Welcome(QWidget):
    dismissed = Signal()

    def __init__(
        self, workspace: Workspace, files: DesignFiles, manual: ManualKeeper, settings: QSettings
    ) -> None:
        super().__init__()
        self._document, self._files, self._manual = workspace.document, files, manual
        self.cards = {name: Card(design) for name, design in presets().items()}
        for name, card in self.cards.items():
            card.clicked.connect(
                lambda _=False, name=name: files.open_example(presets()[name], name)
            )
        self.at_start, self.go_on = QCheckBox("Show this page at the start"), QPushButton()
        self.at_start.setChecked(is_wanted_at_start(settings))
        self.at_start.toggled.connect(partial(settings.setValue, _AT_START))
        self.go_on.clicked.connect(self.dismissed)
        self._recent, self._side, self._grid = QVBoxLayout(), QWidget(), QGridLayout()
        self._lay_out()
        self._missing = dict(presets())
        self._channel = Channel(workspace.worker, BACKGROUND)
        self._channel.delivered.connect(self._show_thumbnail)
        self._retry = QTimer(self, interval=_RETRY_MS)
        self._retry.timeout.connect(self._ask_for_thumbnails)

    def _link(self, text: str, do: Callable[[], object], tip: str = "") -> QToolButton:
        room = (_SIDE_WIDTH - 2) * self.fontMetrics().height()
        short = self.fontMetrics().elidedText(printable(text), Qt.TextElideMode.ElideMiddle, room)
        link = tool_button(short.replace("&", "&&"), tip and plain_tip(tip))
        link.setAutoRaise(True)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.clicked.connect(lambda: do())
        return link

    def _lay_out(self) -> None:
        files, line = self._files, "Predict how an adaptive optics system will perform."
        side = column_of(self._side, Label("aogui", "blue", DISPLAY, bold=True))
        side.addWidget(Label(line, "muted", wrap=True))
        side.addSpacing(APART)
        side.addWidget(self.go_on)
        opening = {
            "Open a design…": files.choose_and_open,
            "Open a TIPTOP file…": files.choose_tiptop,
        }
        workshops = {title: partial(self._begin, page) for page, title in WORKSHOPS.items()}
        for title, links in (("Start", opening), ("Workshops", workshops), ("Recent files", {})):
            side.addSpacing(2 * APART)
            side.addWidget(Label(title, bold=True))
            for text, do in links.items():
                side.addWidget(self._link(text, do))
        side.addLayout(self._recent)
        side.addStretch()
        side.addWidget(self.at_start)
        self._grid.setSpacing(APART)
        body, self._scroll = QWidget(), QScrollArea(widgetResizable=True)
        column_of(
            body, Label("Start from a system", scale=HEADING, bold=True), self._grid
        ).addStretch()
        self._scroll.setWidget(body)
        self._scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        layout = QHBoxLayout(self)
        layout.addWidget(self._side)
        layout.addWidget(self._scroll, 1)

    def _begin(self, page: str) -> None:
        self.dismissed.emit()
        self._manual.show(page)

    def restyle(self) -> None:
        line = self.fontMetrics().height()
        self._side.setFixedWidth(_SIDE_WIDTH * line)
        columns = 3 if self.width() > (_SIDE_WIDTH + 3 * _CARD_WIDTH) * line else 2
        rows = -(-len(self.cards) // columns)
        side = min(max((self.height() - 5 * line) // rows - 3 * APART, 5 * line), 11 * line)
        for place, card in enumerate(self.cards.values()):
            self._grid.removeWidget(card)
            self._grid.addWidget(card, *divmod(place, columns))
            card.fit(side)
        for column in range(3):
            self._grid.setColumnStretch(column, column < columns)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.restyle()

    def _list_recent(self) -> None:
        while (item := self._recent.takeAt(0)) and (old := item.widget()):
            old.deleteLater()
        for path in self._files.recent[:_MOST_RECENT]:
            self._recent.addWidget(
                self._link(Path(path).name, partial(self._files.open, path), path)
            )
        if not self._files.recent:
            self._recent.addWidget(Label("None yet", "muted"))

    def showEvent(self, event: QShowEvent) -> None:
        room = (_SIDE_WIDTH - 3) * self.fontMetrics().height()
        text = f"Go on with {printable(self._document.design.name)}"
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        self.go_on.setText(short.replace("&", "&&"))
        self.go_on.setFocus()
        self._list_recent()
        self._ask_for_thumbnails()
        self._retry.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._retry.stop()
        self._channel.cancel()

    def _ask_for_thumbnails(self) -> None:
        if self._missing and not self._channel.busy:
            self._channel.submit(request(thumbnails, dict(self._missing)))

    def _show_thumbnail(self, _: Request, piece: Piece) -> None:
        for name, psf in piece.figures.items():
            self._missing.pop(name, None)
            if isinstance(psf, Picture):
                image = qimage_of(shades_of(psf.values, psf.levels, psf.log)[::-1], psf.colours)
                self.cards[name].picture.setPixmap(QPixmap.fromImage(image))
                self.cards[name].strehl.setText(piece.message)

"""The manual, offline: the pages of docs/, in a window of their own."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser

PAGES = (
    *("window.md", "workshop.md", "workshop-lasers.md", "workshop-review.md", "review.md"),
    *("observing.md", "fitting.md", "design-file.md", "files.md"),
    *("commands.md", "python.md", "model.md", "lasers.md", "coverage.md", "trust.md", "paper.md"),
    *("tiptop.md", "install.md", "speed.md", "architecture.md", "equations.md"),
    "glossary.md",
)
WORKSHOPS = {
    "workshop.md": "Size a system",
    "workshop-lasers.md": "Does it need a laser?",
    "workshop-review.md": "Take it to a review",
}
_IMAGE_WIDTH, _MARGINS = 700, 90


def manual_folder() -> Path:
    root = Path(__file__).parents[2]
    return root / ("aogui_manual" if (root / "aogui_manual").is_dir() else "docs")


class _Page(QTextBrowser):
    def scroll_to_heading(self, source: QUrl) -> None:
        """Qt's Markdown gives a heading no anchor, so find it by the name that GitHub gives it."""
        block = self.document().begin()
        while block.isValid():
            name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and name == source.fragment():
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(manual_folder() / "images" / QUrl(name).fileName()))
        ratio = self.devicePixelRatio()
        width = round(min(_IMAGE_WIDTH, image.width()) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self) -> None:
        super().__init__(None, Qt.WindowType.Window)
        self.setWindowTitle("aogui manual")
        self.contents, self.page = QListWidget(), _Page(openExternalLinks=True)
        for name in PAGES:
            title = (manual_folder() / name).read_text("utf-8").partition("\n")[0]
            self.contents.addItem(title.removeprefix("# "))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 16)
        self.contents.currentRowChanged.connect(lambda row: self.turn_to(PAGES[row]))
        self.page.document().setDocumentMargin(14)
        self.page.sourceChanged.connect(self._mark)
        self.page.sourceChanged.connect(self.page.scroll_to_heading)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.page, 1)
        self.resize(self.contents.width() + _IMAGE_WIDTH + _MARGINS, 640)

    def turn_to(self, name: str) -> None:
        if self.page.source().fileName() != name:
            self.page.setSource(QUrl.fromLocalFile(manual_folder() / name))

    def _mark(self, source: QUrl) -> None:
        if source.fileName() in PAGES:
            self.contents.setCurrentRow(PAGES.index(source.fileName()))


class ManualKeeper:
    """The manual has no parent, or it would stay on top of the window that it describes."""

    def __init__(self) -> None:
        self.window: Manual | None = None

    def show(self, name: str) -> Manual:
        self.window = self.window or Manual()
        self.window.turn_to(name)
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()
        return self.window

    def close(self) -> None:
        if self.window is not None:
            self.window.close()
            self.window.deleteLater()
            self.window = None

"""Open and save designs, and remember the recent ones."""

import re
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

import aosynth
from aogui.state.workspace import Live
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import Design, DesignError
from aosynth.inputs.design_file import save_with_study
from aosynth.inputs.loading import preset_named

_MOST_RECENT = 8
_DESIGN = {".toml": "Design"}


def file_stem(design: Design) -> str:
    return re.sub(r"\W+", "-", design.name).strip("-").lower()[:60] or "design"


class Files(QObject):
    saved = Signal()

    def __init__(self, window: QWidget, live: Live, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._live, self._settings = window, live, settings
        self._document = live.document

    @property
    def recent(self) -> list[str]:
        stored = self._settings.value("recent", [], list)
        return [str(path) for path in stored] if isinstance(stored, list) else []

    def _remember(self, path: Path) -> None:
        others = [known for known in self.recent if known != str(path)]
        self._settings.setValue("recent", [str(path), *others][:_MOST_RECENT])

    def _folder(self) -> Path:
        return Path(self.recent[0]).parent if self.recent else Path()

    def may_discard(self) -> bool:
        """Ask before unsaved work is lost."""
        self._commit_typing()
        if not self._document.modified:
            return True
        question = f"Save the changes to “{self._document.design.name}”?"
        answer = dialogs.ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def _commit_typing(self) -> None:
        """A shortcut leaves the focus where it is, so a number just typed would be missed."""
        if (focused := self._window.focusWidget()) is not None:
            focused.clearFocus()
            focused.setFocus()

    def choose_and_open(self) -> None:
        patterns = "Designs (*.toml *.ini *.yml *.yaml *.fits)"
        if path := dialogs.choose_to_open(
            self._window, "Open a design", patterns, str(self._folder())
        ):
            self.open(path)

    def open(self, source: str | Path) -> None:
        """A file that cannot be read leaves the open design untouched."""
        try:
            design = aosynth.load(source)
        except DesignError as error:
            dialogs.complain(self._window, error)
            return
        if self.may_discard():
            self.show(design, source)

    def open_example(self, design: Design) -> None:
        if self.may_discard():
            self.show(design, None)

    def show(self, design: Design, source: str | Path | None, modified: bool = False) -> None:
        path = None if source is None or preset_named(source) else Path(source).resolve()
        if path is not None:
            self._remember(path)
        # What came from another program's file is never saved over it.
        own = path is not None and path.suffix.lower() == ".toml"
        self._document.replace(design, path if own else None, modified)

    def save(self) -> bool:
        return self._write(self._document.path) if self._document.path else self.save_as()

    def _choose_target(self, title: str) -> Path | None:
        name = self._document.path or self._folder() / f"{file_stem(self._document.design)}.toml"
        return dialogs.choose_to_save(self._window, title, str(name), _DESIGN)

    def save_as(self) -> bool:
        path = self._choose_target("Save the design")
        return path is not None and self._write(path)

    def save_with_study(self, view: str) -> None:
        if path := self._choose_target("Save the design with its study"):
            self._write(path, view)

    def _write(self, path: Path, view: str | None = None) -> bool:
        self._commit_typing()
        document = self._document
        if document.refusal is not None:
            question = f"{document.refusal}\n\nSave with the last good value instead?"
            if dialogs.ask(self._window, question, Button.Save | Button.Cancel) != Button.Save:
                return False

        def write() -> None:
            if view is None:
                aosynth.save(document.design, path)
            else:
                save_with_study(document.design, self._live.study.changed(view=view), path)

        if not dialogs.attempt(self._window, write):
            return False
        document.path = path.resolve()
        document.history.setClean()
        self._remember(document.path)
        self._live.told.emit(f"Saved {path}")
        self.saved.emit()
        return True

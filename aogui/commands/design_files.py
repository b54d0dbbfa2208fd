"""Open and save designs, and remember the recent ones."""

import re
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QMessageBox, QWidget

from aogui.commands.questions import attempt, last_good_will_do
from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import Design, DesignError
from aosynth.inputs.design import catalogue
from aosynth.inputs.loading import load, preset_named

_FIRST = "general-4m"
_MOST_RECENT = 8
_DESIGN = {".toml": "Design"}


def file_stem(design: Design) -> str:
    return re.sub(r"\W+", "-", design.name).strip("-").lower()[:60] or "design"


class Start(NamedTuple):
    design: Design
    source: str | None
    excuse: str = ""


def last_design(settings: QSettings) -> Start:
    """What to open when no design is named."""
    last, excuse = str(settings.value("last", "")), ""
    try:
        if last and (Path(last).is_absolute() or preset_named(last)):
            return Start(load(last), last)
        if last and (example := catalogue.examples().get(last)):
            return Start(example, None)
    except DesignError as error:
        excuse = f"The last design was not opened. {error}"
    return Start(load(_FIRST), None, excuse)


class DesignFiles(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._workspace, self._settings = window, workspace, settings
        self._document = workspace.document

    @property
    def recent(self) -> list[str]:
        stored = self._settings.value("recent", [], list)
        return [str(path) for path in stored] if isinstance(stored, list) else []

    def _remember(self, path: Path) -> None:
        others = [known for known in self.recent if known != str(path)]
        self._settings.setValue("recent", [str(path), *others][:_MOST_RECENT])
        self._settings.setValue("last", str(path))

    def _folder(self) -> Path:
        return Path(self.recent[0]).parent if self.recent else dialogs.usual_folder()

    def may_discard(self) -> bool:
        """Ask before unsaved work is lost."""
        self._workspace.present()
        if not self._document.modified:
            return True
        question = f"Save the changes to “{self._document.design.name}”?"
        answer = dialogs.ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def choose_and_open(self) -> None:
        patterns = "Designs (*.toml *.ini *.yml *.yaml *.fits *.png *.svg)"
        if path := dialogs.choose_to_open(
            self._window, "Open a design", patterns, str(self._folder())
        ):
            self.open(path)

    def open(self, source: str | Path) -> None:
        """A file that cannot be read leaves the open design untouched."""
        if attempt(self._window, lambda: load(source)) and self.may_discard():
            # Read again, since the answer may have been to save to this very file.
            attempt(self._window, lambda: self.show(load(source), source))

    def open_example(self, design: Design, name: str = "") -> None:
        """A preset, an example or a new design. With a `name`, the next launch opens it again."""
        if self.may_discard():
            self.show(design, None)
            self._settings.setValue("last", name)

    def new(self) -> None:
        self.open_example(Design())

    def show(
        self,
        design: Design,
        source: str | Path | None,
        modified: bool = False,
        text: str | None = None,
    ) -> None:
        path = None if source is None or preset_named(source) else Path(source).resolve()
        if path is not None:
            self._remember(path)
        elif source is not None:
            self._settings.setValue("last", str(source))
        # What came from another program's file is never saved over it.
        own = path is not None and path.suffix.lower() == ".toml"
        self._document.replace(design, path if own else None, modified, text)

    def save(self, ask_where: bool = False, view: str | None = None) -> bool:
        """With a `view` to open on, the present study is saved too."""
        if not last_good_will_do(self._window, self._workspace, "Save"):
            return False
        path = self._target(None if ask_where else self._document.path)
        study = None if view is None else self._workspace.study.changed(view=view)
        if path is None or not attempt(self._window, lambda: self._document.save(path, study)):
            return False
        self._remember(path.resolve())
        self._workspace.told.emit(f"Saved {path}")
        return True

    def _target(self, path: Path | None) -> Path | None:
        """Where to write. None if the user cancels."""
        document = self._document
        name = document.path or self._folder() / f"{file_stem(document.design)}.toml"
        path = path or dialogs.choose_to_save(self._window, "Save the design", str(name), _DESIGN)
        if path is None or not document.would_overwrite_an_edit(path):
            return path
        answer = dialogs.ask(
            self._window,
            f"Another program has changed {path.name} since it was opened or saved here.",
            Button.Save | Button.Discard | Button.Cancel,
            QMessageBox.Icon.Warning,
            {Button.Save: "Save under another name…", Button.Discard: "Overwrite its changes"},
        )
        return (
            self._target(None)
            if answer == Button.Save
            else path
            if answer == Button.Discard
            else None
        )

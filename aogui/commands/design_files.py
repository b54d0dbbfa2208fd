"""Open and save designs, and remember the recent ones."""

import re
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QMessageBox, QWidget

from aogui.commands.questions import attempt, last_good_will_do
from aogui.state.work import Work
from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import Design, DesignError
from aosynth.design.study import Study
from aosynth.design.wording import in_labels
from aosynth.inputs.design import catalogue
from aosynth.inputs.loading import load, preset_named
from aosynth.paths import real_path

_FIRST = "general-4m"
_MOST_RECENT = 8
_DESIGN = {".toml": "Design"}


def file_stem(design: Design) -> str:
    return re.sub(r"\W+", "-", design.name).strip("-").lower()[:60] or "design"


def _full(path: Path) -> Path:
    """A symbolic link keeps its own folder, where the relative paths in the file start."""
    return Path(real_path(path.parent), path.name)


def _fault_of(study: Study) -> str:
    try:
        study.variations()
    except DesignError as error:
        return in_labels(error)
    return ""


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
        self._document, self.work = workspace.document, Work(workspace)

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

    def may_discard(self, for_design: Design | None = None) -> bool:
        """Ask before unsaved work is lost: all of it, or what opening `for_design` would lose."""
        self._workspace.present()
        if not (lost := self.work.lost_by(for_design)):
            return True
        name = f"“{self._document.design.name}”"
        question = f"Save {' and '.join(lost)} with {name}?"
        if self._document.modified:
            question = f"Save the changes to {name}?"
        answer = dialogs.ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def _choose(self, title: str, patterns: str) -> None:
        if path := dialogs.choose_to_open(self._window, title, patterns, str(self._folder())):
            self.open(path)

    def choose_and_open(self) -> None:
        self._choose("Open a design", "Designs (*.toml *.ini *.yml *.yaml *.fits *.png *.svg)")

    def choose_tiptop(self) -> None:
        self._choose("Open a TIPTOP file", "TIPTOP parameters (*.ini *.yml *.yaml)")

    def open(self, source: str | Path) -> None:
        """A file that cannot be read leaves the open design untouched."""
        read: list[Design] = []
        if attempt(self._window, lambda: read.append(load(source))) and self.may_discard(read[0]):
            # Read again, since the answer may have been to save to this very file.
            attempt(self._window, lambda: self.show(load(source), source))

    def open_example(self, design: Design, name: str = "") -> None:
        """A preset, an example or a new design. With a `name`, the next launch opens it again."""
        if self.may_discard(design):
            self.show(design, None)
            self._settings.setValue("last", name)

    def new(self) -> None:
        if self.may_discard():
            self.show(Design(), None)
            self.work.start_afresh()
            self._settings.setValue("last", "")

    def show(
        self,
        design: Design,
        source: str | Path | None,
        modified: bool = False,
        text: str | None = None,
    ) -> None:
        path = None if source is None or preset_named(source) else _full(Path(source))
        if path is not None:
            self._remember(path)
        elif source is not None:
            self._settings.setValue("last", str(source))
        # What came from another program's file is never saved over it.
        imported = path is None or real_path(path) == design.origin.imported_from
        own = path is not None and path.suffix.lower() == ".toml" and not imported
        self._document.replace(design, path if own else None, modified, text)

    def save(self, ask_where: bool = False, view: str | None = None) -> bool:
        """With a `view` to open on, the study is saved even if the user has not changed it."""
        if not last_good_will_do(self._window, self._workspace, "Save"):
            return False
        study = self.work.study_to_save(view)
        if study is not None and (fault := _fault_of(study)):
            question = f"The sweep cannot be saved. {fault}\n\nSave without it?"
            if dialogs.ask(self._window, question, Button.Yes | Button.Cancel) != Button.Yes:
                return False
            study = None
        path = self._target(None if ask_where else self._document.path, study is not None)
        if path is None or not attempt(self._window, lambda: self.work.save(_full(path), study)):
            return False
        self._remember(_full(path))
        self._workspace.told.emit(f"Saved {path}")
        return True

    def _target(self, path: Path | None, with_study: bool) -> Path | None:
        """Where to write. None if the user cancels."""
        document = self._document
        name = document.path or self._folder() / f"{file_stem(document.design)}.toml"
        path = path or dialogs.choose_to_save(self._window, "Save the design", str(name), _DESIGN)
        if path is None or not document.would_overwrite_an_edit(path, with_study):
            return path
        answer = dialogs.ask(
            self._window,
            f"Another program has changed {path.name} since it was opened or saved here.",
            Button.Save | Button.Discard | Button.Cancel,
            QMessageBox.Icon.Warning,
            {Button.Save: "Save under another name…", Button.Discard: "Overwrite its changes"},
        )
        return (
            self._target(None, with_study)
            if answer == Button.Save
            else path
            if answer == Button.Discard
            else None
        )

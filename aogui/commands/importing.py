"""Bring files into the open design. Each is read first, so that a bad one changes nothing."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from aogui.commands.profile_dialog import ProfileDialog
from aogui.commands.questions import attempt
from aogui.state.jobs import files
from aogui.state.requests import Piece, Request, request
from aogui.state.worker import ON_REQUEST, Channel
from aogui.state.workspace import Workspace
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import DesignError
from aosynth.design.design import SPECS, with_remarks
from aosynth.design.linked import Profile
from aosynth.design.schema.fields import File
from aosynth.inputs.files import naming
from aosynth.inputs.links import missing_links, resolve
from aosynth.inputs.tables.parsing import RawTable
from aosynth.inputs.tables.profile import Ambiguous, Hints, profile_from, table_in_text

PROFILE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_PROFILE = "atmosphere.profile_file"
_TABLE_ORDER = ("height", "strength", "speed", "direction")


class Importing(QObject):
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, workspace.document
        self._tables, self._links = (Channel(workspace.worker, ON_REQUEST) for _ in range(2))
        self._tables.delivered.connect(self._take_table)
        self._links.delivered.connect(self._take_link)
        for channel in (self._tables, self._links):
            channel.refused.connect(lambda error: dialogs.complain(window, error))
            self._document.replaced.connect(channel.cancel)
        workspace.link_asked.connect(self.choose_link)
        workspace.profile_asked.connect(self.choose_profile)
        workspace.profile_pasted.connect(self.paste_profile)

    def _choose(self, key: str) -> Path | None:
        spec = SPECS[key]
        assert isinstance(spec, File)
        return dialogs.choose_to_open(self._window, spec.label, f"{spec.label} ({spec.patterns})")

    def choose_link(self, key: str) -> None:
        if (path := self._choose(key)) is None:
            return
        if key == _PROFILE:
            self._tables.submit(request(files.read_table, path, True))
        else:
            self._links.submit(
                request(
                    files.check_link, resolve(self._document.design.with_values({key: path})), key
                )
            )

    def _take_link(self, _: Request, piece: Piece) -> None:
        self._document.edit(piece.values)

    def ask_for_missing(self) -> None:
        """A design whose linked file has moved still opens; this asks where it went."""
        for key in missing_links(self._document.design):
            missing = self._document.design.value(key)
            question = f"The design links to {missing}, which is not there. Look for it?"
            if dialogs.ask(self._window, question, Button.Yes | Button.No) == Button.Yes and (
                path := self._choose(key)
            ):
                self._document.edit({key: path})

    def choose_profile(self) -> None:
        if path := self._choose(_PROFILE):
            self.import_profile(path)

    def import_profile(self, path: Path) -> None:
        self._tables.submit(request(files.read_table, path, False))

    def _settle(self, table: RawTable, hints: Hints) -> tuple[Profile, Hints] | None:
        """None if the user cancels."""
        try:
            return profile_from(table, hints), hints
        except Ambiguous as doubt:
            dialog = ProfileDialog(self._window, table, doubt.question)
            accepted, hints = dialog.exec(), dialog.hints
            dialog.deleteLater()
        return (profile_from(table, hints), hints) if accepted else None

    def _take_table(self, _: Request, read: tuple[RawTable, Path, bool]) -> None:
        table, path, as_link = read
        try:
            with naming(path):
                settled = self._settle(table, Hints())
        except DesignError as error:
            dialogs.complain(self._window, error)
            return
        if settled and as_link:
            answers = {f"atmosphere.profile_{name}": v for name, v in settled[1]._asdict().items()}
            self._document.edit({_PROFILE: path, **answers})
        elif settled:
            self._adopt(settled[0])

    def paste_profile(self, text: str) -> None:
        def paste() -> None:
            table = table_in_text(text)
            # Bare rows pasted into the table are in its own columns and units, unless too low.
            own = not table.header and table.width == len(_TABLE_ORDER)
            if settled := self._settle(table, Hints(_TABLE_ORDER if own else ())):
                self._adopt(settled[0])

        attempt(self._window, paste)

    def _adopt(self, profile: Profile) -> None:
        document = self._document
        design = document.design.with_values(profile.values | {_PROFILE: ""})
        document.forget_refused()
        document.change_to(with_remarks(design, profile.notes), "import a profile")

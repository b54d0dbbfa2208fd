"""Offer the work that a crash left unsaved. A copy goes only once it is taken, or on request."""

import contextlib
from pathlib import Path

from PySide6.QtWidgets import QMessageBox, QWidget

from aogui.commands.design_files import DesignFiles
from aogui.commands.questions import attempt
from aogui.state.recovery import Orphan, Recovery, Unreadable
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth.inputs.files import write_text


def _delete(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink()


def _offer_text(window: QWidget, files: DesignFiles, orphan: Unreadable) -> None:
    """As plain text, which can replace no design file."""
    answer = dialogs.ask(
        window,
        f"aogui ended with unsaved work, but cannot read its copy, {orphan.copy}.\n\n"
        f"{orphan.reason}\n\nYou can save its text, and mend that in an editor.",
        Button.Save | Button.Discard | Button.Cancel,
        QMessageBox.Icon.Warning,
        {Button.Save: "Save its text…", Button.Discard: "Delete it", Button.Cancel: "Ask later"},
    )
    if answer == Button.Discard:
        _delete(orphan.copy)
    if answer != Button.Save:
        return
    name = str(dialogs.usual_folder() / "recovered.txt")
    path = dialogs.choose_to_save(window, "Save the copy's text", name, {".txt": "Text"})
    if path and attempt(window, lambda: files.work.check_output(path)):
        written = attempt(window, lambda: write_text(path, orphan.text))
        if written and orphan.text:
            _delete(orphan.copy)


def _offer(window: QWidget, files: DesignFiles, recovery: Recovery, orphan: Orphan) -> bool:
    question = f"aogui ended before “{orphan.design.name}” was saved. Recover that work?"
    answer = dialogs.ask(window, question, Button.Yes | Button.Discard | Button.Cancel)
    taken = answer == Button.Yes and files.may_discard()
    if taken:
        files.show(orphan.design, orphan.path, modified=True, text=orphan.text)
        files.work.take_as_unsaved(orphan.study)
    if answer == Button.Discard or (taken and recovery.keep()):
        _delete(orphan.copy)
    return taken


def offer_recovery(window: QWidget, files: DesignFiles, recovery: Recovery) -> None:
    """Offer each copy, until one is taken."""
    with contextlib.closing(recovery.orphans()) as orphans:
        for orphan in orphans:
            if isinstance(orphan, Unreadable):
                _offer_text(window, files, orphan)
            elif _offer(window, files, recovery, orphan):
                return

"""Offer the work that a crash left unsaved."""

import contextlib

from PySide6.QtWidgets import QWidget

from aogui.commands.design_files import DesignFiles
from aogui.state.recovery import Recovery
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button


def offer_recovery(window: QWidget, files: DesignFiles, recovery: Recovery) -> None:
    """Offer each copy, until one is taken."""
    with contextlib.closing(recovery.orphans()) as orphans:
        for copy, design, path, text in orphans:
            question = f"aogui ended before “{design.name}” was saved. Recover that work?"
            answer = dialogs.ask(window, question, Button.Yes | Button.Discard | Button.Cancel)
            taken = answer == Button.Yes and files.may_discard()
            if taken:
                files.show(design, path, modified=True, text=text)
                recovery.keep()
            if taken or answer == Button.Discard:
                with contextlib.suppress(OSError):
                    copy.unlink()
            if taken:
                return

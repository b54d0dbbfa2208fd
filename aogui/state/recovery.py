"""Keep a copy of unsaved work, and offer it again after a crash."""

from __future__ import annotations

import contextlib
import json
import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, QTimer

from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth import DesignError
from aosynth.inputs.design_file import from_toml, to_toml
from aosynth.inputs.files import write_text

if TYPE_CHECKING:
    from aogui.shell.window import Window


def _lock_of(copy: Path) -> QLockFile:
    """Held by a running window. Qt frees it only when that process has died."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Recovery(QObject):
    def __init__(self, window: Window, folder: Path) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._copy = folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_of(self._copy)
        self._soon = QTimer(self, singleShot=True, interval=700)
        self._soon.timeout.connect(self._keep)
        self._document.changed.connect(self._schedule)
        self._document.history.cleanChanged.connect(self._schedule)
        self._schedule()

    def _schedule(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _keep(self) -> None:
        document = self._document
        if document.dragging:  # Writing to the disk would make the drag stutter.
            self._soon.start()
            return
        with contextlib.suppress(OSError, DesignError):  # There may be no writable home.
            if not document.modified:
                self._copy.unlink(missing_ok=True)
                return
            self._copy.parent.mkdir(parents=True, exist_ok=True)
            if self._lock.isLocked() or self._lock.tryLock(0):
                kept = {"path": str(document.path or ""), "design": to_toml(document.design)}
                write_text(self._copy, json.dumps(kept))

    def offer(self) -> None:
        """Offer the copies whose windows died, until one is taken."""
        with contextlib.suppress(OSError):
            for copy in sorted(self._copy.parent.glob("[!.]*.json")):
                lock = _lock_of(copy)
                if copy != self._copy and lock.tryLock(0):
                    try:
                        if self._offer_one(copy):
                            return
                    finally:
                        lock.unlock()

    def _offer_one(self, copy: Path) -> bool:
        try:
            kept = json.loads(copy.read_text("utf-8"))
            design = from_toml(kept["design"], copy.parent)
        except (ValueError, KeyError, TypeError):  # Perhaps from a newer release, so it stays.
            return False
        question = f"aogui ended before “{design.name}” was saved. Recover that work?"
        answer = dialogs.ask(self._window, question, Button.Yes | Button.Discard | Button.Cancel)
        taken = answer == Button.Yes and self._window.files.may_discard()
        if taken:
            self._window.files.show(
                design, Path(kept["path"]) if kept["path"] else None, modified=True
            )
            self._keep()
        if taken or answer == Button.Discard:
            copy.unlink()
        return taken

    def close(self) -> None:
        """After an orderly end, when the user has saved or discarded."""
        self._soon.stop()
        with contextlib.suppress(OSError):
            self._copy.unlink(missing_ok=True)
        self._lock.unlock()

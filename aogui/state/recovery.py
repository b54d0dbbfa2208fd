"""Keep a copy of unsaved work, and find the copies that a crash has left."""

import contextlib
import json
import secrets
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from aogui.state.document import Document
from aosynth import Design, DesignError
from aosynth.inputs.design.design_file import from_toml, to_toml
from aosynth.inputs.files import read_text, write_text


class Orphan(NamedTuple):
    copy: Path
    design: Design
    path: Path | None
    text: str | None


def _lock_of(copy: Path) -> QLockFile:
    """Held by a running window. Qt frees it only when that process has died."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _orphan_in(copy: Path) -> Orphan | None:
    try:
        kept = json.loads(read_text(copy))
        path = Path(kept["path"]) if kept["path"] else None
        return Orphan(copy, from_toml(kept["design"], copy.parent), path, kept.get("text"))
    except (ValueError, KeyError, TypeError):  # Perhaps from a newer release, so it stays.
        return None


class Recovery(QObject):
    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document = document
        self._copy = folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_of(self._copy)
        self._soon = QTimer(self, singleShot=True, interval=700)
        self._soon.timeout.connect(self.keep)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)
        self._schedule()

    def _schedule(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def keep(self) -> None:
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
                design = to_toml(document.design, template=document.text)
                kept = {"path": str(document.path or ""), "design": design, "text": document.text}
                write_text(self._copy, json.dumps(kept))

    def orphans(self) -> Generator[Orphan, None, None]:
        """The copies whose windows died. Each is locked until the next is asked for."""
        with contextlib.suppress(OSError):
            for copy in sorted(self._copy.parent.glob("[!.]*.json")):
                lock = _lock_of(copy)
                if copy != self._copy and lock.tryLock(0):
                    try:
                        if orphan := _orphan_in(copy):
                            yield orphan
                    finally:
                        lock.unlock()

    def close(self) -> None:
        """After an orderly end, when the user has saved or discarded."""
        self._soon.stop()
        with contextlib.suppress(OSError):
            self._copy.unlink(missing_ok=True)
        self._lock.unlock()

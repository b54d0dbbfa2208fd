"""Keep a copy of unsaved work, and find the copies that a crash has left."""

import contextlib
import json
import secrets
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from aogui.state.work import Work
from aosynth import Design, DesignError
from aosynth.design.design import with_origin
from aosynth.design.study import Study, study_from
from aosynth.inputs.design.design_file import from_toml, parse_toml, to_toml
from aosynth.inputs.files import read_text, write_text


class Orphan(NamedTuple):
    copy: Path
    design: Design
    """With its pins."""
    path: Path | None
    text: str | None
    study: Study | None
    """If the user had set one up. It is apart from the design, since it may be half typed."""


class Unreadable(NamedTuple):
    """A copy that is damaged, or from a newer release."""

    copy: Path
    reason: str
    text: str
    """As much of the design as can be had."""


def _lock_of(copy: Path) -> QLockFile:
    """Held by a running window. Qt frees it only when that process has died."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _orphan_in(copy: Path) -> Orphan | Unreadable:
    text = ""
    try:
        text = copy.read_text("utf-8", "replace")
        kept = json.loads(read_text(copy))
        text = str(kept["design"])
        design = with_origin(
            from_toml(text, copy.parent),
            imported_from=str(kept.get("imported_from", "")),
            wants_tilt_gain=bool(kept.get("awaits_gain")),
        )
        parse_toml(kept.get("text") or "")  # The next save writes into it.
        study = study_from(kept["study"], check_ranges=False) if kept.get("study") else None
        path = Path(kept["path"]) if kept["path"] else None
        return Orphan(copy, design, path, kept.get("text"), study)
    except DesignError as error:
        return Unreadable(copy, str(error), text)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return Unreadable(copy, "It is damaged, or cut short.", text)


def _copy_of(work: Work) -> str:
    document, design = work.document, work.design
    study = work.study_to_save()
    return json.dumps(
        {
            "path": str(document.path or ""),
            "design": to_toml(design, template=document.text),
            "text": document.text,
            "study": None if study is None else dict(study),
            "imported_from": design.origin.imported_from,
            "awaits_gain": work.has_stand_in_gain,
        }
    )


class Recovery(QObject):
    def __init__(self, work: Work, folder: Path) -> None:
        super().__init__(work)
        self._work = work
        self._copy = folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_of(self._copy)
        self._soon = QTimer(self, singleShot=True, interval=700)
        self._soon.timeout.connect(self.keep)
        work.changed.connect(self._schedule)
        self._schedule()

    def _schedule(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def keep(self) -> bool:
        """Whether a copy was written."""
        if self._work.document.dragging:  # Writing to the disk would make the drag stutter.
            self._soon.start()
            return False
        with contextlib.suppress(OSError, DesignError):  # There may be no writable home.
            if not self._work.unsaved:
                self._copy.unlink(missing_ok=True)
                return False
            self._copy.parent.mkdir(parents=True, exist_ok=True)
            if self._lock.isLocked() or self._lock.tryLock(0):
                write_text(self._copy, _copy_of(self._work))
                return True
        return False

    def orphans(self) -> Generator[Orphan | Unreadable, None, None]:
        """The copies whose windows died. Each is locked until the next is asked for."""
        with contextlib.suppress(OSError):
            for copy in sorted(self._copy.parent.glob("[!.]*.json")):
                lock = _lock_of(copy)
                if copy != self._copy and lock.tryLock(0):
                    try:
                        if copy.exists():  # Another window may have just taken it.
                            yield _orphan_in(copy)
                    finally:
                        lock.unlock()

    def close(self) -> None:
        """After an orderly end, when the user has saved or discarded."""
        self._soon.stop()
        with contextlib.suppress(OSError):
            self._copy.unlink(missing_ok=True)
        self._lock.unlock()

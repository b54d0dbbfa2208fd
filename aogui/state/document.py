"""The open design, its file, and its history."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from aosynth import Design, DesignError
from aosynth.design import keys


class _Change(QUndoCommand):
    def __init__(self, document: "Document", after: Design, text: str) -> None:
        super().__init__(text)
        self._document = document
        self.before, self.after = document.design, after

    def redo(self) -> None:
        self._document.adopt(self.after)

    def undo(self) -> None:
        self._document.forget_refused()
        self._document.adopt(self.before)


class Document(QObject):
    changed = Signal()
    drag_ended = Signal()
    replaced = Signal()

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.design = design
        self.path: Path | None = None
        self.history = QUndoStack(self, undoLimit=500)
        self.pitches_linked = False
        self.dragging = False
        # Values that were typed but cannot be used. They wait, since another edit may admit them.
        self.refused: dict[str, object] = {}
        self.reasons: dict[str, DesignError] = {}
        # A drag rewrites one step. PySide would never free the steps that Qt's own merging drops.
        self._drag_step: _Change | None = None
        self.history.indexChanged.connect(self._close_step)
        self.history.cleanChanged.connect(self._close_step)

    @property
    def refusal(self) -> DesignError | None:
        return next(iter(self.reasons.values()), None)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def replace(self, design: Design, path: Path | None, modified: bool = False) -> None:
        self.path = path
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.forget_refused()
        self.adopt(design)
        self.replaced.emit()

    def adopt(self, design: Design) -> None:
        self.design = design
        self.changed.emit()

    def forget_refused(self) -> None:
        self.refused, self.reasons = {}, {}

    def edit(self, values: Mapping[str, object], text: str = "") -> None:
        text = text or f"change {keys.label(next(iter(values))).lower()}"
        new = keys.spread(values)
        pitches = keys.members(keys.BOTH_PITCHES)
        if self.pitches_linked and len(moved := new.keys() & pitches) == 1:
            new |= dict.fromkeys(pitches, new[moved.pop()])
        waiting = {k: v for k, v in self.refused.items() if k.partition("[")[0] not in new} | new
        self.forget_refused()
        design = self.design
        try:
            design = design.with_values(waiting)
        except DesignError:
            for group in (new, *({k: v} for k, v in waiting.items() if k not in new)):
                try:
                    design = design.with_values(group)
                except DesignError as error:
                    self.refused |= group
                    self.reasons |= dict.fromkeys(group, error)
        self.change_to(design, text)

    def change_to(self, design: Design, text: str) -> None:
        if design == self.design:
            self.changed.emit()
        elif self._drag_step is not None:
            self._drag_step.after = design
            self.adopt(design)
        else:
            step = _Change(self, design, text)
            self.history.push(step)
            self._drag_step = step if self.dragging else None

    def _close_step(self) -> None:
        self._drag_step = None

    def discard_refused(self) -> None:
        self.forget_refused()
        self.changed.emit()

    def begin_drag(self) -> None:
        self._close_step()
        self.dragging = True

    def end_drag(self) -> None:
        step, self.dragging = self._drag_step, False
        self._close_step()
        if step is not None and step.after == step.before:
            step.setObsolete(True)
            self.history.undo()  # This drops an obsolete step.
        self.drag_ended.emit()

"""Undo and redo. A whole drag is one step."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

from aosynth import Design


class _Step(QUndoCommand):
    def __init__(
        self, adopt: Callable[[Design, bool], None], before: Design, after: Design
    ) -> None:
        super().__init__()
        self._adopt, self.before, self.after = adopt, before, after

    def redo(self) -> None:
        self._adopt(self.after, False)

    def undo(self) -> None:
        self._adopt(self.before, True)


class History(QUndoStack):
    """`adopt` is given each design in turn, and whether that is by an undo."""

    def __init__(self, adopt: Callable[[Design, bool], None], parent: QObject) -> None:
        super().__init__(parent, undoLimit=500)
        self._adopt = adopt
        # A drag rewrites one step. PySide would never free the steps that Qt's own merging drops.
        self._open_step: _Step | None = None
        self.indexChanged.connect(self._close_step)
        self.cleanChanged.connect(self._close_step)

    def start_afresh(self, modified: bool) -> None:
        self.clear()
        self.setClean()  # Clearing a stack that is already empty leaves it unclean.
        if modified:
            self.resetClean()

    def record(self, before: Design, after: Design, text: str, dragging: bool) -> None:
        if self._open_step is not None:
            self._open_step.after = after
            self._open_step.redo()
            return
        step = _Step(self._adopt, before, after)
        step.setText(text)
        self.push(step)
        self._open_step = step if dragging else None

    def end_drag(self) -> None:
        step = self._open_step
        self._close_step()
        if step is not None and step.after == step.before:
            step.setObsolete(True)
            self.undo()  # This drops an obsolete step.

    def _close_step(self) -> None:
        self._open_step = None

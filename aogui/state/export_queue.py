"""Exports wait their turn. Each computes the numbers that it names, and none displaces another."""

from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from aogui.state.requests import Piece, Request
from aogui.state.worker import EXPORT, Channel, Worker
from aosynth import DesignError


class Export(NamedTuple):
    name: str
    request: Request
    finish: Callable[[Piece], object]
    """Called in the interface thread with the whole result. It may raise `DesignError`."""


class FileWanted(NamedTuple):
    """What a tab would like to save, once the user has said where."""

    title: str
    ending: str
    formats: Mapping[str, str]
    request: Callable[[Path], Request]


class ExportQueue(QObject):
    changed = Signal()
    failed = Signal(object)

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.waiting: deque[Export] = deque()
        self.progress = 0.0
        """Of the first."""
        self._piece = Piece()
        self._channel = Channel(worker, EXPORT)
        self._channel.delivered.connect(self._keep)
        self._channel.finished.connect(self._finish)
        self._channel.refused.connect(self._move_on)

    def add(self, export: Export) -> None:
        self.waiting.append(export)
        self._start()
        self.changed.emit()

    def cancel_first(self) -> None:
        if self.waiting:
            self._channel.cancel()
            self._move_on()

    def _start(self) -> None:
        if self.waiting and not self._channel.busy:
            self.progress = 0.0
            self._channel.submit(self.waiting[0].request)

    def _keep(self, _: Request, piece: Piece) -> None:
        self._piece, self.progress = piece, piece.progress
        self.changed.emit()

    def _finish(self) -> None:
        error = None
        try:
            self.waiting[0].finish(self._piece)
        except DesignError as refusal:
            error = refusal
        finally:
            self._move_on(error)

    def _move_on(self, error: DesignError | None = None) -> None:
        export, self._piece = self.waiting.popleft(), Piece()
        self._start()
        if error is not None:
            self.failed.emit(DesignError(f"{export.name} was not exported. {error}"))
        self.changed.emit()

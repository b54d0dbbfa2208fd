"""The Optimise command: one request, and one step of undo."""

from PySide6.QtCore import QObject

from aogui.state.requests import Piece, job
from aogui.state.worker import ON_REQUEST, Channel
from aogui.state.workspace import Live
from aosynth.design.design import with_remarks


class Optimizing(QObject):
    def __init__(self, live: Live) -> None:
        super().__init__(live)
        self._live = live
        self._said = False
        self._channel = Channel(live.worker, ON_REQUEST)
        self._channel.delivered.connect(self._apply)
        self._channel.refused.connect(lambda error: self._say(str(error), "error"))
        live.optimum_asked.connect(self._optimize)
        live.document.changed.connect(self._forget)

    def _optimize(self) -> None:
        self._say("Optimising…", "muted")
        self._channel.submit(job("optimize", self._live.document.design, self._live.study))

    def _forget(self) -> None:
        """An optimum holds for one design only."""
        if self._channel.busy:
            self._channel.cancel()
        if self._said:
            self._say("", "ink")

    def _say(self, text: str, role: str) -> None:
        self._said = bool(text)
        self._live.optimum_told.emit(text, role)
        self._live.told.emit(text)

    def _apply(self, piece: Piece) -> None:
        document = self._live.document
        for key in piece.values:
            document.refused.pop(key, None)
            document.reasons.pop(key, None)
        document.change_to(
            with_remarks(document.design.with_values(piece.values), piece.remarks),
            "optimise the loop",
        )
        self._say(piece.message, "ink")

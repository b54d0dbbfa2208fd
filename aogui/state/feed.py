"""Keep one question answered, and know at every moment whether the answer is the present one.

Every number in the window comes through a feed, and is dimmed while its feed is stale.
"""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from aogui.state.document import Document
from aogui.state.requests import Compiling, Piece, Request
from aogui.state.worker import Channel
from aosynth import DesignError
from aosynth.charts.shapes import Figure

# How long an answer may lag before it is dimmed. With none, every drag would flicker.
_GRACE_MS = 200


class Feed(QObject):
    """`ask` gives the request for things as they are now, or raises `DesignError`."""

    delivered = Signal(object)
    changed = Signal()
    """Any of `stale`, `slow`, `error`, `busy`, `cancelled` and `compiling` has."""

    def __init__(self, document: Document, channel: Channel, ask: Callable[[], Request]) -> None:
        super().__init__(channel)
        self.document, self.ask = document, ask
        self.piece: Piece | None = None
        self.figures: dict[str, Figure] = {}
        """All those that answer the same question as `piece`."""
        self.error: DesignError | None = None
        self.slow = self.cancelled = False
        self._channel = channel
        self._active = self._behind = False
        self._wanted: Request | None = None
        self._answered: object = None
        self._announced: object = None
        self._sketched: tuple[object, Mapping[str, Figure]] | None = None
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self._fall_behind)
        channel.delivered.connect(self._deliver)
        channel.refused.connect(self._refuse)
        channel.finished.connect(self._announce)
        document.changed.connect(self.refresh)

    @property
    def stale(self) -> bool:
        problem = self.error or self.document.refusal
        return not self._active or self._behind or problem is not None

    @property
    def busy(self) -> bool:
        return self._channel.busy

    @property
    def current(self) -> bool:
        """Whether `piece` answers the present question, with no grace."""
        return self._active and self._wanted is not None and self._wanted.key == self._answered

    @property
    def compiling(self) -> bool:
        return self._sketched is not None and self.busy

    def figure(self, name: str) -> tuple[Figure | None, bool]:
        """The latest of that name, and whether it is stale."""
        if self._sketched is not None and name in self._sketched[1]:
            key, figures = self._sketched
            is_wanted = self._wanted is not None and self._wanted.key == key
            return figures[name], not is_wanted or bool(self.error or self.document.refusal)
        return self.figures.get(name), self.stale

    def request_for(self, name: str) -> Request:
        """What gives a figure for things as they are now, whatever is on show."""
        return self.ask()

    def set_active(self, active: bool) -> None:
        """A feed works only while something shows it."""
        if active != self._active:
            self._active, self._behind = active, True
            if self.busy:
                self._stop()
                self._wanted = None
            self.refresh()

    def refresh(self) -> None:
        if self._active:
            try:
                self._want(self.ask())
            except DesignError as error:
                self._stop()
                self._wanted, self.error, self.cancelled = None, error, False
        self._announce()

    def _want(self, wanted: Request) -> None:
        if wanted != self._wanted:
            self._wanted, self.cancelled = wanted, False
            self._channel.submit(wanted)
            if self.current:
                self.error = None
            elif not self._grace.isActive():
                self._grace.start()
        if self.current:
            self._catch_up()

    def cancel(self) -> None:
        self._stop()
        self.cancelled, self._behind = True, not self.current
        self._announce()

    def resume(self) -> None:
        self._wanted = None
        self.refresh()

    def _stop(self) -> None:
        self._channel.cancel()
        self._grace.stop()
        self.slow = False

    def _catch_up(self) -> None:
        self._grace.stop()
        self._behind = self.slow = False

    def _fall_behind(self) -> None:
        self._behind = self.slow = True
        self.error = None  # It was another design's.
        self._announce()

    def _deliver(self, request: Request, piece: Piece) -> None:
        self._sketched = (request.key, piece.figures) if isinstance(piece, Compiling) else None
        if self._sketched is not None:
            self.changed.emit()
            return
        kept = self.figures if request.key == self._answered else {}
        self.piece, self.figures, self._answered = piece, {**kept, **piece.figures}, request.key
        # In a drag each answer is a step behind, and is the best that there can be.
        if self.current or self.document.dragging:
            self.error = None
            self._catch_up()
        if not (self.current or self._grace.isActive() or self.slow):
            self._grace.start()
        self.delivered.emit(piece)
        self._announce()

    def _refuse(self, error: DesignError) -> None:
        self._grace.stop()
        self.error, self.slow = error, False
        self._announce()

    def _announce(self) -> None:
        state = (self.stale, self.current, self.slow, self.error, self.busy, self.cancelled)
        if state != self._announced or self._sketched is not None:
            self._announced = state
            self.changed.emit()

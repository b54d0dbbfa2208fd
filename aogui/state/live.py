"""The feed of the present design's own result: its summary, and whichever figures are on show."""

from PySide6.QtCore import QTimer

from aogui.state.document import Document
from aogui.state.feed import Feed
from aogui.state.jobs.answers import answer_request, live_answer
from aogui.state.pins import Pins
from aogui.state.requests import Answer, Request
from aogui.state.worker import LIVE, Channel, Worker


class Live(Feed):
    def __init__(self, document: Document, pins: Pins, worker: Worker) -> None:
        super().__init__(document, Channel(worker, LIVE), self._question)
        self._pins = pins
        self._on_show: dict[str, None] = {}
        self._drawn: set[str] = set()
        # Gathers the requests of views that appear together.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.refresh)
        self.delivered.connect(self._note_drawn)
        pins.changed.connect(self.refresh)
        self.set_active(True)

    @property
    def answer(self) -> Answer | None:
        return self.piece if isinstance(self.piece, Answer) else None

    @property
    def gathering(self) -> bool:
        return self._soon.isActive()

    def set_on_show(self, name: str, shown: bool) -> None:
        if shown:
            self._on_show[name] = None
        else:
            self._on_show.pop(name, None)
        self._soon.start()

    def request_for(self, name: str) -> Request:
        return answer_request(self.document.resolved, (name,), self._pins.pinned)

    def _question(self) -> Request:
        # A view's first drawing is slow, so each takes a turn of its own, between events.
        waiting = [name for name in self._on_show if name not in self._drawn][1:]
        names = tuple(name for name in self._on_show if name not in waiting)
        return answer_request(self.document.resolved, names, self._pins.pinned, live_answer)

    def _note_drawn(self, answer: Answer) -> None:
        if not self._drawn.issuperset(answer.figures):
            self._drawn.update(answer.figures)
            self._soon.start()

"""The feed of the requirements. Some take a study, so it follows the design's own result."""

from aogui.state.document import Document
from aogui.state.feed import Feed
from aogui.state.jobs import reviewing
from aogui.state.requests import Request, request
from aogui.state.worker import BACKGROUND, Channel, Worker
from aosynth.figure_spec import Cost
from aosynth.figures import FIGURES


class Review(Feed):
    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document, Channel(worker, BACKGROUND), self._question)
        self._on_show = False
        document.changed.connect(self._follow)
        self._follow()

    def _question(self) -> Request:
        return request(reviewing.requirements, self.document.resolved, self._on_show)

    def request_for(self, name: str) -> Request:
        return request(reviewing.requirements, self.document.resolved, True)

    def set_on_show(self, shown: bool) -> None:
        """Margins are found only for a table that shows them."""
        self._on_show = shown
        self._follow()
        self.refresh()

    def _follow(self) -> None:
        figures = self.document.design.requirements.figures
        self.set_active(self._on_show or any(FIGURES[name].cost == Cost.STUDY for name in figures))

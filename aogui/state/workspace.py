"""Keeps what is on show in step with the document, through the worker."""

from PySide6.QtCore import QObject, QTimer, Signal

from aogui.plots.view import FigureView
from aogui.state.document import Document
from aogui.state.requests import Answer, Pins, job
from aogui.state.worker import LIVE, Channel, Worker
from aosynth import Design, DesignError
from aosynth.design.study import Study

PIN_LETTERS = "ABCD"


class Live(QObject):
    """The hub that panels and tabs share, so that none needs to know another."""

    answered = Signal(object)
    problem_changed = Signal()
    pins_changed = Signal()
    study_changed = Signal()
    sweep_asked = Signal(str)
    optimum_asked = Signal()
    optimum_told = Signal(str, str)
    view_added = Signal(object)
    link_asked = Signal(str)
    profile_asked = Signal()
    profile_pasted = Signal(str)
    profile_export_asked = Signal()
    pointed_at = Signal(str)
    told = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.worker = Worker(self)
        self.answer: Answer | None = None
        self.study = Study()
        self.pins: Pins = ()
        self.behind = False
        self._failure: DesignError | None = None
        self._views: dict[str, FigureView] = {}
        self._channel = Channel(self.worker, LIVE)
        self._channel.delivered.connect(self._deliver)
        self._channel.overdue.connect(self._fall_behind)
        self._channel.refused.connect(self._fail)
        # Gathers the requests of views that appear together.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.refresh)
        document.changed.connect(self.refresh)
        document.changed.connect(self.problem_changed)
        self.problem_changed.connect(self._dim)

    @property
    def problem(self) -> DesignError | None:
        """Why what is on show is not the answer to what the fields say."""
        return self.document.refusal or self._failure

    @property
    def stale(self) -> bool:
        return self.behind or self.problem is not None

    def reason_against(self, key: str) -> DesignError | None:
        problems = (*self.document.reasons.values(), self._failure)
        blamed = (problem for problem in problems if problem is not None and problem.key == key)
        return self.document.reasons.get(key) or next(blamed, None)

    def take_back(self) -> None:
        """Drop what was refused; or else undo the change that left no result."""
        if self.document.refused or self._failure is None:
            self.document.discard_refused()
        else:
            self.document.history.undo()

    def _fall_behind(self) -> None:
        self.behind = True
        self.problem_changed.emit()

    @property
    def settled(self) -> bool:
        return self.worker.idle and not self._soon.isActive()

    def register(self, view: FigureView) -> None:
        """Give a view the readout, and still scales during a drag."""
        view.pointed_at.connect(self.pointed_at)
        view.set_dimmed(self.stale)
        self.view_added.emit(view)
        view.is_held = lambda: self.document.dragging
        self.document.drag_ended.connect(view.redraw)

    def feed(self, view: FigureView, name: str) -> FigureView:
        """Keep a view supplied with a figure of the gallery, for as long as it is visible."""
        self._views[name] = view
        view.setObjectName(name)
        view.appeared.connect(self._soon.start)
        self.register(view)
        return view

    def refresh(self) -> None:
        self._soon.stop()
        # A view's first drawing is slow, so each takes a turn of its own, between events.
        waiting = self._blank_views()[1:]
        names = tuple(n for n, view in self._views.items() if view.isVisible() and n not in waiting)
        self._channel.submit(job("answer", self.document.design, names, self.pins))

    def _blank_views(self) -> list[str]:
        return [n for n, view in self._views.items() if view.isVisible() and view.figure is None]

    def _deliver(self, answer: Answer) -> None:
        self.answer = answer
        for name, figure in answer.figures.items():
            self._views[name].show_figure(figure, answer.design)
        if self._blank_views():
            self._soon.start()
        self.answered.emit(answer)
        if self._failure is not None or self.behind:
            self._failure, self.behind = None, False
            self.problem_changed.emit()

    def _dim(self) -> None:
        for view in self._views.values():
            view.set_dimmed(self.stale)

    def _fail(self, error: DesignError) -> None:
        self._failure, self.behind = error, False
        self.problem_changed.emit()

    def set_study(self, study: Study) -> None:
        if study != self.study:
            self.study = study
            self.study_changed.emit()

    @property
    def can_pin(self) -> bool:
        return len(self.pins) < len(PIN_LETTERS) and self.answer is not None and not self.stale

    def pin(self) -> None:
        if self.can_pin and self.answer is not None:
            letter = next(free for free in PIN_LETTERS if free not in dict(self.pins))
            # The answer's design, which is known to be computable.
            self._set_pins({**dict(self.pins), letter: self.answer.design})

    def unpin(self, letter: str) -> None:
        self._set_pins({kept: design for kept, design in self.pins if kept != letter})

    def restore(self, letter: str) -> None:
        self.document.forget_refused()
        self.document.change_to(dict(self.pins)[letter], f"restore pin {letter}")

    def _set_pins(self, pins: dict[str, Design]) -> None:
        self.pins = tuple(pins.items())
        self.refresh()
        self.pins_changed.emit()

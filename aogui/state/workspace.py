"""All that is open. Panels, tabs and commands share this, so that none needs to know another."""

from PySide6.QtCore import QObject, QTimer, Signal

from aogui.state.document import Document
from aogui.state.export_queue import ExportQueue
from aogui.state.live import Live
from aogui.state.pins import Pins
from aogui.state.worker import Worker
from aosynth import Design, DesignError
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved

# Asking is surer than being told: editors replace files, and network drives send no notice.
_LOOK_EVERY_MS = 300


class Workspace(QObject):
    study_changed = Signal()
    typing_wanted = Signal()
    """Whatever has been typed must now be entered."""
    # What a panel or a tab asks of the layers above it:
    sweep_asked = Signal(str)
    optimum_asked = Signal()
    link_asked = Signal(str)
    profile_asked = Signal()
    profile_pasted = Signal(str)
    profile_export_asked = Signal()
    plot_menu_asked = Signal(object, object)
    # What there is to tell the user:
    optimum_told = Signal(str, str)
    told = Signal(str)

    def __init__(self, design: Design, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document(design, self)
        self.worker = Worker(self)
        self.pins = Pins(self)
        self.study = Study()
        self.live = Live(self.document, self.pins, self.worker)
        self.exports = ExportQueue(self.worker)
        self._watch = QTimer(self, interval=_LOOK_EVERY_MS)
        self._watch.timeout.connect(self.look_at_files)

    def start(self) -> None:
        self.worker.start()
        self._watch.start()

    def stop(self) -> None:
        self._watch.stop()
        self.worker.stop()

    def look_at_files(self) -> None:
        self.document.look_at_files()
        self.pins.look_at_files()

    def present(self) -> Resolved:
        """What every command starts from: with what was just typed, and the files as they are."""
        self.typing_wanted.emit()
        self.look_at_files()
        return self.document.resolved

    @property
    def problem(self) -> DesignError | None:
        """Why what is on show is not the answer to what the fields say."""
        return self.document.refusal or self.live.error

    def reason_against(self, key: str) -> DesignError | None:
        problems = (*self.document.reasons.values(), self.live.error)
        blamed = (problem for problem in problems if problem is not None and problem.key == key)
        return self.document.reasons.get(key) or next(blamed, None)

    def take_back(self) -> None:
        """Drop what was refused; or else undo the change that left no result."""
        if self.document.refused or self.live.error is None:
            self.document.discard_refused()
        else:
            self.document.history.undo()

    @property
    def settled(self) -> bool:
        return self.worker.idle and not self.live.gathering

    def set_study(self, study: Study) -> None:
        if study != self.study:
            self.study = study
            self.study_changed.emit()

"""The Optimise command, which is one step of undo; and the gain that a TIPTOP file leaves open."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from aogui.commands.questions import wait_for_gain
from aogui.state.jobs import questions
from aogui.state.requests import Piece, Request, request
from aogui.state.worker import ON_REQUEST, Channel
from aogui.state.workspace import Workspace
from aosynth import Design
from aosynth.design.alternatives import stored_key
from aosynth.design.design import with_remarks
from aosynth.design.wording import in_labels


class Optimizing(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._said = False
        self._channel = Channel(workspace.worker, ON_REQUEST)
        self._channel.delivered.connect(self._apply)
        self._channel.refused.connect(lambda error: self._say(str(error), "error"))
        workspace.optimum_asked.connect(self._optimize)
        workspace.document.changed.connect(self._forget)

    def _optimize(self) -> None:
        if not wait_for_gain(QApplication.activeWindow(), self._workspace):  # It would cancel this.
            return
        resolved, study = self._workspace.present(), self._workspace.study
        replaced = study.loop_keys(resolved.design.loops)
        for key, reason in self._workspace.document.reasons.items():
            if stored_key(key) not in replaced:
                self._say(f"Not optimised: {reason}", "error")
                return
        self._say("Optimising…", "muted")
        self._channel.cancel()  # An optimum under other rules must not arrive.
        self._channel.submit(request(questions.optimize, resolved, study))

    def _forget(self) -> None:
        """An optimum holds for one design only."""
        if self._channel.busy:
            self._channel.cancel()
        if self._said:
            self._say("", "ink")

    def _say(self, text: str, role: str) -> None:
        self._said, text = bool(text), in_labels(text)
        self._workspace.optimum_told.emit(text, role)
        self._workspace.told.emit(text)

    def _apply(self, _: Request, piece: Piece) -> None:
        document = self._workspace.document
        document.forget_refused()
        document.change_to(
            with_remarks(document.design.with_values(piece.values), piece.remarks),
            "optimise the loop",
        )
        self._say(piece.message, "ink")


class TiltGain(QObject):
    """A file opens at once, with a safe gain. The best one follows from the worker."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._opened = workspace.document, workspace.document.design
        self._channel = Channel(workspace.worker, ON_REQUEST)
        self._channel.delivered.connect(self._apply)
        self._channel.refused.connect(self._document.settle_gain)
        self._document.replaced.connect(self._ask)
        self._document.drag_ended.connect(self._ask_again)

    def _ask(self) -> None:
        self._channel.cancel()
        self._opened = self._document.design
        if self._document.awaits_gain:
            self._channel.submit(request(questions.tilt_gain, self._opened))

    def _ask_again(self) -> None:
        if self._document.awaits_gain:
            self._channel.submit(request(questions.tilt_gain, self._opened))

    def _apply(self, _: Request, finished: Design) -> None:
        document, gain = self._document, finished.tip_tilt.gain
        if document.dragging:  # The gain would join the drag's step of undo, so it comes after.
            return
        if not document.history.count():
            document.amend(finished)
        elif document.design.tip_tilt == self._opened.tip_tilt:
            document.edit({"tip_tilt.gain": gain}, "optimise the tip-tilt gain")
        document.settle_gain()

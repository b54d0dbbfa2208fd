"""The open design, and the file that it belongs to."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from aogui.state.history import History
from aosynth import Design, DesignError
from aosynth.design import keys
from aosynth.design.alternatives import stored_key
from aosynth.inputs.design.design_file import from_toml, study_in
from aosynth.inputs.files import is_same_file, read_text
from aosynth.inputs.links import resolve
from aosynth.paths import on_disk


class Document(QObject):
    changed = Signal()
    """The design has, or a file that it links to, or what is refused."""
    drag_ended = Signal()
    replaced = Signal()
    saved = Signal()
    gain_settled = Signal()

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.resolved = resolve(design)
        self.path: Path | None = None
        self.text = design.origin.toml
        """As last read or written. Saving keeps its comments and its study."""
        self.awaits_gain = False
        """The tip-tilt gain of a TIPTOP file is a stand-in, and the worker is finding the best."""
        self.history = History(self._adopt, self)
        self.dragging = False
        # Values that were typed but cannot be used. They wait, since another edit may admit them.
        self.refused: dict[str, object] = {}
        self.reasons: dict[str, DesignError] = {}

    @property
    def design(self) -> Design:
        return self.resolved.design

    @property
    def refusal(self) -> DesignError | None:
        return next(iter(self.reasons.values()), None)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def replace(
        self, design: Design, path: Path | None, modified: bool = False, text: str | None = None
    ) -> None:
        self.path, self.text = path, design.origin.toml if text is None else text
        self.awaits_gain = design.origin.wants_tilt_gain
        self.history.start_afresh(modified)
        self._adopt(design, True)
        self.replaced.emit()

    def amend(self, design: Design) -> None:
        """As if this were what had been opened. Only while there is nothing to undo."""
        self._adopt(design, False)

    def settle_gain(self) -> None:
        if self.awaits_gain:
            self.awaits_gain = False
            self.gain_settled.emit()

    def _adopt(self, design: Design, forget_refused: bool) -> None:
        if forget_refused:
            self.forget_refused()
        self.resolved = resolve(design)
        self.changed.emit()

    def look_at_files(self) -> None:
        if self.resolved.files and resolve(self.design) != self.resolved:
            self._adopt(self.design, False)

    def forget_refused(self) -> None:
        self.refused, self.reasons = {}, {}

    def edit(self, values: Mapping[str, object], text: str = "") -> None:
        text = text or f"change {keys.label(next(iter(values))).lower()}"
        new = keys.spread(values)
        settled = {*map(stored_key, new)}
        waiting = {
            k: v for k, v in self.refused.items() if stored_key(k.partition("[")[0]) not in settled
        } | new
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
        else:
            self.history.record(self.design, design, text, self.dragging)

    def discard_refused(self) -> None:
        self.forget_refused()
        self.changed.emit()

    def begin_drag(self) -> None:
        self.history.end_drag()
        self.dragging = True

    def end_drag(self) -> None:
        self.dragging = False
        self.history.end_drag()
        self.drag_ended.emit()

    def would_overwrite_an_edit(self, path: Path, with_study: bool) -> bool:
        """Whether this is the document's file, and another program has changed its values or pins.

        New comments are no conflict: they are taken over. So is a study, unless ours is to go in.
        """
        if self.path is None or not (on_disk(path).exists() and is_same_file(path, self.path)):
            return False
        try:
            theirs, ours = (from_toml(text, path.parent) for text in (read_text(path), self.text))
        except DesignError:
            return True
        study = study_in(theirs) if with_study else None
        if (theirs, theirs.origin.pins) != (ours, ours.origin.pins) or (
            study is not None and not study.sweeps_as(study_in(ours))
        ):
            return True
        self.text = theirs.origin.toml
        return False

    def mark_saved(self, path: Path, text: str) -> None:
        self.path, self.text = path, text
        self.history.setClean()
        self.saved.emit()

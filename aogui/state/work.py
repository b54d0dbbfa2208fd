"""The design, its pins and its study as one piece of work: what is saved, and what is not yet."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from aogui.state.workspace import Workspace
from aosynth import Design, DesignError
from aosynth.design.design import PIN_LETTERS, Pin, with_origin
from aosynth.design.study import Study
from aosynth.inputs.design.design_file import study_in, study_in_text
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.design.saving import write_design


def _beside(staying: list[Pin], incoming: tuple[Pin, ...]) -> list[Pin]:
    """A file's pins keep their letters. One that stays keeps its own too, if that is free."""
    staying = staying[max(0, len(staying) + len(incoming) - len(PIN_LETTERS)) :]
    taken = dict(incoming)
    free = (letter for letter in PIN_LETTERS if letter not in taken | dict(staying))
    return [Pin(next(free), pin.design) if pin.letter in taken else pin for pin in staying]


class Work(QObject):
    changed = Signal()
    """Any part has, or whether it is saved."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._pins, self.document = workspace, workspace.pins, workspace.document
        self.view = "overview"
        """The tab on show, as a study names it."""
        self._opened = self.document.design
        self._brought: tuple[Pin, ...] = ()
        self._saved_pins: tuple[Pin, ...] = ()
        self._saved_study = workspace.study
        self.document.replaced.connect(self._take_pins_and_study)
        for signal in (
            self.document.changed,
            self.document.saved,
            self.document.gain_settled,
            self.document.history.cleanChanged,
            workspace.pins.changed,
            workspace.study_changed,
        ):
            signal.connect(self.changed)

    @property
    def design(self) -> Design:
        """With the present pins and file. A restored pin would name those that it was made with."""
        return with_origin(
            self.document.design,
            path=str(self.document.path or self._opened.origin.path),
            imported_from=self._opened.origin.imported_from,
            pins=self._pins.designs,
        )

    @property
    def has_stand_in_gain(self) -> bool:
        document = self.document
        return document.awaits_gain and document.design.tip_tilt == self._opened.tip_tilt

    @property
    def _study_is_unsaved(self) -> bool:
        workspace = self._workspace
        return workspace.study_edited and not workspace.study.sweeps_as(self._saved_study)

    @property
    def unsaved(self) -> bool:
        return bool(self.lost_by(None))

    def lost_by(self, incoming: Design | None) -> list[str]:
        """The unsaved parts that opening a design would lose. Without one, all of them."""
        pins, study = self._pins.designs != self._saved_pins, self._study_is_unsaved
        if incoming is not None:
            pins = len(self._staying(incoming)) + len(incoming.origin.pins) > len(PIN_LETTERS)
            study = study and study_in(incoming) is not None
        parts = {"the design": self.document.modified, "the pins": pins, "the study": study}
        return [name for name, lost in parts.items() if lost]

    def _staying(self, incoming: Design) -> list[Pin]:
        """Pins that were made here stay, to compare two designs. A file's own leave with it."""
        theirs = [pin.design for pin in incoming.origin.pins]
        return [
            pin
            for pin in self._pins.designs
            if not any(pin.design is brought.design for brought in self._brought)
            and not (theirs and (pin in self._saved_pins or pin.design in theirs))
        ]

    def _take_pins_and_study(self) -> None:
        design, workspace = self.document.design, self._workspace
        staying, incoming = self._staying(design), design.origin.pins
        self._opened, self._brought, self._saved_pins = design, incoming, incoming
        self._pins.replace([*_beside(staying, incoming), *incoming])
        if (study := study_in(design)) is not None:
            self._adopt_study(study.changed(pins=()))
            try:
                study.pinned(design)
            except DesignError as error:
                workspace.told.emit(f"Not all of this file's pins are shown. {error}")
        elif not self._study_is_unsaved:
            self._adopt_study(workspace.study)
        self.changed.emit()

    def _adopt_study(self, study: Study) -> None:
        self._saved_study, self._workspace.study_edited = study, False
        self._workspace.adopt_study(study)

    def start_afresh(self) -> None:
        """Forget all that would otherwise stay from one design to the next."""
        workspace = self._workspace
        self._pins.replace(())
        self._adopt_study(Study())
        workspace.ways = frozenset()
        workspace.ways_changed.emit()
        workspace.renewed.emit()
        self.changed.emit()

    def take_as_unsaved(self, study: Study | None) -> None:
        """The open design is a recovered one: its pins are in no file, and no others stay."""
        self._pins.replace(self._brought)
        self._brought = self._saved_pins = ()
        self._adopt_study(study_in(self._opened) or Study())
        if study is not None:
            self._workspace.set_study(study)

    def study_to_save(self, view: str | None = None) -> Study | None:
        """None leaves the file's as it is. A file's first study opens on the present tab."""
        study, filed = self._workspace.study, study_in_text(self.document.text)
        # A file's sweep also changes by itself, to follow the star of a laser design.
        changed = not study.sweeps_as(self._saved_study) if filed else self._study_is_unsaved
        if view is None and not changed:
            return None
        return study.changed(view=view or (filed.view if filed else self.view))

    def check_output(self, path: Path, as_design: bool = False) -> None:
        """What was opened counts too, since its file still needs all that it links to."""
        for design in (self.design, self._opened):
            check_output(
                path, design, as_design=as_design, inputs=self._workspace.read_files.values()
            )

    def save(self, path: Path, study: Study | None) -> None:
        self.check_output(path, as_design=True)
        design = self.design
        text = write_design(design, path, self.document.text, study)
        self._saved_pins = design.origin.pins
        if study is not None:
            self._adopt_study(self._workspace.study)
        self.document.mark_saved(path, text)

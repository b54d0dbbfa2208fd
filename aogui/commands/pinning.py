"""The Pin command, and the pins of a saved study."""

from PySide6.QtCore import QObject

from aogui.state.workspace import Workspace
from aosynth import Design, DesignError
from aosynth.design.wording import in_labels
from aosynth.inputs.design.design_file import study_in
from aosynth.inputs.links import resolve
from aosynth.physics.control.choice import refuse_unstable


def pin(workspace: Workspace) -> None:
    resolved, live = workspace.present(), workspace.live
    # While the worker is busy, its last complaint was about another design.
    problem = workspace.document.refusal or (None if live.busy else live.error)
    try:
        refuse_unstable(resolved.design)
    except DesignError as error:
        problem = problem or error
    if problem is not None:
        workspace.told.emit(f"Not pinned: {in_labels(problem)}")
    elif workspace.pins.full:
        workspace.told.emit("Not pinned: there is room for four. Unpin one in the Compare tab.")
    else:
        workspace.pins.add(resolved)


class StudyPins(QObject):
    """The pins that a design's file brings. They leave when another design is opened."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._brought: list[Design] = []
        workspace.document.replaced.connect(self._replace)

    def _replace(self) -> None:
        pins, design = self._workspace.pins, self._workspace.document.design
        for letter, pinned in pins.pinned:
            if any(pinned.design is own for own in self._brought):
                pins.remove(letter)
        try:
            self._brought = study.pinned(design) if (study := study_in(design)) else []
            for each in self._brought:
                if pins.full:
                    raise DesignError("There is room for four. Unpin some in the Compare tab.")
                pins.add(resolve(each))
        except DesignError as error:
            self._workspace.told.emit(f"Not all of this file's pins are shown. {error}")
